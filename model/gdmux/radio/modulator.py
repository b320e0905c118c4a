"""The modulator, bit for bit."""

import numpy as np

from ..algebra.field import Array
from .waveform import SAMPLE_BITS, SAMPLE_UNIT, SAMPLES_A_SYMBOL, TAP_BITS, Waveform


def product_shift(waveform: Waveform) -> int:
    """The bits to drop from the sum of taps times points."""
    return TAP_BITS + waveform.modem.unit.bit_length() - SAMPLE_UNIT.bit_length()


class Shaper:
    """From the transmitter's points to samples, in pieces of any length."""

    def __init__(self, waveform: Waveform) -> None:
        self._waveform, self._points = waveform, 0
        self._history = np.zeros((waveform.span - 1, 2), int)

    def feed(self, points: Array) -> Array:
        """Rows of signed I and Q in, and four such rows out for each of them and each pilot."""
        symbols, _ = self._waveform.symbols(points, self._points)
        self._points += len(points)
        return self._shaped(symbols)

    def flush(self, symbols: int) -> Array:
        """The last pulses' tails, and silence."""
        return self._shaped(np.zeros((symbols, 2), int))

    def _shaped(self, symbols: Array) -> Array:
        recent, taps = np.vstack([self._history, symbols]), self._waveform.taps
        self._history = recent[len(symbols) :]
        sums = np.empty((len(symbols), SAMPLES_A_SYMBOL, 2), int)
        for phase, axis in np.ndindex(sums.shape[1:]) if len(symbols) else ():
            own = taps[phase::SAMPLES_A_SYMBOL]
            sums[:, phase, axis] = np.convolve(recent[:, axis], own, "valid")
        limit = 1 << SAMPLE_BITS - 1
        return np.clip(sums.reshape(-1, 2) >> product_shift(self._waveform), -limit, limit - 1)
