"""Keeps a weak code from "correcting" what a stuck line gives into a frame that was never sent.

A stuck line gives a frame of equal bits, and before and after it, frames that are partly so. None
of them is corrected: a frame is *doubted* if it is not exactly valid, and the line stands still
when its verdict falls. The doubt lasts until an exactly valid frame comes, or the lock is lost.

The transmitter has no rule to keep. An exactly valid frame is never doubted, and a frame of equal
bits is never valid, because the last carrier's pilot is not 0.
"""

import numpy as np

from .parameters import Bridge
from .recovery import Phase


def is_watched(bridge: Bridge) -> bool:
    """A strong code refuses these frames by itself, and is spared the logic."""
    line = bridge.line
    stuck = np.repeat([[0], [1]], line.frame_bits, axis=1)
    _, refused, _ = line.correct(stuck, bridge.correct)
    return bridge.correct > 0 and (bridge.is_weak or not refused.all())


def still_bits(bridge: Bridge, verdict_clocks: int) -> int:
    """The equal bits that make a line still, for a verdict so long after its frame's last bit.

    A frame is miscorrected only if more than G - `correct` symbols are wrong. So a line that
    stuck early enough for that has given at least this many by the verdict.
    """
    longest_bit = bridge.clocks_per_bit + Phase(bridge.clocks_per_bit).step
    in_frame = (bridge.scheme.guard - bridge.correct) * bridge.scheme.field.m + 1
    return in_frame + (verdict_clocks - 1) // longest_bit


class StuckLineRule:
    def __init__(self, still_bits: int) -> None:
        self._still_bits = still_bits
        self._level, self._run, self._doubted = 0, 1, False

    def hear(self, bit: int) -> None:
        self._level, self._run = bit, self._run + 1 if bit == self._level else 1

    def doubts(self, exact: bool, aligned: bool) -> bool:
        """To be asked of every frame, at its verdict."""
        still = self._run >= self._still_bits
        self._doubted = not exact and (still or (self._doubted and aligned))
        return self._doubted
