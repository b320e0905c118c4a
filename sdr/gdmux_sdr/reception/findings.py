"""What a demodulator has found so far, in memory that does not grow."""

from typing import NamedTuple

import numpy as np

from gdmux.algebra.field import Array
from gdmux.link.framing import MARKER_SYMBOLS
from gdmux.multiplex.decoded import Decoded
from gdmux.radio.demodulator import Symbols
from gdmux.radio.units import carrier, snr
from gdmux.radio.waveform import SAMPLES_A_SYMBOL, Waveform

from ..frames.modulation import LEAD_IN_SUPERFRAMES
from ..frontend.tuning import Tuning

_SURE_MARKER_ERRORS = 2
_MOST_MOMENTS, _MOST_POINTS = 4096, 4000
_LEAST_MOMENTS, _LEAST_SCATTER = 64, 1e-4
_READINGS = ("snr", "carrier_offset", "mirrored")


def _count(flags: Array) -> int:
    return int(np.count_nonzero(flags))


class Means(NamedTuple):
    """Over the time in lock."""

    snr_db: float
    turns: float
    """The mixer's, in cycles a sample of the recording."""
    carrier_offset: float
    """From there, in symbol rates."""
    samples_a_symbol: float
    """The demodulator's. Counting them is more exact than the timing loop's own estimate."""
    is_mirrored: bool


class Observations:
    def __init__(self, waveform: Waveform) -> None:
        self.waveform = waveform
        self.symbols = self.locked_symbols = self.locks = 0
        self.frames = self.corrected = self.flagged = self.doubtful = 0
        self.first_flagged = 0
        """Counted from 1."""
        self.moments = np.zeros((0, 4))
        """Every so often: the sample, whether it was locked, the SNR in dB, and the carrier in
        symbol rates."""
        self.points = np.zeros((0, 2))
        self._last_sample = self._locked_samples = 0
        self._sums = dict.fromkeys(_READINGS, 0)
        self._was_locked, self._every, self._last_marker = False, MARKER_SYMBOLS, -1
        self._last_spacing = self._in_a_row = 0
        self._unlocked_at: int | None = None
        self._missed_at: int | None = None
        self._turns = 0.0

    @property
    def first_missed_signal(self) -> int | None:
        """The sample at which a lead-in's worth of sure markers had come, and no lock."""
        at = self._missed_at or self._unlocked_at
        return at and at * SAMPLES_A_SYMBOL

    def add_symbols(self, symbols: Symbols, tuning: Tuning) -> None:
        if not len(locked := symbols.locked == 1):
            return
        self.locked_symbols += _count(locked)
        self._turns += tuning.turns * _count(locked)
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

        now = slice(-self.symbols % self._every, None, self._every)
        moments = [symbols.sample[now], locked[now], symbols.snr[now] * snr.READING_UNIT]
        moments += [tuning.turns * tuning.sps + symbols.carrier_offset[now] * carrier.READING_UNIT]
        self.moments = np.vstack([self.moments, np.transpose(moments)])
        while len(self.moments) > _MOST_MOMENTS:
            self.moments, self._every = self.moments[::2], 2 * self._every
        self.symbols, self._was_locked = self.symbols + len(locked), bool(locked[-1])

    def _add_marker(self, at: int, is_locked: bool) -> None:
        spacing = at - self._last_marker
        is_regular = spacing == self._last_spacing and not is_locked
        self._in_a_row = self._in_a_row + 1 if is_regular else 0
        # The first two markers only set the spacing.
        if self._in_a_row + 2 >= LEAD_IN_SUPERFRAMES:
            self._unlocked_at = at
            if spacing % self.waveform.superframe_symbols:
                self._missed_at = self._missed_at or at
        self._last_marker, self._last_spacing = at, spacing

    def _add_lock(self, at: int) -> None:
        """A lock that is only slow to come has missed no signal."""
        slowest = LEAD_IN_SUPERFRAMES * self.waveform.superframe_symbols
        if self._unlocked_at is not None and at - self._unlocked_at > slowest:
            self._missed_at = self._missed_at or self._unlocked_at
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

    @property
    def drift(self) -> float | None:
        """In symbol rates a symbol, if the carrier has clearly moved while it was locked."""
        samples, _, _, carriers = self.moments[self.moments[:, 1] == 1].T
        if len(samples) < _LEAST_MOMENTS:
            return None
        symbols = (samples - samples.mean()) / SAMPLES_A_SYMBOL
        slope = float(symbols @ carriers / (symbols @ symbols))
        scatter = max(float(np.std(carriers - slope * symbols)), _LEAST_SCATTER)
        return slope if abs(slope) * np.std(symbols) > scatter else None

    def means(self) -> Means | None:
        if not (count := self.locked_symbols):
            return None
        return Means(
            self._sums["snr"] / count * snr.READING_UNIT,
            self._turns / count,
            self._sums["carrier_offset"] / count * carrier.READING_UNIT,
            self._locked_samples / count,
            self._sums["mirrored"] > count / 2,
        )
