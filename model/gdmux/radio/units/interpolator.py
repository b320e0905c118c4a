"""The piecewise-parabolic interpolator.

L. Erup, F. M. Gardner and R. A. Harris, "Interpolation in digital modems, part II", IEEE Trans.
Commun. 41(6), 1993.

Between samples x0 and x1 it gives x0 + μ·(x1 − x0) + α·μ·(1 − μ)·(x0 + x1 − x[−1] − x2). At four
samples a symbol the best α is a little over a quarter.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from ...algebra.field import Array
from .matched import POINT_BITS
from .records import Pair, compiled, record, saturated, zeros

MU_BITS, BOW_BITS = 5, 8
_ALPHA = 0.27
BOWS = [
    round(_ALPHA * mu * (1 - mu) * 2**BOW_BITS)
    for mu in (n / 2**MU_BITS for n in range(2**MU_BITS))
]
DELAY = 3
"""The ticks from a μ to the point that it gives."""


@dataclass
class Interpolator:
    bows: Sequence[int]
    window: Array = zeros(2, 3)
    """For each axis, the newest sample first."""
    mu: int = 0
    foot: Array = zeros(2)
    slope: Array = zeros(2)
    curve: Array = zeros(2)
    total: Array = zeros(2)
    point: Array = zeros(2)
    earlier: Array = zeros(2)
    midpoint: Array = zeros(2)
    """`point` as it was half a symbol ago."""


def start() -> Interpolator:
    return record(Interpolator(BOWS))


@compiled
def tick(it: Interpolator, sample: Pair, mu: int) -> None:
    for axis in range(2):
        it.midpoint[axis], it.earlier[axis] = it.earlier[axis], it.point[axis]
        it.point[axis] = saturated(it.total[axis], POINT_BITS)
        line = it.slope[axis] * it.mu << BOW_BITS - MU_BITS
        it.total[axis] = it.foot[axis] + (line + it.curve[axis] * it.bows[it.mu] >> BOW_BITS)
        after = sample[axis]
        x1, x0, before = it.window[axis, 0], it.window[axis, 1], it.window[axis, 2]
        it.foot[axis], it.slope[axis], it.curve[axis] = x0, x1 - x0, x0 + x1 - before - after
        it.window[axis, 0], it.window[axis, 1], it.window[axis, 2] = after, x1, x0
    it.mu = mu
