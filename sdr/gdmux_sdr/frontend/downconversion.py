"""From a recording's samples to one signal's baseband, at the cores' 4 samples a symbol."""

from dataclasses import replace

import numpy as np

from gdmux.algebra.field import Array

from .filters import Mixer, Resampler
from .rates import ratio_of
from .tuning import Tuning

_DC_SYMBOLS = 1 << 13
"""The DC is the mean over so many, which takes from a signal only what is 39 dB below it."""
_UNFOLLOWED, _FOLLOWING_SYMBOLS = 0.005, 24_000
"""The mixer follows a carrier that has moved by so many symbol rates, with that time constant."""


class Downconverter:
    def __init__(self, tuning: Tuning, rolloff: float) -> None:
        self._tuning, self._mixer = tuning, Mixer(-tuning.turns)
        self.ratio = ratio_of(tuning.sps)
        self._resampler = Resampler.by(1 / self.ratio, tuning.sps, rolloff)
        self._dc: complex = 0.0
        self._samples = 0
        self._first_offset: float | None = None

    @property
    def tuning(self) -> Tuning:
        return replace(self._tuning, turns=-self._mixer.turns)

    def feed(self, block: Array) -> Array:
        """Takes rows of all the recording's channels."""
        samples = self._tuning.view.of(block)
        # What is still at 0 Hz after the mixer, the demodulator removes.
        if self._mixer.turns and len(samples):
            self._samples += len(samples)
            weight = len(samples) / min(self._samples, _DC_SYMBOLS * self._tuning.sps)
            self._dc += min(weight, 1) * (np.mean(samples).item() - self._dc)
        return self._resampler.feed(self._mixer.feed(samples - self._dc if self._dc else samples))

    def flush(self) -> Array:
        return self._resampler.flush()

    def follow(self, offset: float | None) -> None:
        """Automatic frequency control, which keeps a drifting signal inside the filters. `offset`
        is the demodulator's, in symbol rates, or None with no lock. Only its change counts, since
        a mixer that moves is a drift of its own."""
        if offset is None or self._first_offset is None:
            self._first_offset, self._mixer.slope = offset, 0.0
            return
        change = offset - self._first_offset
        excess = change - min(max(change, -_UNFOLLOWED), _UNFOLLOWED)
        self._mixer.slope = -excess / _FOLLOWING_SYMBOLS / self._tuning.sps**2
