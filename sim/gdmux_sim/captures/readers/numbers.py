"""The spellings of one captured word: 76701, 0x76701, 20'h76701, x"76701", 0111UUUU."""

import re
from collections.abc import Sequence
from decimal import Decimal

Word = int | str
"""A word with unknown digits stays text, and so equals no number."""

RADIXES = {"hex": 16, "bin": 2, "dec": 10}
RADIX_NAMES = {16: "hex", 2: "binary", 10: "decimal", 8: "octal"}

# Besides 0 and 1, VHDL has weak levels, and five ways of not knowing.
BITS = re.compile(r"(?:0b)?([01xzuwlh-][01xzuwlh_-]*)")
WEAK_LEVELS = str.maketrans("lh", "01")

_DIGITS = {
    16: re.compile(r"([0-9a-fxzu][0-9a-fxzu_]*)h?"),
    10: re.compile(r"(-?[0-9][0-9_]{0,4000}|[xz]+)"),
    8: re.compile(r"([0-7xz][0-7xz_]*)"),
    2: BITS,
}
_PREFIX = re.compile(r"0x(?=.)|\d*'s?([hbdo])(?=.)|\d*([xbo])\"(?=.+\"$)")
_LETTERS = {"h": 16, "x": 16, "b": 2, "d": 10, "o": 8}
_REAL = re.compile(r"-?\d{1,30}(?:[.,]\d{1,30}(?:e[-+]?\d{1,3})?|e[-+]\d{1,3})")
_EXACT_IN_A_DOUBLE = 1 << 53


class Unknown(str):
    """The text of a word with unknown digits. `mask` has their bits, and `known` the others'."""

    known: int
    mask: int

    @classmethod
    def of(cls, text: str, digits: str, radix: int) -> "Unknown":
        """As in Verilog, an unknown first digit stands for all those that are left out too."""
        word = cls(text)
        word.known, word.mask = 0, -1
        if radix != 10:
            highest = f"{radix - 1:x}"
            marks = "".join("0" if digit in "0123456789abcdef" else highest for digit in digits)
            word.known = int(re.sub("[^0-9a-f]", "0", digits), radix)
            word.mask = int(marks, radix) - (radix ** len(digits) if marks[0] != "0" else 0)
        return word


def is_blank(word: Word) -> bool:
    """Whether not one of its bits is known."""
    return isinstance(word, str) and (not isinstance(word, Unknown) or word.mask == -1)


def is_real(token: str) -> bool:
    """Whether it has a point or a signed exponent, which no word in another radix has."""
    return _REAL.fullmatch(token) is not None


def _exact_value(token: str) -> int:
    """Of a real. A ValueError's text completes "<token> ..."."""
    number = Decimal(token.replace(",", "."))
    if int(number.as_tuple().exponent) > 0:
        raise ValueError("has too few digits to show a whole word; print the words as integers")
    if abs(number) >= _EXACT_IN_A_DOUBLE:
        raise ValueError("is too large to be exact as a real; print the words as integers")
    if number != int(number):
        raise ValueError("is not a whole number")
    return int(number)


def whole_number(token: str) -> int | None:
    """The value of a real number like 1.0 or 1.20e+01, if it is whole and cannot be rounded.

    >>> [whole_number(token) for token in ("1.0", "1.20e+01", "1.2e+04", "0.5", "12")]
    [1, 12, None, None, None]
    """
    try:
        return _exact_value(token) if is_real(token) else None
    except ValueError:
        return None


def hex_digits(width: int) -> int:
    return max(-(-width // 4), 1)


def own_radix(token: str) -> int | None:
    """What a lower-case token's prefix says, if it has one."""
    prefix = _PREFIX.match(token)
    return _LETTERS[prefix[1] or prefix[2] or "x"] if prefix else None


def parse(token: str, radix: int, width: int) -> Word:
    """A lower-case token, in `radix` unless it has a prefix. A negative one is two's complement
    in `width` bits. A ValueError's text completes "<token> ..."."""
    digits = str(_exact_value(token)) if radix == 10 and is_real(token) else token
    # In binary, 0x01 is four bits, the second of them unknown.
    if not (radix == 2 and BITS.fullmatch(token)) and (prefix := _PREFIX.match(token)):
        radix, digits = own_radix(token) or radix, token[prefix.end() :]
    if not (match := _DIGITS[radix].fullmatch(digits.strip("\"'"))):
        article = "an" if radix == 8 else "a"
        raise ValueError(f"is not {article} {RADIX_NAMES[radix]} word")
    digits = match[1].replace("_", "").translate(WEAK_LEVELS)
    if re.search("[xzuw-]" if radix == 2 else "[xzu]", digits):
        return Unknown.of(token, digits, radix)
    value = int(digits, radix)
    if value < -(1 << (width - 1)):
        raise ValueError(f"does not fit in {width} bits")
    return value % (1 << width) if value < 0 else value


def likely_radix(tokens: Sequence[str], width: int) -> int:
    """Of words that do not say: 2 if all are full strings of bits that hex cannot explain, else 16.

    >>> likely_radix(["0110", "00xx"], 4), likely_radix(["0110", "0011"], 16)
    (2, 16)
    """
    matches = [BITS.fullmatch(token.strip('"')) for token in tokens]
    strings = [match[1].replace("_", "") for match in matches if match]
    if len(strings) < len(tokens) or any(len(bits) < width for bits in strings):
        return 2 if strings and _all_marked_binary(tokens, width) else 16
    too_long = (len(bits.lstrip("0")) > hex_digits(width) for bits in strings)
    return 2 if any(too_long) or _all_marked_binary(tokens, width) else 16


def _all_marked_binary(tokens: Sequence[str], width: int) -> bool:
    """0b101 is a hex word too, so the prefix counts only where some word is too long for that."""
    marked = all(re.fullmatch("0b[01_]+", token) for token in tokens)
    return marked and any(len(token) - 1 > hex_digits(width) for token in tokens)
