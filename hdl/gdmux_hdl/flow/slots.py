"""The slot counter that paces a serial core."""

from collections.abc import Sequence
from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value

from .core import data_and_last
from .logic import lookup, register


class Slots:
    """Steps through `period` slots, and waits for a beat of `i` in each slot of `takes`.

    A frame ends at `last` or at its last slot, whichever comes first. After an early `last` the
    remaining slots run on zeros, so the carriers never lose their place.

    All that it offers describes the step of the clock before: whether there was one (`stepped`),
    its `data` (zero if it took none), and whether its frame has had a `misplaced` last so far.
    """

    def __init__(self, m: Module, i: Any, period: int, takes: Sequence[int]) -> None:
        self._m, self._period = m, period
        self._payload, last = data_and_last(i)
        wanted = Signal(init=0 in takes)
        self._step = step = Signal(name="stepping")
        self._took = took = wanted & i.valid
        self._slot = slot = Signal(range(max(period, 2)), name="slot")
        plus_one = Signal(len(slot) + 1, name="slot_plus_one")
        # A register before any wire: then the Verilog calls registers by their own names.
        with m.If(step):
            m.d.sync += slot.eq(Mux(slot == period - 1, 0, plus_one[: len(slot)]))
        self.stepped = Signal(name="stepped")
        self.misplaced = Signal(name="misplaced")
        m.d.comb += [i.ready.eq(wanted), step.eq(~wanted | i.valid), plus_one.eq(slot + 1)]
        m.d.sync += self.stepped.eq(step)
        wanted_next = lookup(slot, [(k + 1) % period in takes for k in range(period)])
        if last is not None:
            ended = Signal()
            ended_next = (ended | took & last) & (slot != period - 1)
            wanted_next &= ~ended_next
            with m.If(step):
                m.d.sync += ended.eq(ended_next)
                wrong = took & (last ^ (slot == takes[-1]))
                m.d.sync += self.misplaced.eq(self.misplaced & (slot != 0) | wrong)
        with m.If(step):
            m.d.sync += wanted.eq(wanted_next)

    def data(self, width: int = 0) -> Value:
        """The step's beat, filled up to `width` with zeros."""
        symbol = register(self._m, Mux(self._took, self._payload, 0), "symbol")
        return Cat(symbol, Const(0, max(width - len(symbol), 0)))

    def held(self) -> Value:
        """The last beat taken."""
        return register(self._m, self._payload, "held", self._took)

    def among(self, slots: Sequence[int], name: str) -> Value:
        """Whether there was a step, in one of `slots`."""
        flag = Signal(name=name)
        table = [k in slots for k in range(self._period)]
        self._m.d.sync += flag.eq(self._step & lookup(self._slot, table))
        return flag

    def number(self, name: str) -> Value:
        """The step's slot."""
        return register(self._m, self._slot, name)

    def table(self, entries: dict[int, int], name: str) -> Value:
        """The step's entry; anything in a slot that has none."""
        filled = [min(entries.values())]
        for k in range(self._period):
            filled.append(entries.get(k, filled[-1]))
        return register(self._m, lookup(self._slot, filled[1:]), name)
