"""Number formats that show a number as a name, a *code*, such as 7 as M007.

No library that reads workbooks applies a format. openpyxl only tells whether it is one for dates.
"""

import re
import unicodedata
from functools import lru_cache
from typing import Any, NamedTuple

from qapcore.reading.files.grid import FormattedCode

# A code has at most 15 digits, and its format pads it to at least two.
_CODES_ARE_BELOW = 1e15
_FEWEST_DIGITS = 2
# A quoted text, a part in square brackets, a sign with the character that it applies to, or any
# other one character.
_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]?|[\\_*].?|.', re.DOTALL)
# The token of a condition, a currency, an amount, a text, a date or a time.
_TOKEN_OF_NO_CODE = re.compile(r"\[[<>=]|\[\$[^-]|[.,%?@/bdeghmsy]$", re.IGNORECASE)
# The first characters of the tokens for colours, padding and optional digits.
_UNSHOWN_TOKEN_STARTS = "[_*#"


class CodeFormat(NamedTuple):
    """A number format for codes, as the fixed texts around its digits.

    `before_digits` holds the text before each digit, so its length is the least number of digits.
    `suffix` is the text after the last digit.
    """

    before_digits: tuple[str, ...]
    suffix: str

    def show(self, value: Any) -> Any:
        """Return a whole number of 0 or more as this format shows it, and any other value as it is.

        The result is a `FormattedCode`, or a plain string if the format only adds zeros. If the
        format adds nothing, the number stays a number.
        """
        if value.__class__ not in (int, float):
            return value
        if not 0 <= value < _CODES_ARE_BELOW or value % 1 != 0:
            return value
        digits = f"{int(value):0{len(self.before_digits)}}"
        # The first place takes all the digits for which the format has no place.
        first_length = len(digits) - len(self.before_digits) + 1
        places = [digits[:first_length], *digits[first_length:]]
        pieces = zip(self.before_digits, places, strict=True)
        text = "".join(literal + place for literal, place in pieces) + self.suffix
        if text.isdigit():
            return value if text == str(int(value)) else text
        return FormattedCode(text, float(value))


@lru_cache(maxsize=1024)
def code_format(pattern: str) -> CodeFormat | None:
    """Parse one of Excel's number formats as a format for codes, or return None if it is not one.

    A code is padded with zeros, as in 000, 00-000 and "M"000. A unit, a currency, a sign or a
    decimal mark makes it an amount instead.
    """
    literals = _literals_around_zeros(pattern)
    if literals is None or len(literals) - 1 < _FEWEST_DIGITS:
        return None
    prefix = literals[0].lstrip()
    between_digits = literals[1:-1]
    suffix = literals[-1].rstrip()
    inner_text = "".join(between_digits)

    has_currency = any(unicodedata.category(character) == "Sc" for character in prefix)
    has_sign = prefix.strip() in ("-", "+", "−")
    has_decimal_mark = inner_text in (".", ",")
    has_only_unit = bool(suffix) and not prefix and not inner_text
    # Digits in quotes would make text that reads as another number.
    has_quoted_digits = prefix.isdigit() or inner_text.isdigit()
    if has_currency or has_sign or has_decimal_mark or has_only_unit or has_quoted_digits:
        return None
    return CodeFormat((prefix, *between_digits), suffix)


def _literals_around_zeros(pattern: str) -> list[str] | None:
    """List the fixed texts before, between and after the zeros of a format for positive numbers.

    That format is the pattern's first section. Return None if it has a token that no code has.
    """
    literals = [""]
    for token in _TOKEN.findall(pattern):
        if token == ";":
            break
        if token == "0":
            literals.append("")
        elif token[0] in '"\\':
            literals[-1] += token[1:].removesuffix('"')
        elif _TOKEN_OF_NO_CODE.match(token):
            return None
        elif token[0] not in _UNSHOWN_TOKEN_STARTS:
            literals[-1] += token
    return literals
