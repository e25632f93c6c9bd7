"""Search seeded sequences of faults in another integration's controls.

Each sequence holds a charge limit on one battery of sensors. Then controls fail,
Home Assistant restarts and the owner interferes. One that breaks a rule for
writing is cut down to the steps that it needs, and printed.
"""

import argparse
import logging
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import nan
from random import Random

from .soak_parts.controls import STRENGTHS, Fault, Habits, Value
from .soak_parts.record import Violation
from .soak_parts.trial import OVER, TARGET, UNDER, Case, Step
from .soak_parts.wirings import WIRINGS

_SECONDS = (3, 70, 200, 1000, 1700)
_ACTIONS = (
    *(("apply", target) for target in (TARGET, TARGET, 70, 90)),
    *(("choose_mode", mode) for mode in ("observe", "storage")),
    *((action,) for action in ("release", "reload", "disable", "remove", "lift")),
    ("change_need", nan),
)


def draw(seed: int, wirings: Sequence[str] = tuple(WIRINGS)) -> Case:
    """Give a seed's sequence. Successive seeds take the wirings in turn."""
    random = Random(seed)
    pick = random.choice

    def fault() -> tuple[int, str, Value]:
        kind = pick([*Fault, Fault.LIES, Fault.LAGS])
        return pick((0, 1)), kind.value, pick(STRENGTHS[kind])

    def app() -> Step:
        return "app", pick((0, 1)), pick((0, 1, 2))

    events: dict[Callable[[], Step], int] = {
        lambda: ("begin", *fault()): 4,
        lambda: ("passing", *fault(), pick(_SECONDS)): 3,
        lambda: ("mend",): 1,
        lambda: ("soc", pick((UNDER, UNDER, OVER, TARGET - 2))): 3,
        lambda: ("sun", pick((1200, 1200, 0, -400))): 2,
        lambda: ("soc_reads", pick((0, None, 100)), pick(_SECONDS)): 1,
        lambda: ("soc_glitch",): 1,
        lambda: ("owner", *pick(_ACTIONS)): 4,
        app: 2,
        lambda: ("restart", pick(("stop", "kill")), pick(_SECONDS)): 2,
        lambda: ("kill_at_next_write",): 1,
    }
    steps: list[Step] = [
        *pick(([], [app()], [("begin", *fault())], [("begin", *fault())])),
        ("owner", "apply", TARGET),
    ]
    for event in random.choices(
        list(events), list(events.values()), k=pick((4, 8, 12))
    ):
        steps += ("wait", pick(_SECONDS)), event()
    habits = Habits(
        echoes=random.random() < 0.7,
        reads_every=pick((30, 300, 900)),
        reads_on_request=random.random() < 0.6,
        throttles=random.random() < 0.5,
    )
    return Case(wirings[seed % len(wirings)], habits, steps)


def explain(case: Case, violation: Violation) -> str:
    """Leave out each step that a violation does not need, and tell what is left."""
    for index in reversed(range(len(case.steps))):
        shorter = replace(case, steps=[*case.steps[:index], *case.steps[index + 1 :]])
        if (found := shorter.run()) and found.rule is violation.rule:
            case, violation = shorter, found
    story = "\n  ".join([*violation.story, violation.what])
    return f"{violation.rule.value}: {case}\n  {story}"


def main() -> None:
    """Run the search. It fails if a rule was broken."""
    parser = argparse.ArgumentParser(
        prog="scripts/bench soak_sequences", description=__doc__
    )
    parser.add_argument("--count", type=int, default=400)
    parser.add_argument("--seed", type=int, default=1000, help="of the first sequence")
    parser.add_argument("--explain", type=int, default=3, help="how many to cut down")
    parser.add_argument("--wirings", nargs="+", choices=WIRINGS, default=[*WIRINGS])
    options = parser.parse_args()
    # The faults cause warnings, which would bury the result.
    logging.root.addHandler(logging.NullHandler())
    failed = []
    for seed in range(options.seed, options.seed + options.count):
        case = draw(seed, options.wirings)
        if violation := case.run():
            failed.append(seed)
            told = violation.what
            if len(failed) <= options.explain:
                told = explain(case, violation)
            print(f"Seed {seed}: {told}", flush=True)
    print(
        f"{len(failed)} of {options.count} sequences broke a rule, "
        f"in {time.process_time():.0f} s of CPU"
    )
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
