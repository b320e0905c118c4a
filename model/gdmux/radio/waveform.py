"""What goes on the air, version 1: the transmitter's points, pilots, and the pulse."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil
from numbers import Real

import numpy as np

from ..algebra.field import Array
from ..errors import InputError
from ..link.framing import MARKER, MARKER_SYMBOLS, Framing
from ..link.modem import Modem
from .options import ROLLOFF

FORMAT_VERSION = 1
SAMPLES_A_SYMBOL = 4
SAMPLE_BITS = 16
SAMPLE_UNIT = 1 << SAMPLE_BITS - 2
"""Amplitude 1 in the modulator's samples."""
PILOT_SPACING = 33
"""The transmitter's points from one pilot to the next."""
TAP_BITS = 11
"""The fraction bits of the modulator's taps."""

MARKER_BITS = tuple(MARKER >> bit & 1 for bit in reversed(range(MARKER_SYMBOLS)))


def root_raised_cosine(rolloff: float, span: int) -> Array:
    """`span` symbols of it, with a mean power of 1 for points of that energy.

    The taps are an even number, and so lie half a sample to either side of the peak.
    """
    count = span * SAMPLES_A_SYMBOL
    t = (np.arange(count) - (count - 1) / 2) / SAMPLES_A_SYMBOL
    # The formula is 0/0 where 4·rolloff·t is ±1, and smooth around there.
    t = np.where(np.isclose(np.abs(4 * rolloff * t), 1), t * (1 + 1e-4), t)
    taps = np.sin(np.pi * t * (1 - rolloff)) + 4 * rolloff * t * np.cos(np.pi * t * (1 + rolloff))
    taps /= np.pi * t * (1 - (4 * rolloff * t) ** 2)
    return taps * np.sqrt(SAMPLES_A_SYMBOL / (taps @ taps))


@dataclass(frozen=True)
class Waveform:
    framing: Framing
    rolloff: float = ROLLOFF.default

    def __post_init__(self) -> None:
        is_number = isinstance(self.rolloff, Real) and not isinstance(self.rolloff, bool)
        if not (is_number and 0.2 <= self.rolloff <= 1):
            raise InputError(f"the rolloff must be from 0.2 to 1, not {self.rolloff!r}")

    @property
    def modem(self) -> Modem:
        return self.framing.modem

    @property
    def span(self) -> int:
        """Of the modulator's pulse, in symbols. One with less rolloff rings for longer."""
        return max(ceil(3.5 / self.rolloff - 1e-9), 6)

    @cached_property
    def taps(self) -> Array:
        return np.rint(root_raised_cosine(self.rolloff, self.span) * 2**TAP_BITS).astype(int)

    @property
    def pilots(self) -> int:
        """In each superframe."""
        return (self.framing.superframe_symbols - 1) // PILOT_SPACING

    @property
    def superframe_symbols(self) -> int:
        """On the air, with the pilots."""
        return self.framing.superframe_symbols + self.pilots

    @property
    def marker_point(self) -> complex:
        """For a marker bit of 0, in fixed point."""
        return complex(*self.modem.fixed_points[self.framing.marker_labels[0]])

    @property
    def pilot_point(self) -> complex:
        """It is at right angles to the marker's, and so spectral inversion changes its sign."""
        return self.marker_point * 1j

    def symbols(self, points: Array, start: int = 0) -> tuple[Array, Array]:
        """The symbols for rows of I and Q that follow `start` earlier ones, and which are pilots.

        Every other superframe is negated, so that users who stand still put no line at the carrier,
        where a receiver would take it for DC.
        """
        superframe, position = np.divmod(
            start + np.arange(len(points)), self.framing.superframe_symbols
        )
        (at,) = np.nonzero((position % PILOT_SPACING == 0) & (position > 0))
        bits = np.take(MARKER_BITS, position[at] % MARKER_SYMBOLS)
        pilot = np.array([self.pilot_point.real, self.pilot_point.imag], int)
        symbols = np.insert(points, at, np.outer(1 - 2 * bits, pilot), axis=0)
        signs = 1 - 2 * (np.insert(superframe, at, superframe[at]) % 2)
        return symbols * signs[:, None], np.insert(np.zeros(len(points), bool), at, True)
