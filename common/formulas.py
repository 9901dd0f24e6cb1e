"""Keeping a spreadsheet from running text in a CSV file as a formula."""

import re

# Where the decimal mark is a comma, a spreadsheet splits at semicolons, even within our quotes.
# Passing over apostrophes too makes the escape reversible. The plan's page does the same.
_CELL_START, _FORMULA = r"(^|[;\t\r\n])", r"""(?=[\s"']*[=+\-@])"""


def escape_formulas(text: str) -> str:
    return re.sub(_CELL_START + _FORMULA, r"\1'", text)


def unescape_formulas(text: str) -> str:
    return re.sub(f"{_CELL_START}'{_FORMULA}", r"\1", text)
