"""Build the zip that HACS unpacks into custom_components/battery_steward/."""

import argparse
import json
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

CHECKOUT = Path(__file__).parents[1]
INTEGRATION = CHECKOUT / "custom_components" / "battery_steward"


def shipped_files() -> dict[str, Path]:
    """Give each file of a release by its name in the zip."""
    files = {"LICENSE": CHECKOUT / "LICENSE"}
    for path in sorted(INTEGRATION.rglob("*")):
        name = path.relative_to(INTEGRATION)
        litter = any(part.startswith((".", "__pycache__")) for part in name.parts)
        if path.is_file() and not litter:
            files[name.as_posix()] = path
    return files


def build_zip(folder: Path) -> Path:
    """Write the zip into a folder. The same files always give the same bytes."""
    name: str = json.loads((CHECKOUT / "hacs.json").read_text())["filename"]
    folder.mkdir(parents=True, exist_ok=True)
    with ZipFile(folder / name, "w") as archive:
        for inside, path in shipped_files().items():
            member = ZipInfo(inside)
            member.external_attr = 0o100644 << 16
            archive.writestr(member, path.read_bytes(), ZIP_DEFLATED)
    return folder / name


def main(argv: list[str] | None = None) -> None:
    """Build the zip and print its path."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=CHECKOUT / "dist")
    parser.add_argument("--tag", help="refuse unless this is the manifest's version")
    arguments = parser.parse_args(argv)
    version = json.loads((INTEGRATION / "manifest.json").read_text())["version"]
    if arguments.tag and arguments.tag.removeprefix("v") != version:
        parser.error(f"the tag is {arguments.tag}, but manifest.json says {version}")
    print(build_zip(arguments.out))


if __name__ == "__main__":
    main()
