"""Tells a capture's format from its first lines, and hands it to that format's reader."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from gdmux.errors import InputError
from gdmux.formats.signatures import ForeignFileError
from gdmux.formats.source import NotTextError

from . import headers, lists, logs, memories, tables
from .capture import NONE, OPTIONS, Capture, Seen

MEMORIES = ("mif", "coe", "questa")

_VCD = re.compile(r"(?m)^[ \t]*\$(?:date|version|timescale|comment|scope|var)\s")
_FIRST_LINES = 2000


def _lines(blocks: Iterable[tuple[int, str]]) -> headers.Lines:
    for first, text in blocks:
        yield from enumerate(text.split("\n")[:-1], first)


def _is_transcript(capture: Capture, start: list[str]) -> bool:
    """Questa puts "# " before all that is printed. So it is, if only such lines have words."""

    def has_word(line: str) -> bool:
        text = logs.printed(line)
        return lists.are_words(text) or bool(headers.labels_of(capture, line))

    plain = (line for line in start if not line.startswith("#"))
    marked = (line[1:] for line in start if line.startswith("# "))
    return any(map(has_word, marked)) and not any(map(has_word, plain))


def _memory(capture: Capture, start: str, lines: headers.Lines) -> Iterator[Seen] | None:
    if header := memories.QUESTA.search(start):
        capture.format = "questa"
        return memories.read_questa(capture, lines, header[0])
    if memories.COE.search(start):
        capture.format = "coe"
        return memories.read_coe(capture, lines)
    if memories.MIF.search(start):
        capture.format = "mif"
        return memories.read_mif(capture, lines)
    return None


def _table(capture: Capture, start: str, lines: headers.Lines) -> tables.Table | None:
    first_lines = start.split("\n", _FIRST_LINES)[:-1]
    if headers.SIGNALTAP.search(start):
        capture.format = "signaltap"
        return headers.signaltap(capture, lines)
    if channels := headers.SIGROK.search(start):
        capture.format = "sigrok"
        return headers.sigrok(capture, lines, channels, start)
    if number := headers.header_line(capture, first_lines):
        return headers.named(capture, lines, number)
    if capture.wanted.signal and all(map(str.isdecimal, headers.bases_of(capture.wanted.signal))):
        capture.format = "table"
        return headers.numbered(capture, lines, first_lines)
    for line in first_lines:
        text = logs.printed(line)
        if not (
            text.startswith(("#", "//")) or logs.is_complaint(text) or capture.is_ignored(line)
        ):
            if labels := headers.labels_of(capture, line):
                capture.format = "log"
                return headers.labelled(capture, lines, list(labels))
    return None


def _reader(capture: Capture) -> Iterator[Seen]:
    rest = capture.source.blocks()
    _, start = next(rest, (1, ""))
    if vcd := _VCD.search(start):
        from . import waves

        capture.format = "vcd"
        first = 1 + start.count("\n", 0, vcd.start())
        headers.skip_until(capture, _lines([(1, start)]), first)
        return waves.read(capture, chain([(first, start[vcd.start() :])], rest))
    blocks: Iterator[tuple[int, str]] = chain([(1, start)], rest)
    if _is_transcript(capture, start.split("\n", _FIRST_LINES)[:-1]):
        prefix = re.compile(r"(?m)^#+(?: KERNEL:)? ?")
        blocks = ((first, prefix.sub("", text)) for first, text in blocks)
        start = prefix.sub("", start)
    words = _memory(capture, start, _lines(blocks))
    if not words and (table := _table(capture, start, _lines(blocks))):
        return tables.read(capture, table)
    if named := [OPTIONS[role] for role, name in capture.wanted.names.items() if name != NONE]:
        raise InputError(
            f"{capture.source} has no such column or label; a list of words takes no "
            f"{' or '.join(named)}, but --signal NUMBER picks a column without a name"
        )
    return words or lists.ListReader(capture).words(blocks)


def read_capture(capture: Capture) -> Iterator[Seen]:
    """The words, as they are read. What was learnt about the file is noted in `capture`."""
    try:
        return _reader(capture)
    except ForeignFileError as error:
        advice = "a capture has to be text, such as VCD or CSV"
        raise InputError(f"{capture.source} is {error.what}; {advice}") from None
    except NotTextError as error:
        raise InputError(f"{error}; export or convert it to VCD or CSV") from None
