"""Plain lists of words: files for $readmemh and $readmemb, and logs that print a word a line."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, count, pairwise, repeat
from operator import itemgetter
from pathlib import Path

from gdmux.errors import InputError
from gdmux.formats.source import Source, quoted

from . import logs, numbers
from .capture import Capture, Seen, Wanted
from .numbers import Word

_PLAIN = {
    16: re.compile(r"(?:[0-9a-fA-F]+\n)*+"),
    10: re.compile(r"(?:[0-9]{1,4000}\n)*+"),
    2: re.compile(r"(?:[01]+\n)*+"),
}
_ONE_WORD = re.compile(r" *(?:0x)?[0-9a-fA-F]+")
_COMMENT = re.compile(r"/\*|//|#|%|--")
# A comma parts words, except as the decimal comma of a number with an exponent.
_TOKEN = re.compile(r'\d*[xbo]"\w+"|-?\d,\d+e[-+]\d+|[^\s,;"]+')
_ADDRESS = re.compile(r"@.*|(?:0x)?[0-9a-f]+:")
_LOOKS_LIKE_WORD = re.compile(
    r"@\w+|-?[0-9a-fxzu_]+[h:]?|\d*'s?[hbdo]\w+|\d*[xbo]\"\w+\"|'[01xzu]'"
    r"|[01xzu][01xzuwlh-]+|[wlh-]+[01][01xzuwlh-]*"
)
_SAMPLE_LINES = 2000


def tokens_of(text: str) -> list[str]:
    return _TOKEN.findall(re.sub(r"(?<=\w) +:", ":", text))


def _strange(tokens: list[str], reals: bool) -> list[str]:
    others = (token for token in tokens if not _LOOKS_LIKE_WORD.fullmatch(token))
    return [token for token in others if not (reals and numbers.is_real(token))]


def _tokens_before_comment(text: str) -> list[str]:
    return tokens_of(_COMMENT.split(text, maxsplit=1)[0])


def are_words(text: str, reals: bool = False) -> bool:
    """Whether a line has words, and nothing else but addresses and a comment."""
    tokens = _tokens_before_comment(text)
    return bool(tokens) and not _strange(tokens, reals)


def _counts(column: Iterable[str]) -> bool:
    tokens = [token if (n := numbers.whole_number(token)) is None else str(n) for token in column]
    for radix, digits in ((10, "[0-9]{1,20}"), (16, "(0x)?[0-9a-f]{1,16}")):
        if len(tokens) > 2 and all(re.fullmatch(digits, token) for token in tokens):
            steps = {int(b, radix) - int(a, radix) for a, b in pairwise(tokens)}
            if len(steps) == 1 and min(steps) > 0:
                return True
    return False


class ListReader:
    def __init__(self, capture: Capture) -> None:
        self._capture = capture
        self._width, self._digits = capture.wanted.width, capture.wanted.digits
        self._radix = 16
        self._count = 0
        self._comment_line = 0
        self._prefixed: bool | None = None
        self._doubtful: tuple[int, str] | None = None

    def _is_bits(self, text: str) -> bool:
        """VHDL's "don't care" must not be taken for the start of its comment."""
        return 0 <= len(text) - self._width < 8 and numbers.BITS.fullmatch(text) is not None

    def _survey(self, start: str) -> None:
        """Learns the radix and the number of columns from the first lines."""
        start = re.sub(r"(?s)/\*.*?(?:\*/|$)", " ", start)
        lines = start.split("\n", _SAMPLE_LINES)[:-1]
        texts = [logs.printed(raw) for raw in lines if not self._capture.is_ignored(raw)]
        numeric = [_tokens_before_comment(text) for text in texts if are_words(text, reals=True)]
        all_real = bool(numeric) and all(map(numbers.is_real, chain(*numeric)))
        decimal = (self._capture.wanted.radix or (10 if all_real else None)) == 10
        rows = [
            [text] if self._is_bits(text) else _tokens_before_comment(text)
            for text in texts
            if are_words(text, decimal)
        ]
        rows = [[token for token in row if not _ADDRESS.fullmatch(token)] for row in rows]
        self._radix = 10 if decimal else self._capture.radix_of(list(chain(*rows)))
        if len({len(row) for row in rows[:-1] or rows}) == 1 and len(rows) > 1:
            self._capture.columns = len(rows[0])
            self._capture.counting_column = any(map(_counts, zip(*rows, strict=False)))

    def _without_comments(self, number: int, line: str) -> str:
        kept = ""
        while True:
            if self._comment_line:
                _, closed, line = line.partition("*/")
                if not closed:
                    return kept
                self._comment_line = 0
            if not (start := _COMMENT.search(line)):
                return kept + line
            kept += line[: start.start()] + " "
            if start[0] != "/*":
                return kept
            self._comment_line, line = number, line[start.end() :]

    def _note_style(self, prefixed: bool) -> None:
        if self._prefixed is None and self._doubtful and not prefixed:
            line, token = self._doubtful
            cause = f"{quoted(token)} may start with 0x or with an unknown digit; use one style"
            raise self._capture.problem(line, cause)
        self._prefixed = self._prefixed or prefixed

    def _word(self, number: int, token: str) -> Word:
        word = self._capture.word(number, token, self._radix)
        if self._radix != 16:
            return word
        # In a file of bare words, 0x123 is five digits, the second of them unknown.
        if token.startswith("0x") and len(token) == self._digits and not self._prefixed:
            if self._prefixed is False:
                return token
            self._doubtful = self._doubtful or (number, token)
        else:
            self._note_style(numbers.own_radix(token) is not None)
        return word

    def _check_address(self, number: int, token: str) -> None:
        if not (match := re.fullmatch(r"@?(?:0x)?([0-9a-f]{1,16}):?", token)):
            raise self._capture.problem(number, f"{quoted(token)} is not an address")
        in_decimal = token.endswith(":") and match[1].lstrip("0") == str(self._count)
        if int(match[1], 16) != self._count and not in_decimal:
            cause = (
                f"address {token} is out of sequence: word {self._count} (@{self._count:x}) is next"
            )
            if token.endswith(":"):
                cause += "; if it is a time, give --signal 2 for the second column"
            raise self._capture.problem(number, cause)

    def _refusal(self, number: int, raw: str, text: str) -> InputError:
        if label := re.search(r"([a-z_]\w*) *[=:] *[0-9a-fx][\w']*\W*$", text):
            # After a time, what looks like a label is its unit.
            timed = re.fullmatch("[fpnum]?s", label[1])
            signal = len(re.findall(r"[^\s,;:]+", text)) if timed else label[1]
            cause = (
                f"{quoted(raw.strip())} may hold a word; give --signal {signal} if the words are "
                "printed so, or skip such lines with --ignore TEXT"
            )
            return self._capture.problem(number, cause)
        tokens = tokens_of(text)
        strange = _strange(tokens, self._radix == 10)
        if len(strange) != 1:
            return self._capture.stray(number, raw)
        cause = f"{quoted(strange[0])} is not a {numbers.RADIX_NAMES[self._radix]} word"
        if len(tokens) > 1:
            cause += "; pick a column with --signal NUMBER, or skip the line with --ignore TEXT"
        elif numbers.is_real(strange[0]):
            cause += "; if the words are decimal, give --radix dec"
        return self._capture.problem(number, cause)

    def _line(self, number: int, raw: str) -> Iterator[Seen]:
        text = logs.printed(raw)
        # Icarus heads every sixteen words of $writememh with their address.
        if text == f"// 0x{self._count:08x}":
            return
        if not self._comment_line and self._capture.is_known(raw, text):
            self._capture.skip(number, raw)
            return
        if self._comment_line or self._radix != 2 or not self._is_bits(text):
            whole, text = text, self._without_comments(number, text)
            if not are_words(text, self._radix == 10):
                # In prose, # and -- start no comment. Nor does the % of Verilator's errors.
                if text.strip() or re.match("%(?:error|fatal)", whole):
                    text = whole
                self._capture.skip_prose(number, raw, text, self._refusal(number, raw, text))
                return
        for token in tokens_of(text):
            if _ADDRESS.fullmatch(token):
                self._check_address(number, token)
            else:
                yield number, self._word(number, token), 0
                self._count += 1

    def words(self, blocks: Iterable[tuple[int, str]]) -> Iterator[Seen]:
        ignore = self._capture.wanted.ignore
        for first, text in blocks:
            if first == 1:
                self._survey(text)
            lines = text.split("\n")[:-1]
            if not (self._comment_line or ignore) and _PLAIN[self._radix].fullmatch(text):
                self._note_style(False)
                self._count += len(lines)
                yield from zip(count(first), map(int, lines, repeat(self._radix)), repeat(0))
                continue
            for number, line in enumerate(lines, first):
                if self._comment_line or ignore or not _ONE_WORD.fullmatch(line):
                    yield from self._line(number, line)
                else:
                    yield number, self._word(number, line.strip().lower()), 0
                    self._count += 1
        if self._comment_line:
            raise self._capture.problem(self._comment_line, "this comment is never closed")


def read_words(path: Path, width: int) -> Iterator[tuple[int, Word]]:
    """Each hex word of about `width` bits, after the number of its line."""
    capture = Capture(Source(path), Wanted(width, radix=16))
    return map(itemgetter(0, 1), ListReader(capture).words(capture.source.blocks()))
