"""Number formats that show a number as a name, such as 7 as M007.

No library that reads workbooks applies a format. openpyxl only tells whether it is one for dates.
"""

import re
import unicodedata
from functools import lru_cache
from typing import Any, NamedTuple

from qapcore.reading.files.grid import Code

TOO_MANY_DIGITS, FEWEST_DIGITS = 1e15, 2
_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]?|[\\_*].?|.', re.DOTALL)


class CodeFormat(NamedTuple):
    """`before` holds the text shown before each digit, and `after` what follows the last."""

    before: tuple[str, ...]
    after: str

    def show(self, value: Any) -> Any:
        """The code as it is shown. Any other value, and a number that is shown as it is, stay as they are."""
        if value.__class__ not in (int, float) or not 0 <= value < TOO_MANY_DIGITS or value % 1:
            return value
        digits = f"{int(value):0{len(self.before)}}"
        spare = len(digits) - len(self.before) + 1
        places = [digits[:spare], *digits[spare:]]
        text = (
            "".join(literal + place for literal, place in zip(self.before, places, strict=True))
            + self.after
        )
        if text.isdigit():
            return value if text == str(int(value)) else text
        return Code(text, float(value))


def _first_section(pattern: str) -> list[str]:
    tokens = _TOKEN.findall(pattern)
    return tokens[: tokens.index(";")] if ";" in tokens else tokens


@lru_cache(maxsize=1024)
def code_format(pattern: str) -> CodeFormat | None:
    """A code is padded with zeros, as in 000, 00-000 and "M"000. A unit, currency or decimal mark makes an amount."""
    texts = [""]
    for token in _first_section(pattern):
        if token == "0":
            texts.append("")
        elif token[0] in '"\\':
            texts[-1] += token[1:].removesuffix('"')
        elif re.match(r"\[[<>=]|\[\$[^-]|[.,%?@/bdeghmsy]$", token, re.IGNORECASE):
            return None
        elif token[0] not in "[_*#":
            texts[-1] += token
    if len(texts) - 1 < FEWEST_DIGITS:
        return None
    prefix, inner, suffix = texts[0].lstrip(), texts[1:-1], texts[-1].rstrip()
    marks = "".join(inner)
    if any(unicodedata.category(sign) == "Sc" for sign in prefix) or prefix.strip() in (
        "-",
        "+",
        "−",
    ):
        return None
    # Digits in quotes would make text that reads as another number.
    if (
        marks in (".", ",")
        or prefix.isdigit()
        or marks.isdigit()
        or (suffix and not prefix and not marks)
    ):
        return None
    return CodeFormat((prefix, *inner), suffix)
