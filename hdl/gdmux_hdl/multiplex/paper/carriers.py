# amaranth: UnusedElaboratable=no
"""Galois-Fourier carriers (the paper's section 2), and the product of a symbol with one."""

from collections.abc import Sequence

from amaranth.hdl import Module, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from gdmux import Field, Scheme

from ...arithmetic.cores import scaling
from ...flow.probes import probe
from .arithmetic import PipelinedMultiplier, mapped


class CarrierGenerator(wiring.Component):
    """`carrier` is 1 after reset, and is multiplied by `ratio` on every clock with `step`."""

    def __init__(self, field: Field, ratio: int) -> None:
        self._times_ratio = scaling(field, ratio)
        super().__init__({"step": In(1), "carrier": Out(field.m, init=1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        with m.If(self.step):
            m.d.sync += self.carrier.eq(mapped(self._times_ratio.rows(), self.carrier))
        return m


def times_carriers(
    m: Module, scheme: Scheme, symbols: Sequence[Value], step: Value, sign: int, effort: int
) -> list[Value]:
    """In slot k, `symbols[i]` times root^(sign·i·k), after the multiplier's latency.

    Each user has a generator and a pipelined multiplier. `step` is high once in each slot.
    """
    field, products = scheme.field, []
    for i, symbol in enumerate(symbols):
        ratio = int(field.power(scheme.root, sign * i % scheme.users))
        m.submodules[f"generator_{i}"] = generator = CarrierGenerator(field, ratio)
        m.submodules[f"multiplier_{i}"] = multiplier = PipelinedMultiplier(field, effort)
        m.d.comb += [
            generator.step.eq(step),
            multiplier.carrier.eq(probe(m, generator.carrier, f"carrier_{i}")),
            multiplier.symbol.eq(symbol),
        ]
        products.append(probe(m, multiplier.product, f"product_{i}"))
    return products
