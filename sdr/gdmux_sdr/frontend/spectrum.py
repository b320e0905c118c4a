"""A recording's spectrum, by Welch's method on some of its stretches."""

import numpy as np

from gdmux.algebra.field import Array

SIZE = 4096

_MOST_STRETCHES = 4
"""Of each block."""
_MOST_WAITING = 32
"""Blocks. scipy's `signal` takes a second to import, and most receptions never ask for a result."""
_HARMLESS_DC = 0.01


class Spectrum:
    """`power` is that of the samples, and `envelope` that of their squared magnitude, which has a
    line at the symbol rate. Both go with `frequencies`, in cycles a sample."""

    frequencies = np.fft.fftshift(np.fft.fftfreq(SIZE))

    def __init__(self) -> None:
        self.is_silent = True
        self._waiting: list[Array] = []
        self._sums = np.zeros((2, SIZE))
        self._dc_power = self._other_power = 0.0

    @property
    def power(self) -> Array:
        return self._summed()[0]

    @property
    def envelope(self) -> Array:
        return self._summed()[1]

    @property
    def has_dc(self) -> bool:
        """Enough to spoil a signal in whose band it lies. The spectra leave it out."""
        return self._dc_power > _HARMLESS_DC * self._other_power

    def add(self, block: Array) -> None:
        self.is_silent = self.is_silent and not np.any(block != block[:1])
        stretches = block[: len(block) // SIZE * SIZE].reshape(-1, SIZE)
        stretches = stretches[:: max(len(stretches) // _MOST_STRETCHES, 1)].astype(complex)
        if not len(stretches):
            return
        dc = stretches.mean(axis=1, keepdims=True)
        self._dc_power += np.sum(np.abs(dc) ** 2)
        self._other_power += stretches.var(axis=1).sum()
        self._waiting.append(stretches - dc)
        if len(self._waiting) >= _MOST_WAITING:
            self._summed()

    def _summed(self) -> Array:
        """Both spectra, over all stretches so far."""
        if self._waiting:
            from scipy.signal import welch

            stretches, self._waiting = np.concatenate(self._waiting), []
            for total, rows in zip(self._sums, (stretches, np.abs(stretches) ** 2), strict=True):
                _, densities = welch(rows, window=np.hanning(SIZE), return_onesided=False)
                total += np.fft.fftshift(densities.sum(axis=0))
        return self._sums

    def smoothed(self, bins: int) -> Array:
        padded = np.pad(self.power, bins, "wrap")
        return np.convolve(padded, np.ones(bins) / bins, "same")[bins:-bins]
