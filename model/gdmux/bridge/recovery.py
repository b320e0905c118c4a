"""Clock and data recovery by oversampling: a bang-bang phase detector with a dead zone.

A counter runs at the nominal bit rate, and the line is sampled when it reaches zero. An edge within
a quarter of a bit of that instant moves the instant away. Any other edge changes nothing, so jitter
of up to a quarter of a bit does not move it at all. Two rules keep noise from moving it far: an
edge counts only between steady levels, and the bits after a move cannot cause another.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..algebra.field import Array

SYNCHRONISER_STAGES = 2
STEADY_SAMPLES = 3
HOLD_OFF_BITS = 4

# From a sample on the line to the clock in which it is judged, or taken as a bit.
SAMPLE_DELAY = SYNCHRONISER_STAGES + STEADY_SAMPLES


@dataclass(frozen=True)
class Phase:
    """The loop's constants, in clocks."""

    clocks_per_bit: int

    @property
    def zone(self) -> int:
        """An edge is too near within this of the sampling instant, on either side."""
        return (self.clocks_per_bit + 2) // 4

    @property
    def step(self) -> int:
        """How far such an edge moves the instant."""
        return self.clocks_per_bit // 4


def _steady_edges(samples: Array) -> Array:
    """For each sample, whether a steady level starts there, after the other steady level."""
    padded = np.pad(samples, STEADY_SAMPLES)
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * STEADY_SAMPLES)[: len(samples)]
    before, after = windows[:, :STEADY_SAMPLES].sum(1), windows[:, STEADY_SAMPLES:].sum(1)
    return np.abs(before.astype(int) - after.astype(int)) == STEADY_SAMPLES


def recovered_bits(line: Array, clocks_per_bit: int) -> Iterator[tuple[int, int]]:
    """For the `line` in each clock from a reset: each bit, after the clock in which it is given."""
    phase = Phase(clocks_per_bit)
    zone, step = phase.zone, phase.step
    samples = np.pad(line, (SAMPLE_DELAY, 0))
    count, holding, move = clocks_per_bit - 1, 0, 0
    each = zip(range(len(line)), samples.tolist(), _steady_edges(samples).tolist(), strict=False)
    for clock, sample, edge in each:
        late, early = count < zone, count >= clocks_per_bit - zone
        too_near = edge and not holding and (late or early)
        if count:
            count -= 1
        else:
            yield clock + 1, sample
            count, holding, move = clocks_per_bit - 1 + move, max(holding - 1, 0), 0
        if too_near:
            holding, move = HOLD_OFF_BITS, step if late else -step
