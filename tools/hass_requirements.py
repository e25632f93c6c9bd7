"""Print the packages that Home Assistant needs for the named integrations.

With these installed it starts under --skip-pip, and so without a network.
"""

import argparse
import json
from collections.abc import Iterable
from pathlib import Path

import homeassistant

COMPONENTS = Path(homeassistant.__file__).parent / "components"


def requirements(domains: Iterable[str]) -> set[str]:
    """Collect the requirements of these integrations and of their dependencies."""
    found: set[str] = set()
    seen: set[str] = set()
    waiting = set(domains)
    while waiting:
        domain = waiting.pop()
        seen.add(domain)
        manifest = json.loads((COMPONENTS / domain / "manifest.json").read_text())
        found.update(manifest.get("requirements", ()))
        needs = manifest.get("dependencies", []) + manifest.get(
            "after_dependencies", []
        )
        waiting.update(set(needs) - seen)
    return found


def default_integrations() -> set[str]:
    """Name what every Home Assistant loads."""
    # bootstrap imports much of what is not installed yet, so it comes last.
    from homeassistant import bootstrap

    return bootstrap.DEFAULT_INTEGRATIONS | bootstrap.CORE_INTEGRATIONS


def main() -> None:
    """Print one requirement a line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("domains", nargs="*")
    parser.add_argument("--defaults", action="store_true")
    arguments = parser.parse_args()
    defaults = default_integrations() if arguments.defaults else set()
    print("\n".join(sorted(requirements({*arguments.domains, *defaults}))))


if __name__ == "__main__":
    main()
