"""A recording's spectrum for a plot, by Welch's method on some of its stretches."""

import numpy as np

from gdmux.algebra.field import Array

_SIZE = 4096
_MOST_STRETCHES = 4
"""Of each block."""
_SMOOTHED_BINS = 8


class Spectrum:
    frequencies = np.fft.fftshift(np.fft.fftfreq(_SIZE))
    """In cycles a sample."""

    def __init__(self) -> None:
        self._power = np.zeros(_SIZE)

    def add(self, block: Array) -> None:
        # It takes a second to import.
        from scipy.signal import welch

        stretches = block[: len(block) // _SIZE * _SIZE].reshape(-1, _SIZE)
        stretches = stretches[:: max(len(stretches) // _MOST_STRETCHES, 1)].astype(complex)
        if len(stretches):
            _, densities = welch(stretches, window=np.hanning(_SIZE), return_onesided=False)
            self._power += np.fft.fftshift(densities.sum(axis=0))

    def decibels(self) -> Array:
        """Below its peak."""
        padded = np.pad(self._power, _SMOOTHED_BINS, "wrap")
        power = np.convolve(padded, np.ones(_SMOOTHED_BINS), "same")[_SMOOTHED_BINS:-_SMOOTHED_BINS]
        return 10 * np.log10(power / (power.max() or 1) + 1e-10)
