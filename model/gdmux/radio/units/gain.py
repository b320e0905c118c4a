"""Automatic gain control. It integrates in decibels, so it is as quick at any level.

While searching, it levels the mean size of all symbols. From the first marker on it goes by the
markers and pilots alone, whose size does not depend on the data.

With an equaliser it also follows a gain that moves. After a long run of pilots that were all too
loud or all too faint, the next counts in full: the variable step of R. W. Harris, D. M. Chabries
and F. A. Bishop, IEEE Trans. ASSP 34(2), 1986.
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
LONG_RUN = 7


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
    follows: int
    """Whether it hurries after a gain that moves."""
    shifts: Sequence[int] = bandwidths.GAIN
    level: int = MIDDLE
    was_loud: int = 0
    run: int = 0
    """The pilots in a row that were off the same way as the one before."""


def start_loop(waveform: Waveform, taps: int = 0) -> GainLoop:
    return record(GainLoop(*targets(waveform), taps > 0))


@compiled
def adjust(loop: GainLoop, newest: int, current: int, lock: Status) -> None:
    """The `newest` magnitude is a marker's length ahead of the `current` one."""
    if lock.state == LockState.SEARCH:
        error = loop.mean_target - newest
    else:
        error = (loop.known_target - current) * lock.known
    hurries = lock.pilot and loop.run == LONG_RUN
    level = loop.level + (
        error << ERROR_SHIFT - (0 if hurries else loop.shifts[lock.bandwidth_step])
    )
    if lock.pilot and loop.follows:
        loop.run = min(loop.run + 1, LONG_RUN) if (error < 0) == loop.was_loud else 0
        loop.was_loud = error < 0
    if 0 <= level < 2 * MIDDLE:
        loop.level = level
