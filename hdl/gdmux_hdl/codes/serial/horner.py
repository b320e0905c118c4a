"""Horner's rule for a block's value at many points, a symbol a clock: syndromes, despreading."""

from collections.abc import Sequence

import numpy as np
from amaranth.hdl import Cat, Module, Mux, Signal, Value

from gdmux import Field

from ...flow.logic import linear, register, wire, xor
from .constants import Linear, scaling, scalings, symbols_of
from .stalling import Stalling


def horner_register(
    m: Module,
    field: Field,
    point: int,
    addend: Value,
    first: Value,
    name: str,
    when: Value | None = None,
) -> Signal:
    """In each clock, or each with `when`: itself times `point`, plus `addend`. With `first`, it
    starts from zero."""
    total = Signal(field.m, name=name, reset_less=True)
    value = Mux(first, 0, linear(scaling(field, point), total)) ^ addend
    m.d.sync += total.eq(value if when is None else Mux(when, value, total))
    return total


class Horner:
    """For each of `points`, its weight times the block's polynomial there, highest power first.

    `element` says which field element a symbol stands for.
    """

    def __init__(
        self,
        field: Field,
        points: Sequence[int],
        weights: Sequence[int],
        element: Linear = np.asarray,
    ) -> None:
        self._field, self._points = field, points
        self._rows = scalings(field, weights, element, np.asarray)

    def _addends(self, m: Module, symbol: Value, name: str) -> list[Value]:
        """The weighted symbols, a clock later.

        If their bits are many different sums, each is left as one term for every four bits of the
        symbol, since there are only so many of those.
        """
        masks = [0xF << at for at in range(0, len(symbol), 4)]
        pieces = [[row & mask for mask in masks if row & mask] for row in self._rows]
        subsums = sorted({subsum for row in pieces for subsum in row})
        if len(set(self._rows)) <= len(subsums):
            pieces, subsums = [[row] for row in self._rows], sorted(set(self._rows))
        bits = dict(
            zip(subsums, register(m, linear(subsums, symbol), f"{name}_input"), strict=True)
        )
        return symbols_of([xor([bits[subsum] for subsum in row]) for row in pieces], len(symbol))

    def passing(self, stalling: Stalling, symbol: Value, step: Value, last: Value) -> list[Value]:
        """The syndromes, not registered, one clock after the last `symbol`. The last point's is
        named `syndrome_0`.

        `step` is high a clock after each symbol, and `last` with the last of those steps.
        """
        m, totals, values = stalling.m, [], []
        addends = self._addends(m, symbol, "weighted")
        numbers = reversed(range(len(addends)))
        for number, point, addend in zip(numbers, self._points, addends, strict=True):
            total = Signal(self._field.m, name=f"partial_syndrome_{number}", reset_less=True)
            value = linear(scaling(self._field, point), total) ^ addend
            totals.append(total)
            values.append(wire(m, value, f"syndrome_{number}"))
        stalling.update(Cat(totals).eq(Mux(last | stalling.fresh, 0, Cat(values))), step)
        return values

    def registered(self, m: Module, symbol: Value, first: Value) -> list[Value]:
        """The values, in their registers, two clocks after the last `symbol`.

        A block's symbols must come on consecutive clocks. `first` is high a clock after its first.
        """
        terms = zip(self._points, self._addends(m, symbol, "users"), strict=True)
        return [
            horner_register(m, self._field, point, addend, first, f"user_{number}")
            for number, (point, addend) in enumerate(terms)
        ]
