"""What the markers show of a channel. It needs no lock, so it can say why there was none."""

from collections import deque
from typing import NamedTuple

import numpy as np
from scipy import fft

from gdmux.algebra.field import Array
from gdmux.link.framing import MARKER_SYMBOLS
from gdmux.radio.waveform import SAMPLES_A_SYMBOL

from ..frontend.markers import Marker

_KEPT, _LEAST = 32, 4
_SYMBOLS, _LATEST_ECHO = 1000, 256
_WORTH_A_CORRELATION = 8
"""One marker in so many, once there are enough."""


class Carrier(NamedTuple):
    """In symbol rates."""

    drift: float
    """For each symbol. It is 0 unless it stands clear of the wander."""
    wander: float
    """The spread about that, beyond what the noise explains."""


class MarkerSurvey:
    def __init__(self) -> None:
        self.start = 0
        """The baseband's sample at which its segment began."""
        self._markers: deque[Marker] = deque(maxlen=_KEPT)
        self._correlations: deque[Array] = deque(maxlen=_KEPT)
        self.count = 0

    def add(self, marker: Marker, filtered: Array) -> None:
        """`filtered` is the matched filter's output, from the marker on."""
        self._markers.append(marker)
        self.count += 1
        if self.count <= _KEPT or not self.count % _WORTH_A_CORRELATION:
            symbols = filtered[::SAMPLES_A_SYMBOL][:_SYMBOLS]
            power = np.abs(fft.fft(symbols, _SYMBOLS + _LATEST_ECHO + 24)).astype(float) ** 2
            correlation = np.abs(fft.ifft(power)[:_LATEST_ECHO])
            self._correlations.append(correlation / max(correlation[0], 1e-300))

    @property
    def last_marker(self) -> int:
        return self._markers[-1].start if self._markers else 0

    @property
    def is_enough(self) -> bool:
        return self.count >= _LEAST

    @property
    def spacing(self) -> int:
        """The usual symbols from one marker to the next."""
        spacings = np.diff([marker.start for marker in self._markers]) / SAMPLES_A_SYMBOL
        return round(float(np.quantile(spacings, 0.5, method="lower")))

    @property
    def disturbance(self) -> float:
        """The power of the noise and of all distortion, against a marker's."""
        return max(1 / float(np.median([marker.quality for marker in self._markers])) - 1, 1e-4)

    def echo(self) -> tuple[float, int]:
        """The strongest one's amplitude, and the symbols by which it is late. Through a clear
        channel the symbols are white, so an echo shows in their autocorrelation."""
        correlation = np.median(self._correlations, axis=0)[1 : self.spacing - MARKER_SYMBOLS]
        if not len(correlation):
            return 0.0, 0
        # An echo of amplitude a gives a correlation of a / (1 + a²).
        seen = min(float(correlation.max()), 0.5)
        return float(np.tan(np.arcsin(2 * seen) / 2)), 1 + int(correlation.argmax())

    def carrier(self) -> Carrier:
        starts, offsets, _ = np.transpose(self._markers)
        times = (starts - starts.mean()) / SAMPLES_A_SYMBOL
        slope = float(times @ offsets / (times @ times))
        variance = float(np.sum((offsets - offsets.mean() - slope * times) ** 2)) / (len(times) - 2)
        # The Cramér-Rao bound, for a tone as long as the marker.
        of_noise = 6 * self.disturbance / (2 * np.pi) ** 2 / MARKER_SYMBOLS**3
        is_clear = slope**2 * (times @ times) > 16 * max(variance, of_noise)
        return Carrier(slope * is_clear, max(variance - 4 * of_noise, 0) ** 0.5)
