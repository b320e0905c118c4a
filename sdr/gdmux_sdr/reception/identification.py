"""Tells the waveforms apart, ahead of the demodulator, which must be told what it is to hear."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gdmux.algebra.field import Array
from gdmux.radio.waveform import SAMPLES_A_SYMBOL

from ..frames import header
from ..frames.header import Header, Other
from ..frames.settings import Settings
from ..frontend.filters import NOTHING, FirFilter
from ..frontend.history import History
from ..frontend.markers import LENGTH, MATCHED_TAPS, Marker, markers_in, normalised
from .squelch import Squelch
from .survey import MarkerSurvey

_SCANNED_AT_ONCE = 1 << 13
_MOST_KEPT = 140_000 * SAMPLES_A_SYMBOL
"""Enough for two headers to come."""
_MARGIN = 48 * SAMPLES_A_SYMBOL
"""Before a marker, for the demodulator's gain and timing."""
_SHORTEST_OF_WAVEFORM_2 = 1000 * SAMPLES_A_SYMBOL
_MOST_MISSED, _MOST_RUNS = 2.5, 64


class Change(NamedTuple):
    """What follows is another transmission's."""

    header: Header | None
    """None for waveform 1."""
    start: int
    survey: MarkerSurvey


class Identifier:
    """Passes a baseband signal on, with a `Change` wherever the header does.

    A recording may start in the middle of a transmission, so what came since the last header is
    kept, and given again after a change. Until anything is known, all that follows the first
    marker is held back; if no header comes in time, it was waveform 1. Times count the
    baseband's samples.
    """

    def __init__(self, assumed: Settings, follows_headers: bool) -> None:
        self._assumed = assumed
        self._follows_headers, self._is_known = follows_headers, not follows_headers
        self._kept, self._matched = History(_MOST_KEPT), FirFilter(MATCHED_TAPS)
        self._unscanned = NOTHING
        self._header: Header | None = None
        self._given = self._claimed = 0
        """How far the signal has been passed on, and how far it is known to be that header's."""
        self._first_unclaimed: int | None = None
        """A marker's start."""
        self.squelch, self._is_muted, self.last_spacing = Squelch(), False, 0
        self.scanned = self.last_marker = 0
        self.runs: deque[tuple[int, int]] = deque(maxlen=_MOST_RUNS)
        """The first and the last of markers that followed one another, and were not muted."""
        self.survey = MarkerSurvey()
        self.noticed: set[str] = set()
        """Of "headers" and "newer_headers"."""

    @property
    def is_holding(self) -> bool:
        return not self._is_known and self._first_unclaimed is not None

    @property
    def spacing(self) -> int:
        """Between the last two markers, or what is usual."""
        return max(self.last_spacing, _SHORTEST_OF_WAVEFORM_2)

    def feed(self, block: Array, is_last: bool = False) -> Iterator[Array | Change]:
        self._kept.add(block)
        parts = [self._unscanned, self._matched.feed(block)]
        if is_last:
            parts += [self._matched.flush(), np.zeros(header.READ_SAMPLES, np.complex64)]
        self._unscanned = np.concatenate(parts)
        count = len(self._unscanned) - header.READ_SAMPLES
        if count < _SCANNED_AT_ONCE and not is_last:
            return
        filtered = normalised(self._unscanned)
        for marker in markers_in(filtered[: count + LENGTH + 1]):
            at_its_time = marker._replace(start=self.scanned + marker.start)
            yield from self._at_marker(at_its_time, filtered[marker.start :])
        self._unscanned, self.scanned = self._unscanned[count:], self.scanned + count

        held = None if self._is_known else self._first_unclaimed
        if is_last or held is None or self._kept.end - held > _MOST_KEPT - _MARGIN:
            self._is_known |= held is not None and self.survey.is_enough
            self._first_unclaimed = self._first_unclaimed if held is None else None
            yield from self._given_until(self._kept.end if is_last else self.scanned - _MARGIN)

    def _given_until(self, end: int) -> Iterator[Array]:
        if end > self._given:
            samples = np.concatenate([NOTHING, *self._kept.between(self._given, end)])
            self._given = end
            yield np.zeros_like(samples) if self._is_muted else samples

    def _at_marker(self, marker: Marker, filtered: Array) -> Iterator[Array | Change]:
        spacing, self.last_marker = marker.start - self.last_marker, marker.start
        is_regular = abs(spacing - self.last_spacing) <= SAMPLES_A_SYMBOL
        self.last_spacing = spacing if spacing < marker.start else 0
        due = (self._header.settings if self._header else self._assumed).waveform.superframe_symbols
        is_muted = self.squelch.mutes(marker.start, marker.offset, spacing, due)
        if is_muted != self._is_muted and not self.is_holding:
            yield from self._given_until(marker.start - _MARGIN)
            self._is_muted = is_muted
        if not is_muted:
            self._add_to_runs(marker.start, SAMPLES_A_SYMBOL * due)
        if self.squelch.is_far:
            self.survey.add(marker, filtered)
            return
        if self._first_unclaimed is None and marker.start >= self._claimed:
            self._first_unclaimed = marker.start
        is_short = is_regular and spacing < _SHORTEST_OF_WAVEFORM_2
        # Another transmission would break the markers' step.
        modem = self._header.settings.waveform.modem if self._header and is_regular else None
        kind = Other.FILL if is_short else header.read(filtered, marker.offset, modem)
        if isinstance(kind, Header):
            self.noticed.add("headers")
            yield from self._claim(kind, marker, kind.settings.waveform.superframe_symbols)
        elif kind is Other.FILL:
            yield from self._claim(None, marker, 0)
        elif kind is Other.NEWER:
            self.noticed.add("newer_headers")
        self.survey.add(marker, filtered)

    def _add_to_runs(self, start: int, due: int) -> None:
        longest_gap = _MOST_MISSED * max(due, _SHORTEST_OF_WAVEFORM_2)
        continues = self.runs and start - self.runs[-1][1] < longest_gap
        self.runs.append((self.runs.pop()[0] if continues else start, start))

    def _claim(self, new: Header | None, marker: Marker, symbols: int) -> Iterator[Array | Change]:
        """The superframe at this `marker` is the `new` header's, and has so many `symbols`."""
        first = marker.start if self._first_unclaimed is None else self._first_unclaimed
        if self._follows_headers and new != self._header:
            yield from self._given_until(marker.start if self._is_known else first - _MARGIN)
            self._given = max(first - _MARGIN, self._kept.start)
            self._header, self._is_muted = new, False
            self.survey = MarkerSurvey() if self._is_known else self.survey
            self.survey.start = self._given
            yield Change(new, self._given, self.survey)
        self._is_known, self._first_unclaimed = True, None
        self._claimed = marker.start + SAMPLES_A_SYMBOL * symbols - _MARGIN
