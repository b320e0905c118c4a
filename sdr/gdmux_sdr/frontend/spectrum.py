"""A recording's spectrum, by Welch's method on some of its stretches."""

import numpy as np

from gdmux.algebra.field import Array

SIZE = 4096

_MOST_STRETCHES = 4
"""Of each block."""
_HARMLESS_DC = 0.01


class Spectrum:
    """`power` is that of the samples, and `envelope` that of their squared magnitude, which has a
    line at the symbol rate. Both go with `frequencies`, in cycles a sample."""

    frequencies = np.fft.fftshift(np.fft.fftfreq(SIZE))

    def __init__(self) -> None:
        self.power, self.envelope = np.zeros((2, SIZE))
        self.samples, self.is_silent = 0, True
        self._dc_power = self._other_power = 0.0

    @property
    def has_dc(self) -> bool:
        """Enough to spoil a signal in whose band it lies. The spectra leave it out."""
        return self._dc_power > _HARMLESS_DC * self._other_power

    def add(self, block: Array) -> None:
        self.samples += len(block)
        self.is_silent = self.is_silent and not np.any(block != block[:1])
        stretches = block[: len(block) // SIZE * SIZE].reshape(-1, SIZE)
        stretches = stretches[:: max(len(stretches) // _MOST_STRETCHES, 1)].astype(complex)
        if len(stretches):
            self._dc_power += np.sum(np.abs(stretches.mean(axis=1)) ** 2)
            self._other_power += stretches.var(axis=1).sum()
        for total in self.power, self.envelope:
            stretches = stretches - stretches.mean(axis=1, keepdims=True)
            transforms = np.fft.fftshift(np.fft.fft(stretches * np.hanning(SIZE)), axes=1)
            total += (np.abs(transforms) ** 2).sum(axis=0)
            stretches = np.abs(stretches) ** 2

    def smoothed(self, bins: int) -> Array:
        return np.convolve(np.pad(self.power, bins, "wrap"), np.ones(bins) / bins, "same")[
            bins:-bins
        ]
