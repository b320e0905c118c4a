# amaranth: UnusedElaboratable=no
"""The decoder's sense of time: a label's slot in its frame, and the sweeps that follow a frame."""

from amaranth.hdl import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from gdmux.link.soft.chase import Chase

from ...flow.logic import register
from ...flow.probes import drive
from . import ports


class LabelSlots(wiring.Component):
    """Takes a `label` whenever it is `offered`, and counts them into frames. One that is marked
    `first` always starts a new frame."""

    latency = 1

    def __init__(self, chase: Chase) -> None:
        self._count, label = chase.slots, ports.soft_label(chase.modem)
        inputs = {"label": In(label), "offered": In(1), "first": In(1)}
        super().__init__(inputs | {"o": Out(ports.slotted(chase))})

    def elaborate(self, platform: object) -> Module:
        m, o, count = Module(), self.o, self._count
        drive(m, o.newest, register(m, self.label.as_value(), "newest"))
        m.d.sync += o.valid.eq(self.offered)
        m.d.sync += o.last.eq(self.offered & ~self.first & (o.slot == count - 2))
        with m.If(self.offered):
            m.d.sync += o.slot.eq(Mux(self.first | (o.slot == count - 1), 0, o.slot + 1))
        return m


class Sweep:
    """Counts from 0 in the `count` clocks after each `start`, and is `active` in those."""

    def __init__(self, m: Module, start: Value, count: int, name: str) -> None:
        self.index = Signal(range(max(count, 2)), name=f"{name}_index", reset_less=True)
        self.active, self.last = Signal(name=name), Signal(name=f"{name}_last")
        ending = start if count == 1 else self.active & (self.index == count - 2)
        m.d.sync += [
            self.index.eq(Mux(start, 0, self.index + 1)),
            self.active.eq(start | (self.active & ~self.last)),
            self.last.eq(ending),
        ]
