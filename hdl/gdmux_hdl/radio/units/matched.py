# amaranth: UnusedElaboratable=no
"""The matched filter: with no multiplier at a sample a clock, and else with as few as will do."""

import operator
from math import ceil

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out
from amaranth.utils import ceil_log2

from gdmux.radio.units.gain import SCALED_BITS
from gdmux.radio.units.matched import DELAY, POINT_BITS, RING, TAP_BITS, taps
from gdmux.radio.waveform import Waveform

from ...flow.logic import adder_tree, balanced, cut, delay, lookup, register, split, wire
from ..arithmetic import Pair, axes, registers, saturated_pair
from .enables import turn_of
from .unit import SampleUnit, cartesian, drive_pair, pair_of


def _times(value: Value, factor: int) -> Value:
    """For a positive factor, by its canonical signed digits."""
    triple, places = 3 * factor, range(factor.bit_length() + 1)
    added, taken = (
        [value.shift_left(place) for place in places if digits >> place + 1 & 1]
        for digits in (triple & ~factor, factor & ~triple)
    )
    total = balanced(operator.add, added)
    total = total - balanced(operator.add, taken) if taken else total
    return cut(total, len(value) + factor.bit_length())


def _sum_bits(sample: Value, weights: list[int]) -> int:
    return len(sample) + sum(map(abs, weights)).bit_length()


def _transposed(m: Module, weights: list[int], sample: Value, name: str) -> Value:
    """The transposed form, in which each size of tap is one multiple of the newest sample."""
    sample = delay(m, sample, DELAY - 2, f"{name}_early")
    sizes = sorted(set(map(abs, weights)) - {0})
    multiples = {size: register(m, _times(sample, size), f"{name}_times_{size}") for size in sizes}
    total: Value = Const(0, signed(1))
    for count, weight in enumerate(weights, 1):
        if weight:
            total = total + multiples[weight] if weight > 0 else total - multiples[-weight]
        total = register(m, cut(total, _sum_bits(sample, weights[:count])), f"{name}_{count}")
    return total


class MatchedFilter(SampleUnit):
    """Filters `i`. The delay is that of its first tap, and the pulse's peak comes half of its
    length later. `turn` counts the steps after a tick from 0."""

    delay = DELAY + 1

    def __init__(self, waveform: Waveform, fold: int) -> None:
        self._weights, turn = taps(waveform), turn_of(fold).flip()
        super().__init__(
            fold, i=In(cartesian(SCALED_BITS)), turn=turn, o=Out(cartesian(POINT_BITS))
        )

    def elaborate(self, platform: object) -> Module:
        m, weights, sample = Module(), self._weights, pair_of(self.i)
        if self.fold > 1:
            totals = self._folded(m, weights, sample)
        else:
            named = zip(sample, axes("sum"), strict=True)
            totals = [_transposed(m, weights, value, name) for value, name in named]
        scaled = [total.shift_right(TAP_BITS) for total in totals]
        limited = saturated_pair(m, scaled, POINT_BITS, "sum")
        drive_pair(m, self.o, registers(m, limited, "filtered", self.enable))
        return m

    def _folded(self, m: Module, weights: list[int], sample: Pair) -> list[Value]:
        """The samples lie in a ring. A lane adds the two that share a tap, and multiplies."""
        fold, half = self.fold, len(weights) // 2
        lanes = ceil(half / fold)
        # In steps: reading, adding the pair, multiplying, adding the lanes; accumulating, holding.
        to_terms = 3 + ceil_log2(lanes)
        ticks_of_work = ceil((to_terms + 2) / fold)
        # The window lies so much further back that the whole delay is the model's.
        lag = DELAY - 1 - ticks_of_work
        m.submodules.ring = ring = Memory(shape=len(Cat(sample)), depth=RING, init=[])
        writer, free = ring.write_port(), Signal(range(RING), name="free")
        writer.addr.name = "written_at"
        m.d.comb += [writer.addr.eq(free), writer.data.eq(Cat(sample)), writer.en.eq(self.tick)]
        with m.If(self.tick):
            m.d.sync += free.eq(free + 1)

        def read(age: Value, name: str) -> list[Value]:
            reader = ring.read_port()
            reader.data.name, reader.en.name, reader.addr.name = name, f"{name}_read", f"{name}_at"
            # Seeing that no address is read as it is written, synthesis builds no bypass for that.
            m.d.comb += [reader.addr.eq(free - 1 - lag - age), reader.en.eq(reader.addr != free)]
            return [axis.as_signed() for axis in split(reader.data, 2)]

        turn = delay(m, self.turn, 1, "late_turn")
        terms = []
        for lane in range(lanes):
            own = (weights[lane * fold : half] + [0] * fold)[:fold]
            table = [weight % 2**TAP_BITS for weight in own]
            tap = Cat(lookup(turn, table), Const(0, TAP_BITS))[:TAP_BITS].as_signed()
            tap, age = register(m, tap, f"tap_{lane}"), lane * fold + self.turn
            newer, older = read(age, f"newer_{lane}"), read(len(weights) - 1 - age, f"older_{lane}")
            pairs = registers(m, list(map(operator.add, newer, older)), f"pair_{lane}")
            terms.append(registers(m, [pair * tap for pair in pairs], f"term_{lane}"))
        first = wire(m, self.turn == to_terms % fold, "first")
        totals = []
        for axis, name in enumerate(axes("sum")):
            total = Signal(signed(_sum_bits(sample[0], weights)), name=name, reset_less=True)
            term = adder_tree(m, [pair[axis] for pair in terms], name)
            m.d.sync += total.eq(Mux(first, 0, total) + term)
            totals.append(total)
        return list(registers(m, totals, "whole", first))
