"""All that a radio does to the samples, at once: for the bench, the tests and the measurements."""

from dataclasses import dataclass
from functools import cache
from math import ceil
from typing import NamedTuple

import numpy as np

from ..algebra.field import Array
from .waveform import SAMPLE_BITS, SAMPLE_UNIT, SAMPLES_A_SYMBOL, Waveform

MOST_CARRIER_OFFSET, MOST_CLOCK_OFFSET = 0.05, 1e-3
LOUDEST_DB, FAINTEST_DB = -6, -36
"""The levels that the demodulator must stand, against the modulator's own."""

_TAPS, _PHASES = 8, 2048


@cache
def _fractional_delays() -> Array:
    """[tap, phase] of a windowed sinc. The signal fills under half of the band, so it is short."""
    t = np.arange(_TAPS)[:, None] - (_TAPS // 2 - 1) - (np.arange(_PHASES) + 0.5) / _PHASES
    window = np.i0(6 * np.sqrt(1 - (2 * t / _TAPS) ** 2)) / np.i0(6)
    return (np.sinc(t) * window).astype(np.float32)


def random_points(waveform: Waveform, count: int, rng: "np.random.Generator") -> Array:
    """Markers, and any points between them."""
    framing = waveform.framing
    labels = rng.integers(0, 2**waveform.modem.bits, count)
    (marking,) = np.nonzero(np.arange(count) % framing.superframe_symbols < len(framing.marker))
    labels[marking] = np.take(framing.marker, marking % framing.superframe_symbols)
    return waveform.modem.fixed_points[labels]


def _at(signal: Array, times: Array) -> Array:
    """Its values between the samples, `_TAPS // 2 - 1` later than `times`."""
    whole = times.astype(np.intp)
    phases = ((times - whole) * _PHASES).astype(np.intp)
    values = np.zeros(len(times), np.complex64)
    for tap, weights in enumerate(_fractional_delays()):
        values += signal[tap:].take(whole) * weights.take(phases)
    return values


class Echo(NamedTuple):
    gain: complex
    """Against the main path."""
    late: float
    """In symbols."""
    turning: float = 0
    """Of its phase, in turns a symbol."""

    def of(self, signal: Array, times: Array) -> Array:
        lag = self.late * SAMPLES_A_SYMBOL
        heard = _at(np.pad(signal, (ceil(lag), 0)), times + (ceil(lag) - lag))
        return heard * (self.gain * np.exp(2j * np.pi * self.turning / SAMPLES_A_SYMBOL * times))


@dataclass(frozen=True)
class Impairments:
    carrier_offset: float = 0
    """In symbol rates."""
    clock_offset: float = 0
    """By which share the sender's clock is the faster."""
    phase: float = 0
    delay: float = 0
    """The samples that pass before the receiver starts."""
    level_db: float = LOUDEST_DB
    dc: complex = 0
    """Against the signal's amplitude."""
    swapped: bool = False
    echoes: tuple[Echo, ...] = ()
    """They add to the signal: the level and the noise are against the main path."""
    response: Array | None = None
    """Of a filter on the way, at four samples a symbol."""
    drift: float = 0
    """Of the carrier, in symbol rates a symbol."""
    line_width: float = 0
    """Of the carrier at half power, in symbol rates. Its phase takes a random walk."""

    @classmethod
    def worst(cls, rng: "np.random.Generator") -> "Impairments":
        """Each is at one of its limits, chosen at random."""
        carrier, clock, level = rng.choice([-1, 1], 3).tolist()
        return cls(
            carrier * MOST_CARRIER_OFFSET,
            clock * MOST_CLOCK_OFFSET,
            rng.uniform(0, 2 * np.pi),
            rng.uniform(0, SAMPLES_A_SYMBOL),
            LOUDEST_DB if level > 0 else FAINTEST_DB,
            np.exp(2j * np.pi * rng.random()),
            bool(rng.integers(2)),
        )

    def apply(self, sent: Array, sigma: float, rng: "np.random.Generator") -> Array:
        """Rows of I and Q, in and out. A perfect receiver's points would have noise of `sigma`."""
        signal = (sent / np.float32(SAMPLE_UNIT)).astype(np.float32, "C").view(np.complex64)[:, 0]
        if self.response is not None:
            size = 1 << (len(signal) + len(self.response)).bit_length()
            spectrum = np.fft.fft(signal, size) * np.fft.fft(self.response, size)
            signal = np.fft.ifft(spectrum)[: len(signal)].astype(np.complex64)
        times = np.arange(self.delay, len(signal) - _TAPS, 1 + self.clock_offset)
        heard = _at(signal, times)
        for echo in self.echoes:
            heard += echo.of(signal, times)
        turns = self.carrier_offset / SAMPLES_A_SYMBOL * times
        if self.drift:
            turns += self.drift / 2 * (times / SAMPLES_A_SYMBOL) ** 2
        if self.line_width:
            step = (self.line_width / SAMPLES_A_SYMBOL / (2 * np.pi)) ** 0.5
            turns += rng.normal(0, step, len(times)).cumsum()
        angles = (2 * np.pi * (turns - np.rint(turns)) + self.phase).astype(np.float32)
        heard = heard * (np.cos(angles) + 1j * np.sin(angles)) + np.complex64(self.dc)
        rows = heard.view(np.float32).reshape(-1, 2)
        rows += rng.standard_normal(rows.shape, np.float32) * (sigma * SAMPLES_A_SYMBOL**0.5)
        rows *= SAMPLE_UNIT * 10 ** (self.level_db / 20)
        limit = 1 << SAMPLE_BITS - 1
        return (
            np.rint(rows[:, ::-1] if self.swapped else rows)
            .clip(-limit, limit - 1)
            .astype(np.int16)
        )
