"""The gearbox, the mapper and the slicer: a modulation symbol on every clock."""

from collections.abc import Sequence

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value

from gdmux.link.modem import Modem
from gdmux.words import to_words

from ..flow.core import Block, Engine, data_and_last, with_last
from ..flow.logic import counter, delay_valid, lookup, ones_complement_size, register, wire
from ..logic.block import delayed
from ..logic.limits import require_pipeline


def _positions(bits: int, line_width: int, widths: Sequence[int]) -> Sequence[int]:
    """Where each bit of a word lies in its symbols, laid end to end."""
    chosen = [bits * symbol + bit for symbol, width in enumerate(widths) for bit in range(width)]
    return chosen or range(line_width)


class GearboxEngine(Engine):
    """From a word to symbols of `bits`, padded with zeros. It may give `last` too.

    `widths` are the word's bits in each symbol, by default as many as fit.
    """

    def __init__(
        self, bits: int, line_width: int, has_last: bool = False, widths: Sequence[int] = ()
    ) -> None:
        self._positions = _positions(bits, line_width, widths)
        self._symbols = self._positions[-1] // bits + 1
        super().__init__(line_width, with_last(bits) if has_last else bits, 1)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        symbol, last = data_and_last(self.o)
        bits = len(symbol)
        step = ~self.i.ready | self.i.valid
        slot = counter(m, self._symbols, step, "slot")
        word = Signal(self._symbols * bits, reset_less=True)
        m.d.comb += [self.i.ready.eq(slot == 0), symbol.eq(word[:bits])]
        sources = dict(zip(self._positions, self.i.payload, strict=True))
        padded = Cat(sources.get(position, Const(0, 1)) for position in range(len(word)))
        m.d.sync += [
            word.eq(Mux(self.i.ready & self.i.valid, padded, word[bits:])),
            self.o.valid.eq(step),
        ]
        if last is not None:
            m.d.comb += last.eq(delay_valid(m, slot == self._symbols - 1, 1, "last"))
        return m


def collect(m: Module, label: Value, when: Value, symbols: int) -> Value:
    """The last `symbols` labels, the oldest lowest."""
    word = Signal(symbols * len(label), reset_less=True)
    with m.If(when):
        m.d.sync += word.eq(Cat(word[len(label) :], label))
    return word


class DegearboxEngine(Engine):
    """From symbols of `bits` to a word. It goes by their count, even if they come with `last`.

    `widths` are as for the gearbox. `lead` is the clocks from the first symbol to the last, if
    they come with gaps.
    """

    def __init__(
        self,
        bits: int,
        line_width: int,
        has_last: bool = False,
        widths: Sequence[int] = (),
        lead: int = 0,
    ) -> None:
        self._positions = _positions(bits, line_width, widths)
        self._symbols = self._positions[-1] // bits + 1
        lead = max(lead, self._symbols - 1)
        super().__init__(with_last(bits) if has_last else bits, line_width, 1, lead)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        symbol, _ = data_and_last(self.i)
        slot = counter(m, self._symbols, self.i.valid, "slot")
        word = collect(m, symbol, self.i.valid, self._symbols)
        m.d.comb += [
            self.i.ready.eq(1),
            self.o.payload.eq(Cat(word[position] for position in self._positions)),
        ]
        m.d.sync += self.o.valid.eq(self.i.valid & (slot == self._symbols - 1))
        return m


class MapperBlock(Block):
    def __init__(self, modem: Modem, stages: int | None = None) -> None:
        require_pipeline(stages)
        self._modem = modem
        super().__init__(modem.bits, 2 * modem.iq_bits, 1 if stages is None else stages)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        modem = self._modem
        points = to_words(modem.unsigned(modem.fixed_points), [modem.iq_bits] * 2)
        # Spare stages go first, where the word is narrow.
        point = lookup(delayed(m, self.i, max(self.latency - 1, 0), self.delay, "label"), points)
        m.d.comb += self.o.eq(register(m, point, "point") if self.latency else point)
        return m


class SlicerBlock(Block):
    def __init__(self, modem: Modem, stages: int | None = None) -> None:
        require_pipeline(stages)
        self._modem = modem
        self._levels = 2 if modem.bits > 2 else 1
        super().__init__(2 * modem.iq_bits, modem.bits, self._levels if stages is None else stages)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        modem = self._modem
        axes = self.i[: modem.iq_bits], self.i[modem.iq_bits :]
        first = register if self.latency >= self._levels else wire
        last = register if self.latency else wire
        label = first(m, Cat(axis[-1] for axis in axes)[: modem.bits], "signs")
        if modem.bits > 2:
            i, q = (
                first(m, ones_complement_size(axis), name)
                for axis, name in zip(axes, ("size_i", "size_q"), strict=True)
            )
            if modem.modulation == "psk8":
                decided = Cat(label[1], label[0], q > i)
            else:
                decided = Cat(label, i >= modem.border, q >= modem.border)
            label = last(m, decided, "label")
        spare = max(self.latency - self._levels, 0)
        m.d.comb += self.o.eq(delayed(m, label, spare, self.delay, "late"))
        return m
