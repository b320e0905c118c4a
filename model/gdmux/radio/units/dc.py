"""DC removal: a first-order high-pass filter, whose corner falls with the bandwidth step."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...algebra.field import Array
from ..waveform import SAMPLE_BITS
from . import bandwidths
from .records import Pair, compiled, record, saturated, zeros

FRACTION_BITS = max(bandwidths.DC)


@dataclass
class DcBlocker:
    shifts: Sequence[int] = bandwidths.DC
    level: Array = zeros(2)
    centred: Array = zeros(2)


def start() -> DcBlocker:
    return record(DcBlocker())


@compiled
def tick(dc: DcBlocker, sample: Pair, bandwidth_step: int) -> None:
    for axis in range(2):
        level = dc.level[axis]
        dc.level[axis] = level + (dc.centred[axis] << FRACTION_BITS - dc.shifts[bandwidth_step])
        dc.centred[axis] = saturated(sample[axis] - (level >> FRACTION_BITS), SAMPLE_BITS)
