"""The modulations of the paper's section 3.2, in floating and in fixed point.

A *label* is the bits of one modulation symbol as an integer, the first on the line lowest.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..algebra.field import Array
from ..errors import require_choice, require_range
from ..words import from_bits, to_bits

_BITS = {"bpsk": 1, "qpsk": 2, "psk8": 3, "qam16": 4}
MODULATIONS = tuple(_BITS)
TITLES = {"bpsk": "BPSK", "qpsk": "QPSK", "psk8": "8-PSK", "qam16": "16-QAM"}
IQ_BITS = 12

# With both I and Q smaller than this, rounding moves 8-PSK's points across the diagonals.
LEAST_PSK8_SIZE = 2


def size_of(values: Array) -> Array:
    """Like the hardware, it takes −1 − x for the size of a negative x."""
    return np.maximum(values, ~values)


@dataclass(frozen=True)
class Modem:
    """A constellation of unit mean energy, and the word length of I and Q in hardware.

    QPSK and 16-QAM follow 3GPP TS 38.211 §5.1. 8-PSK is Gray coded, b0 most significant, from
    22.5°: its decision borders are then the axes and the diagonals, which need no multiplier.
    """

    modulation: str = "qam16"
    iq_bits: int = IQ_BITS

    def __post_init__(self) -> None:
        require_choice("the modulation", self.modulation, MODULATIONS)
        require_range("the word length of I and Q", self.iq_bits, 6, 16)

    @property
    def bits(self) -> int:
        return _BITS[self.modulation]

    def symbols(self, line_bits: int) -> int:
        """The modulation symbols that a frame takes, padded with zeros."""
        return -(-line_bits // self.bits)

    @cached_property
    def points(self) -> Array:
        """The complex point of each label."""
        b = to_bits(np.arange(2**self.bits)[:, None], [self.bits]).T.astype(int)
        sign = 1 - 2 * b
        if self.modulation == "bpsk":
            return sign[0] + 0j
        if self.modulation == "qpsk":
            return (sign[0] + 1j * sign[1]) / np.sqrt(2)
        if self.modulation == "psk8":
            angle = np.pi / 8 + np.pi / 4 * b[2]
            return sign[1] * np.cos(angle) + 1j * sign[0] * np.sin(angle)
        return (sign[0] * (2 - sign[2]) + 1j * sign[1] * (2 - sign[3])) / np.sqrt(10)

    @property
    def spacing(self) -> float:
        """Between neighbouring points."""
        return float(np.abs(self.points[1:] - self.points[0]).min())

    def labels(self, bits: Array) -> Array:
        """The gearbox: from rows of line bits to rows of labels."""
        padded = np.pad(bits, ((0, 0), (0, -bits.shape[1] % self.bits)))
        grouped = padded.reshape(len(bits), self.symbols(bits.shape[1]), self.bits)
        return from_bits(grouped, [self.bits])[..., 0]

    def line_bits(self, labels: Array, count: int) -> Array:
        return to_bits(labels, [self.bits] * labels.shape[-1])[..., :count]

    def decide(self, i: Array, q: Array) -> Array:
        """The label of the nearest point."""
        return self._decide(i < 0, q < 0, np.abs(i), np.abs(q), 2 / 10**0.5)

    def _decide(self, left: Array, down: Array, i: Array, q: Array, border: float) -> Array:
        if self.modulation == "psk8":
            bits = [down, left, q > i]
        elif self.modulation == "qam16":
            bits = [left, down, i >= border, q >= border]
        else:
            bits = [left, down][: self.bits]
        label = np.zeros(np.shape(left), np.uint8)
        for place, bit in enumerate(bits):
            label += bit.view(np.uint8) * np.uint8(1 << place)
        return label

    @property
    def unit(self) -> int:
        """Amplitude 1 in fixed point. Words reach ±4, which leaves room for noise."""
        return 1 << self.iq_bits - 3

    @property
    def border(self) -> int:
        """Between 16-QAM's inner and outer levels, in fixed point."""
        return 2 * round(self.unit / 10**0.5)

    @property
    def overrange(self) -> int:
        """What 16-QAM's outer level is at a gain of 5/3. At 2, the inner crosses the `border`."""
        return 5 * self.border // 2

    @cached_property
    def fixed_points(self) -> Array:
        """The signed I and Q of each label."""
        scale = self.border / 2 * 10**0.5 if self.modulation == "qam16" else self.unit
        return np.rint(np.stack([self.points.real, self.points.imag], 1) * scale).astype(int)

    def slice(self, iq: Array) -> Array:
        """The slicer."""
        i, q = iq[..., 0], iq[..., 1]
        return self._decide(i < 0, q < 0, size_of(i), size_of(q), self.border)

    def is_out_of_range(self, iq: Array) -> Array:
        """Whether each point's size speaks of a gain at which the slicer fails."""
        size = size_of(iq).max(axis=-1)
        if self.modulation == "qam16":
            return size >= self.overrange
        return size < (LEAST_PSK8_SIZE if self.modulation == "psk8" else 0)

    def signed(self, words: Array) -> Array:
        half = 1 << self.iq_bits - 1
        return (words.astype(int) ^ half) - half

    def unsigned(self, values: Array) -> Array:
        return values % (1 << self.iq_bits)
