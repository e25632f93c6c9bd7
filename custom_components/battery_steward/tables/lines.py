"""From the bytes of a CSV file to its rows of text."""

import codecs
import csv
import io
from collections.abc import Iterator

from ..errors import BadRequestError

# UTF-32 comes first because its mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
# A comment, and the fence round a table that was copied from Markdown.
_NO_DATA = ("# ", "```")


def decoded(content: bytes) -> str:
    """Give the text, in whichever encoding it was saved."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise BadRequestError("csv_spreadsheet")
    for marks, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(marks):
            return content.decode(encoding, "replace")
    even, odd = content[0:400:2], content[1:400:2]
    if max(even.count(0), odd.count(0)) > len(even) / 2:
        order = "le" if odd.count(0) > even.count(0) else "be"
        return content.decode(f"utf-16-{order}", "replace")
    try:
        return content.decode()
    except UnicodeDecodeError:
        # Code pages agree on digits and column names, so the choice is harmless.
        return content.decode("cp1252", "replace")


def lines(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Give the rows that hold something, with their line numbers."""
    text = text.replace("\N{ZERO WIDTH NO-BREAK SPACE}", "").rstrip("\x1a\0")
    ran_out = False

    def feed() -> Iterator[str]:
        nonlocal ran_out
        yield from io.StringIO(text, newline="")
        ran_out = True

    reader = csv.reader(feed(), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for raw in reader:
            if ran_out:
                # A quotation mark was never closed, and has swallowed the other rows.
                raise BadRequestError("csv_malformed", row=number)
            cells = [cell.strip() for cell in raw]
            if any(cells) and not cells[0].startswith(_NO_DATA):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise BadRequestError("csv_malformed", row=number) from error
