"""The figures as Markdown."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from .device import REQUEST_SECONDS
from .runs import Figures, Run


def _step(step: tuple[float, str] | None) -> str:
    return f"{1000 * step[0]:.1f}" if step else ""


def report(runs: Sequence[Run], idle_load: float, cycles: int) -> Iterator[str]:
    """Give the lines of the table, and of what explains its worst figures."""

    def cpu(figures: Figures) -> float:
        return 1000 * (figures.cpu - idle_load * figures.cycle)

    rows: dict[str, Callable[[Figures], str]] = {
        "Modules": lambda f: f"{f.modules}",
        "Enabled entities": lambda f: f"{f.entities}",
        "Requests a cycle": lambda f: f"{f.requests:.1f}",
        "Seconds on the wire": lambda f: f"{f.requests * REQUEST_SECONDS:.2f}",
        "CPU a cycle, ms": lambda f: f"{cpu(f):.1f}",
        "CPU a cycle and module, ms": lambda f: f"{cpu(f) / f.modules:.2f}",
        "Longest step while polling, ms": lambda f: _step(f.longest_step),
        "Longest garbage collection, ms": lambda f: (
            f"{1000 * f.longest_collection:.1f}"
        ),
        "Longest step of set-up, ms": lambda f: _step(f.longest_set_up_step),
        "Recorder rows a cycle": lambda f: f"{f.rows:.1f}",
        "Statistics rows each 5 minutes": lambda f: f"{f.with_statistics}",
        "BankStore a module, kB": lambda f: (
            f"{f.memory / f.modules / 1000:.0f}" if f.memory else ""
        ),
    }
    yield f"| | {' | '.join(run.name for run in runs)} |"
    yield "|---|" + "--:|" * len(runs)
    for title, cell in rows.items():
        yield f"| {title} | {' | '.join(cell(run.figures) for run in runs)} |"
    yield f"\nAn idle Home Assistant took {1000 * idle_load:.2f} ms of CPU a second,"
    yield "which is subtracted above."

    for run in runs:
        figures = run.figures
        most = figures.rows_by_key.most_common(8)
        yield f"\n{run.name}"
        yield "  Rows a cycle: " + ", ".join(f"{k} {n / cycles:.1f}" for k, n in most)
        yield f"  Longest step: {figures.longest_step[1]}"
        if figures.longest_set_up_step:
            packages = Counter(name.partition(".")[0] for name in figures.imported)
            yield f"  Longest step of set-up: {figures.longest_set_up_step[1]}"
            yield "  Python modules imported by set-up: " + ", ".join(
                f"{package} {count}" for package, count in packages.most_common()
            )
