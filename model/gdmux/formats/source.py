"""A file's bytes, or its text in blocks of whole lines, whatever its encoding and line ends."""

import codecs
import io
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from ..errors import InputError
from .signatures import refuse_as_text

MAX_LINE = 1 << 20
_BLOCK = 1 << 18

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# Those that no editor or terminal leaves in text. Escape starts a colour, and Ctrl-Z ends a file.
_CONTROLS = re.compile("[\0-\x06\x0e-\x19\x1c-\x1f]")


class NotTextError(InputError):
    """The file is binary."""


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero beside a character of ASCII.
    if (
        len(start) > 1
        and min(start[:2]) == 0
        and (max(start[:2]) >= 32 or max(start[:2]) in b"\t\n\r")
    ):
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8-sig"


def _decoded(chunks: Iterator[bytes]) -> Iterator[str]:
    start = next(chunks, b"")
    # Bytes of a legacy code page do no harm in a comment, and are refused in a value.
    decoder = io.IncrementalNewlineDecoder(
        codecs.getincrementaldecoder(_encoding(start))("replace"), translate=True
    )
    yield decoder.decode(start)
    yield from map(decoder.decode, chunks)
    yield decoder.decode(b"", final=True)


@dataclass(frozen=True)
class Source:
    """A file, or standard input if the path is "-"."""

    path: Path

    def __str__(self) -> str:
        return "standard input" if self.is_stdin else str(self.path)

    @property
    def is_stdin(self) -> bool:
        return str(self.path) == "-"

    @property
    def file(self) -> Path:
        """What no output may replace. Standard input may be a file too, by the shell's `<`."""
        return Path("/dev/stdin") if self.is_stdin else self.path

    def problem(self, line: int, cause: str) -> InputError:
        return InputError(f"{self}, line {line}: {cause}")

    def chunks(self) -> Iterator[bytes]:
        """The bytes. A pipe gives them only once."""
        with ExitStack() as stack:
            try:
                file = (
                    sys.stdin.buffer if self.is_stdin else stack.enter_context(self.path.open("rb"))
                )
            except OSError as error:
                raise InputError(f"cannot read {self}: {error.strerror}") from None
            while data := file.read(_BLOCK):
                yield data

    def blocks(self, chunks: Iterable[bytes] | None = None) -> Iterator[tuple[int, str]]:
        """Runs of lines, each ending in a newline, with the number of the first.

        A caller that has begun on `chunks()` hands them all back in.
        """
        line, rest = 1, ""
        chunks = iter(self.chunks() if chunks is None else chunks)
        start = next(chunks, b"")
        refuse_as_text(str(self), start)
        for piece in _decoded(chain([start], chunks)):
            # Searching costs more than reading, so past the start only zeros are looked for.
            if (line == 1 or "\0" in piece) and (control := _CONTROLS.search(piece)):
                where = line + piece.count("\n", 0, control.start())
                raise NotTextError(f"{self}, line {where}: this is binary data, not text")
            text, newline, rest = (rest + piece).rpartition("\n")
            if newline:
                yield line, text + newline
                line += text.count("\n") + 1
            if len(rest) > MAX_LINE:
                raise self.problem(line, f"the line is longer than {MAX_LINE} characters")
        # Old DOS tools end a file with Ctrl-Z.
        if rest := rest.rstrip("\x1a"):
            yield line, rest + "\n"


def quoted(token: str) -> str:
    text = repr(token if len(token) <= 40 else token[:37] + "...")
    if "\ufffd" in token:
        text += " (the file is not UTF-8 or UTF-16; save it as one of those)"
    return text


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"
