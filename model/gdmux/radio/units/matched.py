"""The matched filter. It is shorter than the pulse, so its taps are the least-squares (Wiener)
ones, which take out most of the interference that plain truncation would leave."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np

from ...algebra.field import Array
from ..waveform import SAMPLES_A_SYMBOL, Waveform, root_raised_cosine
from .records import Pair, compiled, padded, record, saturated, zeros

TAP_BITS = 10
POINT_BITS = 12
DELAY = 6
"""The ticks that it takes beyond that of its window."""

RING = 64
# In each sample, where Es/N0 is 20 dB.
_NOISE = SAMPLES_A_SYMBOL / 100


def taps(waveform: Waveform) -> list[int]:
    """They are symmetric."""
    count = SAMPLES_A_SYMBOL * max(ceil(2.8 / waveform.rolloff - 1e-9), 4)
    pulse = root_raised_cosine(waveform.rolloff, waveform.span)
    # Each symbol's pulse as the filter's window sees it, the wanted one in the middle.
    starts = SAMPLES_A_SYMBOL * np.arange(2 * waveform.span + 1) + (len(pulse) - count) // 2
    seen = np.pad(pulse, len(pulse))[starts[:, None] + np.arange(count)]
    best = np.linalg.solve(seen.T @ seen + _NOISE * np.eye(count), seen[waveform.span])
    half = np.rint(best[: count // 2] * 2**TAP_BITS).astype(int).tolist()
    return half + half[::-1]


@dataclass
class MatchedFilter:
    taps: Sequence[int]
    count: int
    ring: Array = zeros(2, 2 * RING)
    """Each sample is in it twice, so that any window lies in one piece."""
    newest: int = 0
    filtered: Array = zeros(2)


def start(waveform: Waveform) -> MatchedFilter:
    own = taps(waveform)
    return record(MatchedFilter(padded(own, RING), len(own)))


@compiled
def tick(matched: MatchedFilter, sample: Pair) -> None:
    newest = matched.newest = (matched.newest + 1) % RING
    stop = newest + RING - DELAY + 1
    for axis in range(2):
        matched.ring[axis, newest] = matched.ring[axis, newest + RING] = sample[axis]
        window, total = matched.ring[axis][stop - matched.count : stop], 0
        for k in range(len(window)):
            total += matched.taps[k] * window[k]
        matched.filtered[axis] = saturated(total >> TAP_BITS, POINT_BITS)
