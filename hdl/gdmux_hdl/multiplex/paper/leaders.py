# amaranth: UnusedElaboratable=no
"""Selecting the cyclotomic leaders (the paper's section 3.1), and their form on the line."""

from collections.abc import Callable
from functools import partial

from amaranth.hdl import Cat, Module, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from gdmux import Field, Scheme
from gdmux.algebra.field import Array
from gdmux.multiplex import packing

from ...flow.logic import choose, delay_valid, linear, lookup, wire
from ...flow.probes import probe
from ...logic.mapping import symbol_rows
from ..serial.leaders import line_widths


def by_line_width(
    m: Module,
    scheme: Scheme,
    convert: Callable[[Field, int, Array], Array],
    k: Value,
    symbol: Value,
) -> Value:
    """Packs or unpacks component `k`. That changes only a short leader of the `packed` format."""
    field, widths = scheme.field, line_widths(scheme)
    kinds = sorted(set(scheme.widths))
    options = [linear(symbol_rows(field, partial(convert, field, kind)), symbol) for kind in kinds]
    kind_of_slot = [kinds.index(widths.get(slot, kinds[0])) for slot in range(scheme.users)]
    return choose(wire(m, lookup(k, kind_of_slot), "width_choice"), options)


class LeaderSelector(wiring.Component):
    """Of the spectrum `V_k`, it passes on as `V_comp` the components that the scheme sends."""

    latency = 1

    def __init__(self, scheme: Scheme) -> None:
        self._scheme = scheme
        spectrum = {"step": In(1), "k": In(range(scheme.users)), "V_k": In(scheme.field.m)}
        line = {"valid": Out(1), "last": Out(1), "V_comp": Out(max(scheme.widths))}
        super().__init__(spectrum | line)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        scheme = self._scheme
        is_sent = wire(m, self.step & Cat(self.k == k for k in scheme.sent).any(), "is_sent")
        m.d.comb += self.valid.eq(probe(m, delay_valid(m, is_sent, 1), "sending"))
        packed = by_line_width(m, scheme, packing.pack, self.k, self.V_k)
        with m.If(is_sent):
            m.d.sync += [
                self.V_comp.eq(packed),
                self.last.eq(self.k == scheme.sent[-1]),
            ]
        return m
