# amaranth: UnusedElaboratable=no
"""Between the multiplex's symbols and the line's bits. The mask goes on and comes off here."""

import numpy as np
from amaranth.hdl import Cat, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from gdmux.bridge.line import Line
from gdmux.bridge.parameters import Bridge

from ..flow.core import with_last
from ..flow.logic import counter, lookup, register


class Serialiser(wiring.Component):
    """Takes a symbol whenever `i.ready` pulses, and sends zeros if there is none.

    A frame starts at pulse number `lead` after a reset. `next_bit` pulses once for each bit,
    and always with `i.ready`.
    """

    def __init__(self, bridge: Bridge, lead: int) -> None:
        self._bridge, self._lead = bridge, lead
        symbols = In(stream.Signature(bridge.scheme.field.m))
        super().__init__({"i": symbols, "line": Out(1), "next_bit": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        period, width = self._bridge.clocks_per_bit, len(self.i.payload)
        next_bit, next_symbol = self.next_bit, Signal(name="next_symbol")
        bit_ends = counter(m, period, 1, "phase") == period - 1
        last_bit = counter(m, width, next_bit, "bit_number") == width - 1
        m.d.sync += [next_bit.eq(bit_ends), next_symbol.eq(bit_ends & last_bit)]

        masks = np.roll(self._bridge.line.mask, self._lead).tolist()
        slot = counter(m, len(masks), next_symbol, "slot")
        mask = register(m, lookup(slot, masks), "mask")
        bits = Signal(width)
        with m.If(next_bit):
            m.d.sync += bits.eq(Mux(next_symbol & self.i.valid, self.i.payload ^ mask, bits >> 1))
        m.d.comb += [self.i.ready.eq(next_symbol), self.line.eq(bits[0])]
        return m


class Deserialiser(wiring.Component):
    """Cuts bits into frames of symbols. A pulse on `slip` drops the next bit."""

    def __init__(self, line: Line) -> None:
        self._line = line
        super().__init__(
            {
                "i": In(stream.Signature(1, always_ready=True)),
                "o": Out(stream.Signature(with_last(line.scheme.field.m), always_ready=True)),
                "slip": In(1),
                "inverted": In(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        width, masks = self._line.scheme.field.m, self._line.mask.tolist()
        dropping = Signal()
        whole = Signal()
        kept = self.i.valid & ~dropping
        bits = Signal(width, reset_less=True)
        with m.If(self.i.valid):
            m.d.sync += dropping.eq(0)
        with m.If(self.slip):
            m.d.sync += dropping.eq(1)
        with m.If(kept):
            m.d.sync += bits.eq(Cat(bits[1:], self.i.payload))
        m.d.sync += whole.eq(kept & (counter(m, width, kept, "bit_number") == width - 1))

        slot = counter(m, len(masks), whole, "slot")
        unmasked = bits ^ lookup(slot, masks) ^ self.inverted.replicate(width)
        m.d.sync += self.o.valid.eq(whole)
        m.d.comb += [
            self.o.payload.data.eq(register(m, unmasked, "symbol")),
            self.o.payload.last.eq(register(m, slot == len(masks) - 1, "last")),
        ]
        return m
