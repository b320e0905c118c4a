# amaranth: UnusedElaboratable=no
"""The paper's mux and demux: its boxes in a row, and the count of the slots, k, beside them."""

from collections.abc import Sequence
from typing import Any

from amaranth.hdl import Module, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from gdmux import Scheme

from ...flow.core import Engine, with_last
from ...flow.logic import delay, delay_valid
from ...flow.probes import output_port
from ...flow.slots import Slots
from .despreading import Despreader
from .leaders import LeaderSelector
from .recovery import FrobeniusRecovery
from .spreading import Spreader


def _pace(m: Module, part: wiring.Component, step: Value, k: Value, clocks: int) -> None:
    """Tells a `part` that works `clocks` behind the count of the slots where it is."""
    m.d.comb += [
        part.step.eq(delay_valid(m, step, clocks, "step")),
        part.k.eq(delay(m, k, clocks, "k")),
    ]


def _slots(m: Module, i: Any, period: int, takes: Sequence[int]) -> Slots:
    # Under its own name, it would get a number in the module above, which has an `i__ready` too.
    i.ready.name = "wants_beat"
    return Slots(m, i, period, takes)


class PaperMux(Engine):
    """The FFFT, then the selection of the leaders."""

    def __init__(self, scheme: Scheme, effort: int) -> None:
        self._users = scheme.users
        self._ffft, self._selection = Spreader(scheme, effort), LeaderSelector(scheme)
        depth = 1 + self._ffft.latency + self._selection.latency
        super().__init__(scheme.users, with_last(max(scheme.widths)), depth, scheme.sent[0])

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.ffft = ffft = self._ffft
        m.submodules.selection = selection = self._selection
        slots = _slots(m, self.i, self._users, takes=[0])
        _pace(m, selection, slots.stepped, slots.number("k"), ffft.latency)
        m.d.comb += [
            ffft.step.eq(slots.stepped),
            ffft.v.eq(slots.held()),
            selection.V_k.eq(ffft.V_k),
            self.o.valid.eq(selection.valid),
            self.o.payload.data.eq(selection.V_comp),
            self.o.payload.last.eq(selection.last),
        ]
        return m


class PaperDemux(Engine):
    """Frobenius recovery, then the inverse FFFT."""

    def __init__(self, scheme: Scheme, effort: int) -> None:
        self._scheme = scheme
        self._recovery, self._ifft = FrobeniusRecovery(scheme), Despreader(scheme, effort)
        depth = 1 + self._recovery.latency + self._ifft.latency
        ports = with_last(max(scheme.widths)), scheme.users
        super().__init__(*ports, depth, scheme.users - 1, error=Out(1))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.recovery = recovery = self._recovery
        m.submodules.ifft = ifft = self._ifft
        n, working = self._scheme.users, self.depth - 1
        slots = _slots(m, self.i, n, takes=self._scheme.sent)
        k = slots.number("k")
        _pace(m, recovery, slots.stepped, k, 0)
        _pace(m, ifft, slots.stepped, k, recovery.latency)
        done = delay_valid(m, slots.among([n - 1], "last_slot"), working)
        m.d.comb += [
            recovery.V_comp.eq(slots.data()),
            ifft.V_k.eq(recovery.V_k),
            self.o.valid.eq(output_port(m, done, "done")),
            self.o.payload.eq(ifft.v),
            self.error.eq(ifft.invalid | delay(m, slots.misplaced, working, "misplaced")),
        ]
        return m
