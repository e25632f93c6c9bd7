"""Import the modules named as arguments in a new interpreter, and say what it took.

A running Home Assistant has numpy loaded already, so it cannot show who asks for it.
"""

import sys
import time
from importlib import import_module


def main() -> None:
    """Import twice, so that the second time counts the named modules alone."""
    names = sys.argv[1:]
    for name in names:
        import_module(name)
    for name in names:
        del sys.modules[name]
    start = time.process_time()
    for name in names:
        import_module(name)
    print(
        f"{len(names)} Python modules in {1000 * (time.process_time() - start):.0f} ms "
        f"of CPU, {'WITH' if 'numpy' in sys.modules else 'without'} numpy"
    )


if __name__ == "__main__":
    main()
