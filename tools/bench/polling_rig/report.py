"""The figures as Markdown."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from .device import REQUEST_SECONDS
from .runs import Figures, Run, Steps


def _step(steps: Steps) -> str:
    return f"{1000 * steps[0][0]:.1f}" if steps else ""


def _named(steps: Steps) -> str:
    return ", ".join(f"{name} {1000 * seconds:.1f}" for seconds, name in steps)


def report(runs: Sequence[Run], cycles: int) -> Iterator[str]:
    """Give the lines of the table, and of what explains its worst figures."""
    rows: dict[str, Callable[[Figures], str]] = {
        "Modules": lambda f: f"{f.modules}",
        "Enabled entities": lambda f: f"{f.entities}",
        "Requests a cycle": lambda f: f"{f.requests:.1f}",
        "Seconds on the wire": lambda f: f"{f.requests * REQUEST_SECONDS:.2f}",
        "CPU a cycle, ms": lambda f: f"{1000 * f.cpu:.1f}",
        "CPU a cycle and module, ms": lambda f: f"{1000 * f.cpu / f.modules:.2f}",
        "Longest step while polling, ms": lambda f: _step(f.longest_steps),
        "Longest garbage collection, ms": lambda f: (
            f"{1000 * f.longest_collection:.1f}"
        ),
        "Longest step of set-up, ms": lambda f: _step(f.longest_set_up_steps),
        "Recorder rows a cycle": lambda f: f"{f.rows:.1f}",
        "Statistics rows each 5 minutes": lambda f: f"{f.with_statistics}",
        "Memory a module, kB": lambda f: (
            f"{f.memory / f.modules / 1000:.0f}" if f.memory else ""
        ),
    }
    yield f"| | {' | '.join(run.name for run in runs)} |"
    yield "|---|" + "--:|" * len(runs)
    for title, cell in rows.items():
        yield f"| {title} | {' | '.join(cell(run.figures) for run in runs)} |"
    yield "\nCPU is that of the whole process, with nothing taken off for idling."
    if len(runs) > 1:
        peer, ours = runs[:2]
        share = ours.figures.cpu / peer.figures.cpu
        yield f"{ours.name} took {share:.2f} of the peer's."

    for run in runs:
        figures = run.figures
        most = figures.rows_by_key.most_common(8)
        yield f"\n{run.name}"
        yield "  Rows a cycle: " + ", ".join(f"{k} {n / cycles:.1f}" for k, n in most)
        yield f"  Longest steps, ms: {_named(figures.longest_steps)}"
        if figures.longest_set_up_steps:
            packages = Counter(name.partition(".")[0] for name in figures.imported)
            yield f"  Those of set-up: {_named(figures.longest_set_up_steps)}"
            yield "  Python modules imported by set-up: " + ", ".join(
                f"{package} {count}" for package, count in packages.most_common()
            )
