"""From I and Q to magnitude and phase, by CORDIC in its vectoring mode.

J. E. Volder, "The CORDIC trigonometric computing technique", IRE Trans. Electron. Comput., 1959.
After it, turning a symbol is a subtraction.
"""

from dataclasses import dataclass
from math import atan, tau

from ...algebra.field import Array
from .records import Pair, compiled, record, zeros

ITERATIONS = 9
GUARD_BITS = 2
ANGLE_BITS, PHASE_BITS, MAGNITUDE_BITS = 13, 10, 10
MAGNITUDE_SHIFT = GUARD_BITS + 1
MAGNITUDE_UNIT = 512
HALF_TURN = 1 << PHASE_BITS - 1
ANGLES = tuple(round(atan(2.0**-k) / tau * 2**ANGLE_BITS) for k in range(ITERATIONS))
DELAY = 3
"""The symbols that it takes beyond its own."""


@dataclass
class Cordic:
    magnitudes: Array = zeros(DELAY)
    phases: Array = zeros(DELAY)
    magnitude: int = 0
    phase: int = 0


def start() -> Cordic:
    return record(Cordic())


@compiled
def polar(i: int, q: int) -> Pair:
    """The magnitude is 0.82 of the true one. The phase is a share of a whole turn."""
    x, y, angle = i << GUARD_BITS, q << GUARD_BITS, 0
    if i < 0:
        x, y, angle = ~x, ~y, 1 << ANGLE_BITS - 1
    for k in range(ITERATIONS):
        turn = 1 if y >= 0 else -1
        x, y, angle = x + turn * (y >> k), y - turn * (x >> k), angle + turn * ANGLES[k]
    magnitude = min(x >> MAGNITUDE_SHIFT, 2**MAGNITUDE_BITS - 1)
    return magnitude, (angle >> ANGLE_BITS - PHASE_BITS) % 2**PHASE_BITS


@compiled
def tick(cordic: Cordic, point: Pair) -> None:
    cordic.magnitude, cordic.phase = cordic.magnitudes[DELAY - 1], cordic.phases[DELAY - 1]
    for k in range(DELAY - 1, 0, -1):
        cordic.magnitudes[k], cordic.phases[k] = cordic.magnitudes[k - 1], cordic.phases[k - 1]
    cordic.magnitudes[0], cordic.phases[0] = polar(point[0], point[1])
