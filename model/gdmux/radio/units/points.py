"""From magnitude and phase back to I and Q, on the receiver's scale and the right way round."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...algebra.field import Array
from ..waveform import Waveform
from .cordic import MAGNITUDE_UNIT, PHASE_BITS
from .records import compiled, record, zeros
from .status import LockState, Status

QUARTER = 1 << PHASE_BITS - 2
_TABLE_UNIT = 256


def marker_phase(waveform: Waveform) -> int:
    return round(np.angle(waveform.marker_point) / np.pi * 2 * QUARTER) % (4 * QUARTER)


def product_shift(waveform: Waveform) -> int:
    return (MAGNITUDE_UNIT * _TABLE_UNIT // waveform.modem.unit).bit_length() - 1


@cache
def cosines(waveform: Waveform) -> list[int]:
    """Over a quarter turn, half a step on: backwards, they are then the sines."""
    modem = waveform.modem
    ideal = modem.points[waveform.framing.marker_labels[0]] * modem.unit
    # Short words round the constellation's scale visibly. One less keeps the usual table in a byte.
    amplitude = abs(waveform.marker_point / ideal) * _TABLE_UNIT - 1
    return (
        np.rint(amplitude * np.cos((np.arange(QUARTER) + 0.5) / QUARTER * np.pi / 2))
        .astype(int)
        .tolist()
    )


@dataclass
class PolarToPoint:
    cosines: Sequence[int]
    marker: int
    shift: int
    magnitude: int = 0
    phase: int = 0
    wanted: int = 0
    """Whether the next tick's point is no pilot."""
    was_locked: int = 0
    locked: int = 0
    point: Array = zeros(2)
    """The symbol before, or zero without a lock."""


def start(waveform: Waveform) -> PolarToPoint:
    return record(PolarToPoint(cosines(waveform), marker_phase(waveform), product_shift(waveform)))


@compiled
def _cosine(points: PolarToPoint, phase: int) -> int:
    quadrant, step = phase // QUARTER % 4, phase % QUARTER
    size = points.cosines[QUARTER - 1 - step if quadrant % 2 else step]
    return -size if quadrant == 1 or quadrant == 2 else size


@compiled
def tick(points: PolarToPoint, magnitude: int, angle: int, lock: Status) -> None:
    points.locked = points.was_locked
    for axis in range(2):
        product = points.magnitude * _cosine(points, points.phase - axis * QUARTER)
        points.point[axis] = (product >> points.shift) * points.locked
    points.magnitude = magnitude
    points.phase = points.marker + (~angle if lock.inverted else angle)
    points.wanted, points.was_locked = not lock.pilot, lock.state == LockState.TRACK
