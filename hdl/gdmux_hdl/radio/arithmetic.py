"""Signed arithmetic that the modem's units share."""

from collections.abc import Sequence

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value, signed

from ..flow.logic import choose, cut, lookup, register, saturated, wire

Pair = Sequence[Value]
"""I and Q."""


def state(m: Module, value: Value, name: str, when: Value) -> Signal:
    """A register that reset clears."""
    signal = Signal(value.shape(), name=name)
    with m.If(when):
        m.d.sync += signal.eq(value)
    return signal


def axes(name: str) -> tuple[str, str]:
    return f"{name}_i", f"{name}_q"


def registers(m: Module, pair: Pair, name: str, when: Value | None = None) -> list[Signal]:
    return [register(m, value, own, when) for value, own in zip(pair, axes(name), strict=True)]


def saturated_pair(m: Module, pair: Pair, bits: int, name: str) -> list[Value]:
    return [saturated(m, value, bits, own) for value, own in zip(pair, axes(name), strict=True)]


def plus_or_minus(a: Value, b: Value, minus: Value) -> Value:
    """One adder, whose carry comes in through a bit below."""
    b = cut(b, len(a)) if b.shape().signed else Cat(b, Const(0, len(a) - len(b)))
    return (Cat(Const(1), a) + Cat(minus, b ^ minus.replicate(len(a))))[1 : len(a) + 1]


def products(m: Module, a: Pair, b: Pair, when: Value | None, name: str) -> list[Value]:
    """Of a and b on each axis, which hold in the clocks with `when`.

    With `when`, one multiplier serves both, so they must have held in the clock before too.
    """
    if when is None:
        return [x * y for x, y in zip(a, b, strict=True)]
    x, y = (pair[0] if pair[0] is pair[1] else Mux(when, pair[1], pair[0]) for pair in (a, b))
    shared = wire(m, x * y, f"{name}_shared")
    return [register(m, shared, f"{name}_early"), shared]


class LoopGain:
    """A shift to the left by `lefts[bandwidth_step]`, as a choice among those that occur."""

    def __init__(self, lefts: Sequence[int]) -> None:
        self._lefts, self._distinct = lefts, sorted(set(lefts))
        self.greatest = len(self._distinct) - 1
        """The choice of the greatest gain."""

    def choice(self, bandwidth_step: Value) -> Value:
        return lookup(bandwidth_step, list(map(self._distinct.index, self._lefts)))

    def applied(self, value: Value, choice: Value) -> Value:
        shape = signed(len(value) + self._distinct[-1])
        options = [cut(Cat(Const(0, left), value), shape.width) for left in self._distinct]
        return choose(choice, options)
