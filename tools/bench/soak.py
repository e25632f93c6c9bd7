"""Run the whole integration through a simulated year of seeded faults.

It is judged from outside: by what reaches the devices, what is on disk at that
moment, and the states that Home Assistant gets.
"""

import argparse
import sys
import time
from collections import Counter
from collections.abc import Iterator

from .soak_parts.growth import peaks
from .soak_parts.record import Rule
from .soak_parts.world import BANKS, World, run_world
from .soak_parts.year import Soak

_STORIES = 3
# In a shorter run, histories of a fixed length are still filling up.
_DAYS_TO_JUDGE_GROWTH = 180


def _report(world: World, soak: Soak) -> Iterator[str]:
    for group, counts in sorted(world.record.counts.items()):
        each = ", ".join(f"{name} {count}" for name, count in counts.most_common())
        yield f"{group}: {counts.total()} ({each})"
    for name, sizes in soak.sizes.items():
        most = ", ".join(f"{size / 1000:.0f}" for size in peaks(sizes))
        yield f"Peak kB in each third, {name}: {most}"
    if not soak.sizes:
        yield f"Growth is not judged in less than {_DAYS_TO_JUDGE_GROWTH} days."

    yield "\n| Bank | Most stored writes in 24 h | kWh in the statistics | True kWh |"
    yield "|---|--:|--:|--:|"
    for site in world.sites:
        gained = sum(each.gained for each in site.readings.statistics.values())
        yield (
            f"| {site.plant.name} | {site.settings.most_in_a_day} "
            f"| {gained:.0f} | {sum(site.plant.flowed.values()):.0f} |"
        )

    violations = world.record.violations
    broken = Counter(violation.rule for violation in violations)
    yield "\n| Violation | Count |\n|---|--:|"
    yield from (f"| {rule.value} | {broken[rule]} |" for rule in Rule)
    for rule in broken:
        for violation in [v for v in violations if v.rule is rule][:_STORIES]:
            yield f"\n{rule.value}: {violation.what}"
            yield from (f"  {line}" for line in violation.story)


def main() -> None:
    """Run the benchmark. It fails if a rule was broken."""
    parser = argparse.ArgumentParser(prog="scripts/bench soak", description=__doc__)
    parser.add_argument("--days", type=float, default=365)
    parser.add_argument("--step", type=float, default=1800, help="seconds a poll")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--rate", type=float, default=1, help="times the usual faults")
    parser.add_argument("--banks", nargs="+", choices=BANKS, default=BANKS)
    options = parser.parse_args()
    if not (10 <= options.step <= 3600 and options.days > 0):
        parser.error("--step has to be from 10 to 3600, and --days above 0")

    soak = Soak(options.days, options.rate, weigh=options.days >= _DAYS_TO_JUDGE_GROWTH)
    banks = list(dict.fromkeys(options.banks))
    world = run_world(soak, banks, seed=options.seed, step=options.step)
    print(
        f"{options.days:g} days, a poll each {options.step:g} s, seed {options.seed}, "
        f"in {time.process_time():.0f} s of CPU\n"
    )
    print(*_report(world, soak), sep="\n")
    sys.exit(bool(world.record.violations))


if __name__ == "__main__":
    main()
