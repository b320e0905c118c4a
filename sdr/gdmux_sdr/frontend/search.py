"""Finds our signals anywhere in a recording, at any symbol rate.

Each *scale* has windows of a few thousand symbols, for its own range of symbol rates. A signal is
ours once three markers have come evenly spaced.
"""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from gdmux.algebra.field import Array

from .bands import Band, Window
from .finds import Find
from .history import History
from .markers import markers_in
from .rates import LEAST_SPS, MOST_SPS
from .tuning import RATE_TOLERANCE, Tuning, Wanted
from .views import View

_WINDOW_SYMBOLS, _BINS_A_SYMBOL_RATE = 8192, 128
"""At a scale's highest symbol rate."""
_NARROWEST, _WIDEST = 0.7, 1.45
"""A band may be so many symbol rates wide, by the level at which it is cut."""
_LEAST_SEGMENTS = 8
_BANDS_A_SAMPLE = 2
"""The most that are tried in a window, for each sample of its fastest symbol. That bounds the work
for each sample, since a narrower band costs less."""
_RATES_AROUND_THE_GIVEN = 8
"""Signals at up to so many times the given symbol rate, or that share of it, are still noticed."""
_FREE_TRIES, _RETRY_PERIOD = 2, 16
_SAME_EDGES, _SAME_LEVEL_DB = 0.1, 1
_KEPT_MARKERS, _KEPT_SUSPECTS = 12, 16
_SAME_CARRIER, _SAME_RATE, _SAME_SPACING = 0.03, 0.01, 1.5
"""In symbol rates, as a share, and in symbols."""


class _Scale(NamedTuple):
    least_sps: int
    most_sps: int

    @property
    def window(self) -> int:
        return _WINDOW_SYMBOLS * self.least_sps

    def holds(self, tuning: Tuning) -> bool:
        slack = 1 + RATE_TOLERANCE
        return self.least_sps / slack < tuning.sps < self.most_sps * slack


_SCALES = [*(_Scale(sps, 4 * sps) for sps in (LEAST_SPS, 8, 32, 128)), _Scale(512, MOST_SPS)]


class _Sighting(NamedTuple):
    """Of a marker."""

    time: float
    turns: float
    quality: float


@dataclass
class _Seen:
    """A band, for as long as it stays as it is from window to window."""

    band: Band
    level_db: float
    barren_windows: int = 0

    def is_still(self, band: Band, level_db: float) -> bool:
        moved = abs(band.centre - self.band.centre) + abs(band.width - self.band.width) / 2
        return moved < _SAME_EDGES * band.width and abs(level_db - self.level_db) < _SAME_LEVEL_DB

    def is_due(self) -> bool:
        """One that has held nothing is tried only now and then."""
        self.barren_windows += 1
        return self.barren_windows <= _FREE_TRIES or not self.barren_windows % _RETRY_PERIOD


def _measured(window: Window, rough: Tuning) -> tuple[Tuning | None, bool]:
    """With whether its symbol rate is beyond doubt."""
    if not (found := window.signal_in(Band(rough.turns, 1 / rough.sps))):
        return None, False
    signal, is_clear = found
    return Tuning(rough.view, signal.centre, 1 / signal.width), is_clear


def _sightings(window: Window, start: int, tuning: Tuning) -> list[_Sighting]:
    filtered, step = window.matched(Band(tuning.turns, 1 / tuning.sps))
    return [
        _Sighting(start + at * step, tuning.turns + offset / tuning.sps, quality)
        for at, offset, quality in markers_in(filtered)
    ]


@dataclass
class _Suspect:
    tuning: Tuning
    sightings: list[_Sighting] = field(default_factory=list)

    def is_at(self, tuning: Tuning) -> bool:
        is_alike = abs(tuning.sps / self.tuning.sps - 1) < _SAME_RATE
        is_close = abs(tuning.turns - self.tuning.turns) * tuning.sps < 0.5
        return tuning.view == self.tuning.view and is_alike and is_close

    def confirmed_by(self, sightings: list[_Sighting], tuning: Tuning, level: float) -> Find | None:
        sightings = sightings[-_KEPT_MARKERS:]
        old, both, sps = len(self.sightings), self.sightings + sightings, tuning.sps
        self.tuning, self.sightings = tuning, both[-_KEPT_MARKERS:]
        times, turns, qualities = np.transpose(both)
        triples = np.array(list(combinations(range(len(both)), 3)), int).reshape(-1, 3)
        first, second = np.diff(times[triples]).T / sps
        is_regular = (np.abs(first - second) < _SAME_SPACING) & (first > 2 * _SAME_SPACING)
        # The carrier may drift, but not jump.
        is_steady = np.abs(np.diff(turns[triples], 2)[:, 0]) * sps < _SAME_CARRIER
        is_regular &= is_steady & (triples[:, 2] >= old)
        if not is_regular.any():
            return None
        sure = np.unique(triples[is_regular & (first < 1.5 * first[is_regular].min())])
        new = sure[sure >= old]
        carrier = float(np.median(turns[new]) + 0.5) % 1 - 0.5
        start = times[sure[max(len(sure) - max(len(new), 3), 0)]]
        found = Tuning(tuning.view, carrier, sps)
        return Find(found, int(start), int(times[new[-1]]), float(qualities[new].mean()), level)


class Search:
    def __init__(self, views: list[View], wanted: Wanted) -> None:
        self._views, self._wanted = views, wanted
        given, around = wanted.sps, _RATES_AROUND_THE_GIVEN
        self._searched = {
            scale: 0
            for scale in _SCALES
            if not given or scale.least_sps / around < given < scale.most_sps * around
        }
        self.longest_window = max(scale.window for scale in self._searched)
        self._suspects: deque[_Suspect] = deque(maxlen=_KEPT_SUSPECTS)
        self._seen: dict[tuple[View, _Scale], list[_Seen]] = {}
        """In the last window."""
        self.stranger: Tuning | None = None
        """The first modulated signal that showed no markers."""
        self.has_seen_a_band = self.cut_by_the_edge = False

    def finds(
        self, history: History, is_known: Callable[[Tuning], bool], is_last: bool = False
    ) -> Iterator[Find]:
        """In the windows that are now complete. A signal that `is_known` is passed over."""
        for scale, start in self._searched.items():
            least = _LEAST_SEGMENTS * _BINS_A_SYMBOL_RATE * scale.least_sps
            while history.end - start >= (least if is_last else scale.window):
                end = self._searched[scale] = min(start + scale.window, history.end)
                blocks = list(history.between(start, end))
                for view in self._views:
                    samples = np.concatenate(list(map(view.of, blocks)))
                    yield from self._in_window(samples, start, view, scale, is_known)
                start = end

    def _in_window(
        self,
        samples: Array,
        start: int,
        view: View,
        scale: _Scale,
        is_known: Callable[[Tuning], bool],
    ) -> Iterator[Find]:
        window = Window(samples, _BINS_A_SYMBOL_RATE * scale.least_sps)
        bands = window.bands(_NARROWEST / scale.most_sps, _WIDEST / scale.least_sps)
        self.has_seen_a_band |= bool(bands) or (len(samples) == scale.window and not window.is_flat)
        tried: list[Tuning] = []
        tries = _BANDS_A_SAMPLE * scale.least_sps
        before, self._seen[view, scale] = self._seen.get((view, scale), []), []
        for band in bands:
            rough = Tuning(view, band.centre, 1 / band.width)
            if not tries or is_known(rough) or any(each.is_like(rough) for each in tried):
                continue
            self.cut_by_the_edge |= band is bands[0] and not view.is_real and rough.is_at_the_edge()
            now = _Seen(band, level := window.level_db(band))
            seen = next((each for each in before if each.is_still(band, level)), now)
            self._seen[view, scale].append(seen := replace(seen))
            if not seen.is_due():
                continue
            tries -= 1
            measured, is_clear = _measured(window, rough)
            if is_clear:
                self.stranger, seen.barren_windows = self.stranger or measured, 0
            for tuning in filter(scale.holds, self._tunings(measured, rough)):
                if sightings := _sightings(window, start, tuning):
                    tried.append(tuning)
                    level = window.level_db(Band(tuning.turns, 1 / tuning.sps))
                    seen.barren_windows = 0
                    if find := self._suspect(tuning).confirmed_by(sightings, tuning, level):
                        yield find
                    break

    def _tunings(self, measured: Tuning | None, rough: Tuning) -> Iterator[Tuning]:
        """What a band may hold. Superframes that are short and all alike can hide the symbol
        rate's line among their own, so the expected rate is tried too."""
        if measured:
            yield measured
        expected = replace(self._wanted.expected(rough.view), turns=rough.turns)
        is_tried = measured and abs(measured.sps / expected.sps - 1) < _SAME_RATE
        if expected.is_like(rough) and not is_tried:
            yield expected

    def _suspect(self, tuning: Tuning) -> _Suspect:
        if not (suspect := next((each for each in self._suspects if each.is_at(tuning)), None)):
            self._suspects.append(suspect := _Suspect(tuning))
        return suspect
