"""Tables with a sample in each row, once their columns are known."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

from gdmux.errors import InputError

from . import logs, numbers
from .buses import Bus, Values, Wire, split_range
from .capture import Capture, Seen
from .numbers import Word
from .sampling import EMPTY, Sampler, Samples
from .signals import Finder, Taps

Row = tuple[int, str, list[str]]
"""A line's number, its text, and its cells in lower case."""

_SAMPLE_ROWS = 2000
_TRUTHS = {"false": 0, "true": 1}


@dataclass
class Table:
    names: list[str]
    rows: Iterator[Row]
    radixes: dict[int, int | None] = field(default_factory=dict)
    """By column, from 0, where the file declares one. None is one that is not for numbers."""
    on_chip: bool = False
    """From an analyser in the FPGA: a row for each clock, and X only where it took no sample."""
    needs_clock: bool = False
    """From an analyser outside, whose rows have nothing to do with the design's clock."""
    sparse: bool = False
    """Whether rows of other kinds leave the words' column empty."""


class _Column(NamedTuple):
    place: int
    radix: int
    width: int
    reals: bool
    """Whether a cell may be a whole number that is written as a real one, or a truth value."""


class _Rows:
    def __init__(
        self, capture: Capture, table: Table, taps: Taps, sampler: Sampler, first: list[Row]
    ) -> None:
        self._capture, self._table, self._first = capture, table, first
        self._data = [piece.key for piece in taps["data"][0].pieces]
        counts = [*taps.get("corrected", ())]
        counts += [suspect.bus for suspect in capture.suspects if suspect.role == "corrected"]
        self._counts = {key for bus in counts for key in bus.keys}
        self._columns = {key: self._column(key, top) for key, top in _tops(sampler.needed).items()}
        self._watched = {
            key: self._column(key, top)
            for key, top in _tops(sampler.watched).items()
            if key not in self._columns and table.radixes.get(int(key) - 1, 2)
        }
        self._unread = dict.fromkeys(_tops(sampler.watched), EMPTY)

    def _column(self, key: str, top: int) -> _Column:
        """`top` counts its bits up to the highest that a range picks."""
        place, wanted = int(key) - 1, self._capture.wanted
        name = self._table.names[place]
        stated = split_range(name)[2]
        width = stated or max(top, wanted.width)
        radix = self._table.radixes.get(place)
        if place in self._table.radixes and not radix:
            raise InputError(f"{self._capture.source} has {name} as text; export it in hex")
        cells = [row[place] for _, _, row in self._first if len(row) > place]
        cells = [c for c in cells if c[:1].isdigit() or numbers.BITS.fullmatch(c) or _is_hex(c)]
        if not radix and cells and all(map(numbers.is_real, cells)):
            return _Column(place, 10, width, reals=True)
        if not radix and [key] == self._data:
            return _Column(place, self._capture.radix_of(cells), width, reals=False)
        if not radix:
            size = stated or top or wanted.user_bits - (key in self._counts) or 1
            radix = wanted.radix or numbers.likely_radix(cells, size)
        return _Column(place, radix, width, reals=[key] != self._data)

    def _word(self, line: int, cells: list[str], column: _Column) -> Word:
        cell = cells[column.place]
        if column.reals and len(cell) > 1 and (number := _number(cell)) is not None:
            return self._capture.word(line, str(number), 10, column.width)
        return self._capture.word(line, cell, column.radix, column.width) if cell else EMPTY

    def _values(self, line: int, cells: list[str]) -> Values:
        return {key: self._word(line, cells, column) for key, column in self._columns.items()}

    def _with_watched(self, line: int, cells: list[str], values: Values) -> Values:
        """Those columns may hold anything, and what is no number counts as empty."""
        watched: dict[str, Word] = dict(self._unread)
        for key, column in self._watched.items():
            with suppress(InputError):
                watched[key] = self._word(line, cells, column)
        return {**watched, **values}

    def samples(self, rows: Iterator[Row]) -> Samples:
        capture, count, started = self._capture, len(self._table.names), False
        for line, raw, cells in rows:
            try:
                if len(cells) < count or any(cells[count:]):
                    cause = f"found {len(cells)} cells, but the table has {count} columns"
                    raise capture.problem(line, f"{cause}; to skip the line, give --ignore TEXT")
                values = self._values(line, cells)
            except InputError as refusal:
                capture.skip_prose(line, raw, logs.printed(raw), refusal)
                continue
            if self._table.on_chip and all(map(numbers.is_blank, values.values())):
                capture.gap = capture.gap or (line if started else 0)
                capture.skip(line, raw)
            elif values[self._data[0]] == EMPTY and (self._table.sparse or _are_units(cells)):
                capture.skip(line, raw)
            else:
                started = True
                yield line, self._with_watched(line, cells, values) if self._unread else values


def _tops(buses: list[Bus]) -> dict[str, int]:
    tops: dict[str, int] = {}
    for piece in (piece for bus in buses for piece in bus.pieces):
        top = piece.source_mask.bit_length() if piece.width or piece.low else 0
        tops[piece.key] = max(tops.get(piece.key, 0), top)
    return tops


def _number(cell: str) -> int | None:
    """As pandas and spreadsheets write a level or a count."""
    return _TRUTHS.get(cell, numbers.whole_number(cell))


def _are_units(cells: list[str]) -> bool:
    return not any(map(str.isdigit, "".join(cells)))


def _is_hex(cell: str) -> bool:
    return bool(cell) and (not cell.strip("0123456789abcdef") or bool(numbers.own_radix(cell)))


def _stands_still(taps: Taps, first: list[Row]) -> bool:
    place = int(taps["clock"][0].pieces[0].key) - 1
    levels = {cells[place] for _, _, cells in first if len(cells) > place}
    return not {"0", "1"} <= levels | {str(_number(level)) for level in levels}


def read(capture: Capture, table: Table) -> Iterator[Seen]:
    wires = [Wire(str(place), name) for place, name in enumerate(table.names, 1)]
    # A bus in a radix that is not for numbers gives way to its single bits.
    wires.sort(key=lambda wire: table.radixes.get(int(wire.key) - 1, 2) is None)
    capture.may_idle = table.on_chip or table.needs_clock
    finder = Finder(capture, wires, table=True, probed=True)
    taps = finder.taps()
    capture.may_idle &= "valid" not in taps and "valid" not in capture.wanted.names
    first = list(islice(table.rows, _SAMPLE_ROWS))
    if "clock" not in capture.wanted.names:
        if table.needs_clock and "clock" not in taps:
            raise InputError(
                f"{capture.source} has no clk to take the words at; name it with --clock, "
                "or give --clock none if each row is a word"
            )
        # A clock that was sampled on its own edge always reads the same.
        if not table.needs_clock and "clock" in taps and _stands_still(taps, first):
            del taps["clock"]
    sampler = Sampler(capture, taps, finder.borrowed)
    rows = _Rows(capture, table, taps, sampler, first)
    return sampler.words(rows.samples(chain(first, table.rows)))
