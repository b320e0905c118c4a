"""Carrier recovery: a second-order phase-locked loop on the symbols' phases.

It is data-aided on markers and pilots, which leaves no ambiguity of phase. Between them it is
decision-directed, with soft decisions: the detector is the slope of the log-likelihood, from a
table (U. Mengali and A. N. D'Andrea, "Synchronization Techniques for Digital Receivers", 1997,
chapter 5). Phases count from the marker's point.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...algebra.field import Array
from ..waveform import Waveform
from . import bandwidths
from .cordic import HALF_TURN, MAGNITUDE_BITS, MAGNITUDE_UNIT, PHASE_BITS
from .records import compiled, record, wrapped
from .status import Status

FRACTION_BITS = max(bandwidths.FREQUENCY_OF_KNOWN)
ESTIMATE_FRACTION_BITS = 8
FREQUENCY_BITS = PHASE_BITS + FRACTION_BITS - 2
READING_BITS = 16
READING_SHIFT = FREQUENCY_BITS - READING_BITS
READING_UNIT = 2.0 ** (READING_SHIFT - PHASE_BITS - FRACTION_BITS)
TABLE_MAGNITUDE_BITS, TABLE_PHASE_BITS, TABLE_ERROR_BITS = 4, 6, 8

# The Es/N0 in dB that each table is best for, a little above where a guard starts to work.
_DESIGN_SNR = {"bpsk": 3, "qpsk": 6, "psk8": 12, "qam16": 14}
SYMMETRY_BITS = {"bpsk": 1, "qpsk": 2, "psk8": 3, "qam16": 2}


def table_shift(waveform: Waveform) -> int:
    """The table covers one period of the constellation, without these low bits of the phase."""
    return PHASE_BITS - SYMMETRY_BITS[waveform.modem.modulation] - TABLE_PHASE_BITS


@cache
def table(waveform: Waveform) -> list[int]:
    """The phase error of a data symbol, for each magnitude and then each phase."""
    modem, coarse = waveform.modem, MAGNITUDE_BITS - TABLE_MAGNITUDE_BITS
    magnitudes, phases = np.indices((2**TABLE_MAGNITUDE_BITS, 2**TABLE_PHASE_BITS)).reshape(
        2, -1, 1
    )
    turns = ((phases + 0.5) * 2 ** table_shift(waveform) - 0.5) / 2**PHASE_BITS
    heard = (magnitudes + 0.5) * 2**coarse / MAGNITUDE_UNIT * np.exp(2j * np.pi * turns)
    points = modem.points / np.exp(1j * np.angle(modem.points[waveform.framing.marker_labels[0]]))
    chances = np.exp(-(np.abs(heard - points) ** 2) * 10 ** (_DESIGN_SNR[modem.modulation] / 10))
    radians = (heard * points.conj() * chances).sum(axis=1).imag / chances.sum(axis=1)
    limit = 2 ** (TABLE_ERROR_BITS - 1) - 1
    return np.rint(radians / np.pi * HALF_TURN).clip(-limit, limit).astype(int).tolist()


@dataclass
class CarrierLoop:
    table: Sequence[int]
    table_shift: int
    proportional: Array
    """For a data symbol and a known one, at each bandwidth step and widening. So is `integral`."""
    integral: Array
    estimate: int = 0
    frequency: int = 0
    decided: int = 0
    """The table's phase error for the symbol before."""
    was_data: int = 0


def start(waveform: Waveform) -> CarrierLoop:
    proportional, integral = map(np.array, bandwidths.carrier_shifts(waveform))
    return record(CarrierLoop(table(waveform), table_shift(waveform), proportional, integral))


@compiled
def derotated(loop: CarrierLoop, phase: int) -> int:
    return (phase - (loop.estimate >> ESTIMATE_FRACTION_BITS)) % 2**PHASE_BITS


@compiled
def data_error(loop: CarrierLoop) -> int:
    """The phase error of the symbol before, or zero if that was known."""
    return loop.decided * loop.was_data


@compiled
def tick(
    loop: CarrierLoop, magnitude: int, phase: int, phase_error: int, lock: Status, widening: int = 0
) -> None:
    """`phase_error` is the symbol's, if that is known.

    The table takes a symbol's time, so a data symbol steers with the one before.
    """
    error = (phase_error if lock.known else data_error(loop)) << FRACTION_BITS
    row = magnitude >> MAGNITUDE_BITS - TABLE_MAGNITUDE_BITS
    column = (derotated(loop, phase) >> loop.table_shift) % 2**TABLE_PHASE_BITS
    loop.decided, loop.was_data = loop.table[row << TABLE_PHASE_BITS | column], not lock.known

    step = bandwidths.STEPS - 1 + widening if widening else lock.bandwidth_step
    frequency = loop.frequency + (error >> loop.integral[lock.known, step])
    turn = loop.frequency + (error >> loop.proportional[lock.known, step])
    estimate = loop.estimate + (turn >> FRACTION_BITS - ESTIMATE_FRACTION_BITS)
    # Every other superframe is negated.
    estimate += lock.ends * HALF_TURN << ESTIMATE_FRACTION_BITS
    loop.estimate = estimate % 2 ** (PHASE_BITS + ESTIMATE_FRACTION_BITS) * lock.keep_tracking
    loop.frequency = wrapped(frequency, FREQUENCY_BITS) * lock.keep_tracking
