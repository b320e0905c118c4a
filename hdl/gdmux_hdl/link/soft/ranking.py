# amaranth: UnusedElaboratable=no
"""Finds a frame's least reliable bits, by an insertion sort that takes a label on every clock."""

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import ceil_log2

from gdmux.link.soft.chase import Chase
from gdmux.link.soft.demapping import RELIABILITY_BITS, SUREST

from ...flow.logic import delay, delay_valid, lookup, register, wire
from ...flow.probes import drive
from . import ports
from .ports import place_layout


def value_at(chase: Chase, place: data.View) -> Value:
    """The field symbol that has only this bit."""
    return Cat(place.bit == bit for bit in range(chase.scheme.field.m))


def ranking_latency(chase: Chase) -> int:
    return ceil_log2(chase.modem.bits) + 2


def _weakest(m: Module, reliabilities: list[Value]) -> tuple[Value, Value]:
    """The least and its index, by a tournament with a round on each clock."""
    index_bits = ceil_log2(len(reliabilities))
    players = [Cat(value, Const(bit, index_bits)) for bit, value in enumerate(reliabilities)]
    for level in range(index_bits):
        winners: list[Value] = []
        for first, *rest in (players[at : at + 2] for at in range(0, len(players), 2)):
            for second in rest:
                first = Mux(second[:RELIABILITY_BITS] < first[:RELIABILITY_BITS], second, first)
            winners.append(register(m, first, f"weaker_{level}_{len(winners)}"))
        players = winners
    return players[0][:RELIABILITY_BITS], players[0][RELIABILITY_BITS:]


def _places(chase: Chase, index_bits: int) -> list[int]:
    """For each slot, and each index within its label."""
    layout, m = place_layout(chase), chase.scheme.field.m
    slots, indices = range(1 << ceil_log2(chase.slots)), range(1 << index_bits)
    on_the_line = (slot * chase.modem.bits + index for slot in slots for index in indices)
    positions = 1 << layout["position"].width
    return [
        layout.const({"bit": at % m, "position": at // m % positions}).as_bits()
        for at in on_the_line
    ]


class BitRanking(wiring.Component):
    """A frame's ranking is done `latency` clocks after its last label."""

    def __init__(self, chase: Chase) -> None:
        self._chase, self.latency = chase, ranking_latency(chase)
        super().__init__({"i": In(ports.slotted(chase)), "o": Out(ports.ranking(chase))})

    def elaborate(self, platform: object) -> Module:
        m, chase, slots = Module(), self._chase, self.i
        in_last_label = (chase.scheme.line_width - 1) % chase.modem.bits + 1
        reliabilities = [
            value if bit < in_last_label else Mux(slots.last, SUREST, value)
            for bit, value in enumerate(slots.newest.reliabilities)
        ]
        weakest, index = _weakest(m, reliabilities)
        slot, clocks = delay(m, slots.slot, len(index), "weakest_slot"), self.latency - 1
        place = lookup(wire(m, Cat(index, slot), "weakest_bit"), _places(chase, len(index)))
        entry = data.StructLayout({"reliability": RELIABILITY_BITS, "place": place_layout(chase)})
        new = entry(register(m, Cat(weakest, place), "new"))
        valid, first = delay_valid(m, slots.valid, clocks), register(m, slot == 0, "first")

        ranked = [Signal(entry, name=f"rank_{n}", reset_less=True) for n in range(chase.ranks)]
        vacant = Signal(chase.ranks, reset_less=True)
        strength = Signal(range(SUREST * chase.slots + 1), reset_less=True)
        beats = Cat(
            first | vacant[n] | (new.reliability < r.reliability) for n, r in enumerate(ranked)
        )
        beats = wire(m, beats, "beats")
        with m.If(valid):
            for n, held in enumerate(ranked):
                with m.If(beats[n]):
                    m.d.sync += held.eq(Mux(beats[n - 1], ranked[n - 1], new) if n else new)
            m.d.sync += [
                vacant.eq((vacant | first.replicate(chase.ranks)).shift_left(1)),
                strength.eq(Mux(first, 0, strength) + new.reliability),
            ]
        for n, held in enumerate(ranked):
            drive(m, self.o.reliabilities[n], held.reliability)
            drive(m, self.o.places[n], held.place.as_value())
        drive(m, self.o.faint, strength < chase.faintest)
        drive(m, self.o.done, delay_valid(m, slots.last, self.latency, "ranked"))
        return m
