"""A coarse AGC, which brings samples of any scale into the range of the demodulator's own."""

import numpy as np

from gdmux.algebra.field import Array
from gdmux.radio.waveform import SAMPLE_BITS

PIECE = 2048
"""The samples that it is given at a time."""

_STRETCH = 256
# Amplitudes, DC included.
_FAINTEST, _WANTED, _LOUDEST = 2**9.5, 2**12, 2**13.5
_TOO_FAINT, _CLIPPING = 2**8, 2**14
_DRIFT = 1.003


class CoarseAgc:
    """A jump of the scale would spoil frames. So during a lock it only drifts, as slowly as the
    demodulator's gain can follow, unless the level has left the demodulator's range."""

    def __init__(self) -> None:
        self._scale = 1.0

    def __call__(self, samples: Array, locked: bool) -> Array:
        """Gives rows of I and Q."""
        values = samples.view(np.float32).astype(np.float64)
        energies = np.add.reduceat(values**2, np.arange(0, len(values), 2 * _STRETCH))
        per_energy = self._scale / min(len(samples), _STRETCH) ** 0.5
        level = per_energy * float(energies.max()) ** 0.5
        if level and not _FAINTEST <= level <= _LOUDEST:
            change = _WANTED / level
            # A click is short, and so leaves the median alone.
            is_usable = level > _TOO_FAINT and per_energy * np.median(energies) ** 0.5 < _CLIPPING
            self._scale *= min(max(change, 1 / _DRIFT), _DRIFT) if locked and is_usable else change
        limit = 1 << SAMPLE_BITS - 1
        values *= self._scale
        np.clip(values, -limit, limit - 1, out=values)
        return np.rint(values, out=values).astype(np.int16).reshape(-1, 2)
