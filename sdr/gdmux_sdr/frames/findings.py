"""What a reception has found so far, in memory that does not grow."""

from collections import Counter
from typing import Any

import numpy as np

from gdmux.algebra.field import Array
from gdmux.link.framing import MARKER_SYMBOLS
from gdmux.multiplex.decoded import Decoded
from gdmux.radio.demodulator import Symbols
from gdmux.radio.units import carrier, snr
from gdmux.radio.waveform import Waveform

from ..frontend.rates import SignalRates
from .modulation import LEAD_IN_SUPERFRAMES

_SURE_MARKER_ERRORS = 2
_MOST_SPACINGS, _MOST_MOMENTS, _MOST_POINTS = 64, 4096, 4000
_READINGS = ("snr", "carrier_offset", "mirrored")


def _count(flags: Array) -> int:
    return int(np.count_nonzero(flags))


class Observations:
    def __init__(self, waveform: Waveform, rates: SignalRates) -> None:
        self.waveform, self.rates = waveform, rates
        self.symbols = self.locked_symbols = self.locks = 0
        self.frames = self.corrected = self.flagged = self.doubtful = 0
        self.first_flagged = 0
        """Counted from 1."""
        self.spacings: Counter[int] = Counter()
        """The symbols between markers that were sure."""
        self.moments = np.zeros((0, 3))
        """Every so often: the sample, whether it was locked, and the SNR in dB."""
        self.points = np.zeros((0, 2))
        self._last_sample = self._locked_samples = 0
        self._sums = dict.fromkeys(_READINGS, 0)
        self._was_locked, self._every, self._last_marker = False, MARKER_SYMBOLS, -1
        self._last_spacing = self._in_a_row = 0
        self._unlocked_at: int | None = None
        self._missed_before = False

    @property
    def missed_a_signal(self) -> bool:
        """Whether a lead-in's worth of sure markers came evenly spaced, and no lock with them."""
        return self._missed_before or self._unlocked_at is not None

    def add_symbols(self, symbols: Symbols) -> None:
        if not len(locked := symbols.locked == 1):
            return
        self.locked_symbols += _count(locked)
        self._locked_samples += int(
            np.diff(symbols.sample, prepend=self._last_sample)[locked].sum()
        )
        self._last_sample = symbols.sample[-1]
        for name in _READINGS:
            self._sums[name] += int(getattr(symbols, name)[locked].sum())
        is_marker = symbols.marker_errors <= _SURE_MARKER_ERRORS
        locks = np.diff(locked.astype(np.int8), prepend=self._was_locked) > 0
        for at in np.flatnonzero(is_marker | locks).tolist():
            if is_marker[at]:
                self._add_marker(self.symbols + at, locked[at])
            if locks[at]:
                self._add_lock(self.symbols + at)
        self.spacings = Counter(dict(self.spacings.most_common(_MOST_SPACINGS)))

        now = slice(-self.symbols % self._every, None, self._every)
        moments = [symbols.sample[now], locked[now], symbols.snr[now] * snr.READING_UNIT]
        self.moments = np.vstack([self.moments, np.transpose(moments)])
        while len(self.moments) > _MOST_MOMENTS:
            self.moments, self._every = self.moments[::2], 2 * self._every
        self.symbols, self._was_locked = self.symbols + len(locked), bool(locked[-1])

    def _add_marker(self, at: int, is_locked: bool) -> None:
        spacing = at - self._last_marker
        if self._last_marker >= 0:
            self.spacings[spacing] += 1
        is_regular = spacing == self._last_spacing and not is_locked
        self._in_a_row = self._in_a_row + 1 if is_regular else 0
        # The first two markers only set the spacing.
        if self._in_a_row + 2 >= LEAD_IN_SUPERFRAMES:
            self._unlocked_at = at
            self._missed_before |= spacing % self.waveform.superframe_symbols != 0
        self._last_marker, self._last_spacing = at, spacing

    def _add_lock(self, at: int) -> None:
        """A lock that is only slow to come has missed no signal."""
        slowest = LEAD_IN_SUPERFRAMES * self.waveform.superframe_symbols
        self._missed_before |= self._unlocked_at is not None and at - self._unlocked_at > slowest
        self._unlocked_at, self.locks = None, self.locks + 1

    def add_frames(self, points: Array, decoded: Decoded, is_doubtful: bool) -> None:
        if not self.flagged and decoded.error.any():
            self.first_flagged = self.frames + int(decoded.error.argmax()) + 1
        self.frames += len(decoded.error)
        self.flagged += _count(decoded.error)
        self.corrected += _count(decoded.corrected[~decoded.error])
        self.doubtful += len(decoded.error) * is_doubtful
        shown = points[-_MOST_POINTS:].reshape(-1, 2)
        self.points = np.vstack([self.points, shown[-_MOST_POINTS:]])[-_MOST_POINTS:]

    def estimates(self) -> dict[str, Any]:
        """Means over the time in lock; None if there was none."""
        keys = "snr_db", "carrier_offset", "carrier_offset_hz", "clock_offset_ppm", "mirrored"
        if not self.locked_symbols:
            return dict.fromkeys(keys)
        mean, rates = (
            {k: total / self.locked_symbols for k, total in self._sums.items()},
            self.rates,
        )
        offset = mean["carrier_offset"] * carrier.READING_UNIT
        # Counting samples is more exact than the timing loop's own estimate.
        sps = self._locked_samples / self.locked_symbols * float(rates.ratio)
        values = (
            round(mean["snr"] * snr.READING_UNIT, 1),
            round(offset, 5) + 0.0,
            rates.sample_rate and round(offset * rates.sample_rate / rates.sps, 1) + 0.0,
            round((rates.sps / sps - 1) * 1e6),
            bool(mean["mirrored"] > 0.5),
        )
        return dict(zip(keys, values, strict=True))
