import os

import pytest

from custom_components.battery_steward.errors import BadRequestError
from custom_components.battery_steward.tables.files import LARGEST_IMPORT, read_file


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "folder"
    (folder / "below").mkdir(parents=True)
    (folder / "below" / "table.csv").write_text("inside")
    (folder / "large.csv").write_bytes(bytes(LARGEST_IMPORT + 1))
    (tmp_path / "beside.csv").write_text("outside")
    (folder / "link.csv").symlink_to(tmp_path / "beside.csv")
    os.mkfifo(folder / "pipe.csv")
    return folder


def test_a_file_inside_the_folder_is_read(folder):
    assert read_file(folder, "below/table.csv") == b"inside"


@pytest.mark.parametrize(
    ("filename", "key"),
    [
        ("../beside.csv", "file_outside"),
        ("{parent}/beside.csv", "file_outside"),
        ("link.csv", "file_outside"),
        ("absent.csv", "file_missing"),
        ("below", "file_missing"),
        ("pipe.csv", "file_missing"),
        ("large.csv", "file_too_large"),
        ("nul\0.csv", "file_unreadable"),
    ],
)
def test_anything_else_is_refused(folder, filename, key):
    with pytest.raises(BadRequestError) as refusal:
        read_file(folder, filename.format(parent=folder.parent))
    assert refusal.value.key == key
