# amaranth: UnusedElaboratable=no
"""CORDIC in its vectoring mode, on as few adders as the steps between two symbols allow."""

from typing import NamedTuple

from amaranth.hdl import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib.wiring import In, Out

from gdmux.radio.units.cordic import (
    ANGLE_BITS,
    ANGLES,
    DELAY,
    GUARD_BITS,
    ITERATIONS,
    MAGNITUDE_BITS,
    MAGNITUDE_SHIFT,
    PHASE_BITS,
)
from gdmux.radio.units.matched import POINT_BITS

from ...flow.logic import choose, cut, lookup, saturated, wire
from ...flow.probes import drive
from ..arithmetic import plus_or_minus, state
from .unit import POLAR, Unit, cartesian, pair_of

# A corner is √2 times as far out as an axis, and the rotations add a factor of 1.65.
_BITS = POINT_BITS + GUARD_BITS + 2
_LEAST_STEPS = 3


class _Vector(NamedTuple):
    x: Value
    y: Value
    angle: Value


def _lane(m: Module, symbol: Value, given: _Vector, iterations: range, name: str) -> _Vector:
    """Does its first iteration on `given` with the symbol's tick, and one more on each step."""
    shapes = signed(_BITS), signed(_BITS), ANGLE_BITS
    own = _Vector(
        *(Signal(s, name=f"{name}_{n}") for s, n in zip(shapes, _Vector._fields, strict=True))
    )
    x, y, angle = (
        wire(m, Mux(symbol, new, old), f"{old.name}_before")
        for new, old in zip(given, own, strict=True)
    )
    turn = Signal(range(max(len(iterations), 2)), name=f"{name}_turn")
    clockwise = ~y[-1]
    x_part, y_part = (
        choose(turn, [cut(v.shift_right(k), _BITS) for k in iterations]) for v in (x, y)
    )
    with m.If(symbol | turn.any()):
        m.d.sync += [
            own.x.eq(plus_or_minus(x, y_part, ~clockwise)),
            own.y.eq(plus_or_minus(y, x_part, clockwise)),
            own.angle.eq(
                plus_or_minus(angle, lookup(turn, [ANGLES[k] for k in iterations]), ~clockwise)
            ),
            turn.eq(Mux(turn == len(iterations) - 1, 0, turn + 1)),
        ]
    return own


class Cordic(Unit):
    """From the point `i`, which need hold only with the tick, to its magnitude and phase.

    With a `fold`, its ticks must be that many times as far apart as other units'. After a reset,
    `o` means nothing until the first point has come through.
    """

    delay = DELAY + 1

    def __init__(self, fold: int) -> None:
        self._fold = fold
        super().__init__(i=In(cartesian(POINT_BITS)), o=Out(POLAR))

    def elaborate(self, platform: object) -> Module:
        m, left = Module(), self.i.re[-1]
        x, y = (cut(v.shift_left(GUARD_BITS), _BITS) ^ left.as_signed() for v in pair_of(self.i))
        vector, each = _Vector(x, y, left.shift_left(ANGLE_BITS - 1)), _LEAST_STEPS * self._fold
        lanes = [range(ITERATIONS)[at : at + each] for at in range(0, ITERATIONS, each)]
        for number, iterations in enumerate(lanes):
            vector = _lane(m, self.tick, vector, iterations, f"lane_{number}")
        magnitude = saturated(m, vector.x[MAGNITUDE_SHIFT:], MAGNITUDE_BITS, "magnitude")
        word = Cat(magnitude, vector.angle[-PHASE_BITS:])
        for wait in range(self.delay - len(lanes)):
            word = state(m, word, f"polar_{wait}", self.tick)
        drive(m, self.o.magnitude, word[:MAGNITUDE_BITS])
        drive(m, self.o.phase, word[MAGNITUDE_BITS:])
        return m
