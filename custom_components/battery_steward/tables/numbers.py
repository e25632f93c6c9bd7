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
)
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


def readings(text: str) -> dict[str, float]:
    """Give what the text can mean, by decimal mark: "1,234" has two meanings."""
    text = text.translate(_PLAIN).removeprefix("'").removesuffix("%").strip()
    return {
        mark: float(text.translate(_FOR_PYTHON[mark]))
        for mark, spelling in _SPELLINGS.items()
        if spelling.fullmatch(text)
    }
