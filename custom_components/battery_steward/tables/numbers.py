"""Numbers as spreadsheets spell them, with a decimal point or a decimal comma."""

import re

POINT, COMMA = ".", ","

_PLAIN = str.maketrans(
    {
        "\N{MINUS SIGN}": "-",
        "\N{EN DASH}": "-",
        "\N{NO-BREAK SPACE}": " ",
        "\N{NARROW NO-BREAK SPACE}": " ",
        "\N{THIN SPACE}": " ",
        "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    }
    # Full-width forms, as East Asian keyboards type them.
    | {chr(code + 0xFEE0): chr(code) for code in b"0123456789+-.,%"}
)
_UP_TO_LAST_DIGIT = re.compile(r".*\d[.,]?", re.DOTALL)
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{grouping} ']\d{{3}})+)(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, grouping in ((POINT, COMMA), (COMMA, POINT))
}
_FOR_PYTHON = {
    POINT: str.maketrans("", "", ", '"),
    COMMA: str.maketrans(",", ".", ". '"),
}


def split_unit(text: str) -> tuple[str, str]:
    """Split "3.3 V" into "3.3" and "V"."""
    end = number.end() if (number := _UP_TO_LAST_DIGIT.match(text)) else 0
    return text[:end], text[end:]


def readings(text: str) -> dict[str, float]:
    """Give what the text can mean, by decimal mark: "1,234" has two meanings."""
    text = text.translate(_PLAIN).removeprefix("'").strip()
    return {
        mark: float(text.translate(_FOR_PYTHON[mark]))
        for mark, spelling in _SPELLINGS.items()
        if spelling.fullmatch(text)
    }
