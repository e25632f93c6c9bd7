"""Read a file that the owner names, from one folder and nowhere else."""

from pathlib import Path

from ..errors import BadRequestError

LARGEST_IMPORT = 1024 * 1024


def read_file(folder: Path, filename: str) -> bytes:
    """Give the content of a file inside the folder. This blocks."""
    try:
        root = folder.resolve()
        path = (root / filename).resolve()
        if not path.is_relative_to(root):
            raise BadRequestError("file_outside", filename=filename, folder=folder)
        # Also keeps out pipes and devices, on which reading would hang.
        if not path.is_file():
            raise BadRequestError("file_missing", filename=filename, folder=folder)
        with path.open("rb") as file:
            content = file.read(LARGEST_IMPORT + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise BadRequestError(
            "file_unreadable", filename=filename, cause=cause
        ) from error
    if len(content) > LARGEST_IMPORT:
        raise BadRequestError("file_too_large", filename=filename)
    return content
