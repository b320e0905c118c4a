"""The equaliser: a symbol-spaced transversal filter, adapted by the signed-regressor LMS algorithm.

Each tap moves by the error times the conjugate signs of its input, which takes no multiplier
(N. J. Bershad, "On the optimum data nonlinearity in LMS adaptation", IEEE Trans. ASSP 34(1), 1986).
The filter stands before the carrier loop, as in D. D. Falconer, "Jointly adaptive equalization and
carrier recovery in two-dimensional digital communication systems", Bell Syst. Tech. J. 55(3), 1976.

One tap, the *cursor*, stays at 1. Gain and phase thus belong to their own loops alone, and the
main path cannot move to another tap. The others are zero while the demodulator searches, so nothing
wanders in noise or silence, and a filter that diverges loses the lock and starts again.
"""

from dataclasses import dataclass

from ...algebra.field import Array
from ..options import MAX_TAPS
from . import adaptation, cordic, search
from .matched import POINT_BITS
from .records import Pair, compiled, record, saturated, wrapped, zeros

WEIGHT_FRACTION_BITS = adaptation.CHANGE_FRACTION_BITS
WEIGHT_BITS = WEIGHT_FRACTION_BITS + 2
COEFFICIENT_FRACTION_BITS = 9
"""The bits of a weight that the filter uses."""
DELAY = 5
"""The ticks that it takes beyond its own and the precursors'."""
LOOP_DELAY = (DELAY + 1) + (cordic.DELAY + 1) + (search.DELAY + 1) + adaptation.DELAY
"""The ticks from a point's coming in to the change that its error asks for."""

_RING = 128


def precursors(taps: int) -> int:
    """The taps before the cursor. Echoes come late, so most are after it."""
    return max(taps // 8, int(taps > 2))


def delay(taps: int) -> int:
    """In symbols. The cursor alone needs no filter."""
    return DELAY + 1 + precursors(taps) if taps > 1 else 0


@dataclass
class Equaliser:
    taps: int
    cursor: int
    weights: Array = zeros(2, MAX_TAPS)
    """For each axis, the newest point's first. The cursor's stays 0, and counts as 1."""
    line: Array = zeros(2, 2 * _RING)
    """Each point is in it twice, so that any window lies in one piece."""
    newest: int = 0
    totals: Array = zeros(2, DELAY)
    point: Array = zeros(2)


def start(taps: int) -> Equaliser:
    return record(Equaliser(taps, precursors(taps)))


@compiled
def _adapt(equaliser: Equaliser, change: Pair, keeps: int) -> None:
    """The signs of a point name its quadrant, and `change` is turned back by that."""
    then = equaliser.newest + LOOP_DELAY
    old_i, old_q = equaliser.line[0][then:], equaliser.line[1][then:]
    real, imaginary = equaliser.weights[0], equaliser.weights[1]
    for k in range(equaliser.taps):
        is_odd, is_below = (old_i[k] < 0) != (old_q[k] < 0), old_q[k] < 0
        x, y = (change[1], -change[0]) if is_odd else (change[0], change[1])
        real[k] = wrapped(real[k] + (-x if is_below else x), WEIGHT_BITS) * keeps
        imaginary[k] = wrapped(imaginary[k] + (-y if is_below else y), WEIGHT_BITS) * keeps
    real[equaliser.cursor] = imaginary[equaliser.cursor] = 0


@compiled
def _filtered(equaliser: Equaliser) -> Pair:
    i, q = equaliser.line[0][equaliser.newest :], equaliser.line[1][equaliser.newest :]
    total_i = i[equaliser.cursor] << COEFFICIENT_FRACTION_BITS
    total_q = q[equaliser.cursor] << COEFFICIENT_FRACTION_BITS
    for k in range(equaliser.taps):
        real = equaliser.weights[0, k] >> WEIGHT_FRACTION_BITS - COEFFICIENT_FRACTION_BITS
        imaginary = equaliser.weights[1, k] >> WEIGHT_FRACTION_BITS - COEFFICIENT_FRACTION_BITS
        total_i += real * i[k] - imaginary * q[k]
        total_q += real * q[k] + imaginary * i[k]
    return total_i >> COEFFICIENT_FRACTION_BITS, total_q >> COEFFICIENT_FRACTION_BITS


@compiled
def tick(equaliser: Equaliser, point: Pair, change: Pair, keep_tracking: int) -> None:
    newest = equaliser.newest = (equaliser.newest - 1) % _RING
    for axis in range(2):
        equaliser.line[axis, newest] = equaliser.line[axis, newest + _RING] = point[axis]
    _adapt(equaliser, change, keep_tracking)
    totals = _filtered(equaliser)
    for axis in range(2):
        equaliser.point[axis] = saturated(equaliser.totals[axis, DELAY - 1], POINT_BITS)
        for k in range(DELAY - 1, 0, -1):
            equaliser.totals[axis, k] = equaliser.totals[axis, k - 1]
        equaliser.totals[axis, 0] = totals[axis]
