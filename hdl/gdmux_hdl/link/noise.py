"""The Gaussian generator and the channel. `gdmux.link.noise` gives the method, and is the model."""

from amaranth.hdl import Cat, Const, Module, Mux, Value
from amaranth.lib.wiring import In

from gdmux.link import noise
from gdmux.link.noise import OFFSET_BITS, SEGMENT_BITS, ZERO_BITS, Awgn

from ..flow.core import Block, Engine
from ..flow.logic import choose, delay, delay_valid, register, saturated
from ..flow.rom import rom
from .lfsr import summed

_COUNT_CLOCKS = 3


def _product_clocks(width: int) -> int:
    return (width - 1).bit_length()


_SHAPING_CLOCKS = _COUNT_CLOCKS + 2 + _product_clocks(OFFSET_BITS) + 1


def _product(m: Module, a: Value, b: Value, name: str, multipliers: bool) -> Value:
    """Unsigned a × b, `_product_clocks(len(b))` later. Without `multipliers`, which iCE40 HX lacks,
    it is a tree of adders, a level a clock."""
    clocks = _product_clocks(len(b))
    if multipliers:
        return delay(m, a * b, clocks, name)
    rows = []
    for at in range(0, len(b), 2):
        row = a & b[at].replicate(len(a))
        if at + 1 < len(b):
            # Choosing after the adder is free: its LUTs have an input to spare.
            choice, total, width = b[at + 1], row[1:] + a, len(a) - 1
            # A `Mux` with zero would become a flip-flop's reset, and that splits the carry chain.
            top = total[width:] & choice.replicate(len(total) - width)
            row = Cat(row[0], Mux(choice, total[:width], row[1:]), top)
        rows.append(register(m, row, f"{name}_1_{at // 2}"))
    for level in range(1, clocks):
        shift = 1 << level
        sums = [
            Cat(low[:shift], low[shift:] + high)[: len(high) + shift]
            for low, high in zip(rows[::2], rows[1::2], strict=False)
        ]
        sums += rows[2 * len(sums) :]
        rows = [register(m, row, f"{name}_{level + 1}_{n}") for n, row in enumerate(sums)]
    return rows[0]


def _trailing_zeros(m: Module, bits: Value, name: str) -> Value:
    """Of 64 bits, the last being one. Each clock settles two bits of the count."""
    nodes: list[tuple[Value, Value]] = [(bit, Const(0, 0)) for bit in bits]
    for level in range(_COUNT_CLOCKS):
        merged = []
        for at in range(0, len(nodes), 4):
            found, counts = zip(*nodes[at : at + 4], strict=True)
            index = Cat(~found[0] & (found[1] | ~found[2]), ~found[0] & ~found[1])
            count = Cat(choose(index, counts), index) if level else index
            node = register(m, Cat(Cat(found).any(), count), f"{name}_{level + 1}_{at // 4}")
            merged.append((node[0], node[1:]))
        nodes = merged
    return nodes[0][1]


def _shaped(
    m: Module, uniform: Value, valid: Value, name: str, multipliers: bool = False
) -> tuple[Value, Value]:
    """The size and the sign of the sample for these uniform bits, `_SHAPING_CLOCKS` later."""
    bases, slopes = (column.tolist() for column in noise.table())
    base_bits = max(bases).bit_length()
    entries = [base | (slope << base_bits) for base, slope in zip(bases, slopes, strict=True)]

    octave = _trailing_zeros(m, Cat(uniform[:ZERO_BITS], 1), f"{name}_zeros")
    rest = delay(m, uniform[ZERO_BITS:], _COUNT_CLOCKS, f"{name}_rest")
    found = rom(m, entries, Cat(rest[:SEGMENT_BITS], octave), f"{name}_table")
    # A block RAM's output is unknown before its first read, so take only what was asked for.
    read = delay_valid(m, valid, _COUNT_CLOCKS + 1, f"{name}_read")
    entry = register(m, found, f"{name}_entry", read)
    rest = delay(m, rest[SEGMENT_BITS:], 2, f"{name}_offset")
    ramp = _product(m, entry[base_bits:], rest[:OFFSET_BITS], f"{name}_ramp", multipliers)
    clocks = _product_clocks(OFFSET_BITS)
    base = delay(m, entry[:base_bits], clocks, f"{name}_base")
    size = register(m, (base + ramp[OFFSET_BITS:])[:base_bits], f"{name}_size")
    return size, delay(m, rest[-1], clocks + 1, f"{name}_sign")


def _uniform(m: Module, seed: int, axis: int, step: Value, stir: Value | None) -> Value:
    starts = noise.initial_states(seed, axis)
    return summed(m, noise.REGISTERS, starts, step, f"uniform_{axis}", stir)


class NoiseEngine(Engine):
    def __init__(self, seed: int) -> None:
        noise.initial_states(seed)
        self._seed = seed
        super().__init__(None, noise.SAMPLE_BITS, 1 + _SHAPING_CLOCKS + 1)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        always = Const(1, 1)
        draw = delay_valid(m, always, 1, "draw")
        size, sign = _shaped(m, _uniform(m, self._seed, 0, draw, None), draw, "noise")
        sample = (Cat(size ^ sign.replicate(len(size)), sign) + sign)[: noise.SAMPLE_BITS]
        m.d.comb += [
            self.o.payload.eq(register(m, sample, "sample")),
            self.o.valid.eq(delay_valid(m, always, self.depth)),
        ]
        return m


class ChannelBlock(Block):
    """With `stirred`, each clock with `stirring` high folds `stir` into the generators.

    With `multipliers`, the products go to the chip's multiplier blocks. The noise is the same.
    """

    def __init__(
        self, awgn: Awgn, seed: int, stirred: bool = False, multipliers: bool = False
    ) -> None:
        noise.initial_states(seed)
        self._awgn, self._seed, self._stirred = awgn, seed, stirred
        self._multipliers = multipliers
        self._scaling = _product_clocks(awgn.level_bits)
        side = {"level": In(awgn.level_bits)}
        if stirred:
            side |= {"stir": In(1), "stirring": In(1)}
        width = 2 * awgn.modem.iq_bits
        super().__init__(width, width, 1 + _SHAPING_CLOCKS + self._scaling + 3, **side)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        width, shift = self._awgn.modem.iq_bits, self._awgn.shift
        # A clock late, so that the enable of the wide registers starts at a flip-flop.
        draw = delay_valid(m, self.load, 1, "draw")
        step = draw | self.stirring if self._stirred else draw
        stir = self.stir if self._stirred else None
        level = register(m, self.level, "scale")
        clean = delay(m, self.i, self.latency - 2, "clean")
        for axis, name in enumerate("iq"):
            uniform = _uniform(m, self._seed, axis, step, stir)
            size, sign = _shaped(m, uniform, draw, name, self._multipliers)
            # One bit more than the word keeps, to round with.
            halves = _product(m, size, level, f"{name}_scaled", self._multipliers)[shift - 1 :]
            sign = delay(m, sign, self._scaling, f"{name}_scaled_sign")
            term = register(m, Cat(halves ^ sign.replicate(len(halves)), sign), f"{name}_term")
            # For either sign, the half bit of the ones' complement is the carry that rounds.
            signal = Cat(Const(1, 1), clean.word_select(axis, width)).as_signed()
            total = register(m, (signal + term.as_signed())[1:], f"{name}_total")
            noisy = register(m, saturated(m, total.as_signed(), width, name), f"{name}_noisy")
            m.d.comb += self.o.word_select(axis, width).eq(noisy)
        return m
