"""Automatic gain control. It integrates in decibels, so it is as quick at any level.

While searching, it levels the mean size of all symbols. From the first marker on it goes by the
markers and pilots alone, whose size does not depend on the data.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...algebra.field import Array
from ..waveform import Waveform
from . import bandwidths
from .cordic import MAGNITUDE_UNIT
from .records import Pair, compiled, record, saturated, zeros
from .status import LockState, Status

SCALED_BITS = 13
PRODUCT_SHIFT = 12
INDEX_BITS, FRACTION_BITS = 9, 9
_STEPS_AN_OCTAVE = 64
FACTORS = np.rint(2 ** (14.5 + (np.arange(-(2**INDEX_BITS), 0) + 1) / _STEPS_AN_OCTAVE)).astype(int)
MIDDLE = 1 << INDEX_BITS + FRACTION_BITS - 1

ERROR_SHIFT = 4
"""With it and a gain of 1, each symbol takes away about a sixth of the error."""


def targets(waveform: Waveform) -> tuple[int, int]:
    """The magnitudes that it holds: the mean of all points, and that of the known ones."""
    sizes = np.abs(waveform.modem.points) * MAGNITUDE_UNIT
    return round(sizes.mean()), round(sizes[waveform.framing.marker_labels[0]])


@dataclass
class Amplifier:
    factors: Array
    entry: int = 0
    factor: int = 0
    product: Array = zeros(2)
    scaled: Array = zeros(2)


def start_amplifier() -> Amplifier:
    return record(Amplifier(FACTORS))


@compiled
def amplify(amplifier: Amplifier, sample: Pair, level: int) -> None:
    for axis in range(2):
        amplifier.scaled[axis] = saturated(amplifier.product[axis] >> PRODUCT_SHIFT, SCALED_BITS)
        amplifier.product[axis] = sample[axis] * amplifier.factor
    amplifier.factor = amplifier.entry
    amplifier.entry = amplifier.factors[level >> FRACTION_BITS]


@dataclass
class GainLoop:
    mean_target: int
    known_target: int
    shifts: Sequence[int] = bandwidths.GAIN
    level: int = MIDDLE


def start_loop(waveform: Waveform) -> GainLoop:
    return record(GainLoop(*targets(waveform)))


@compiled
def adjust(loop: GainLoop, newest: int, current: int, lock: Status) -> None:
    """The `newest` magnitude is a marker's length ahead of the `current` one."""
    if lock.state == LockState.SEARCH:
        error = loop.mean_target - newest
    else:
        error = (loop.known_target - current) * lock.known
    level = loop.level + (error << ERROR_SHIFT - loop.shifts[lock.bandwidth_step])
    if 0 <= level < 2 * MIDDLE:
        loop.level = level
