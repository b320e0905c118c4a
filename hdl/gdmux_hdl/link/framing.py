"""Markers and scrambling. `gdmux.link.framing` gives the rules, and is the model."""

import operator

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data
from amaranth.lib.wiring import Out

from gdmux.link.framing import (
    MARKER,
    MARKER_SYMBOLS,
    MISSES_TO_UNLOCK,
    OFF_POINT_SYMBOLS,
    SEARCH_ERRORS,
    TRACK_ERRORS,
    Framing,
)

from ..flow.core import Engine
from ..flow.logic import balanced, counter, delay, delay_valid, lookup, ones_by_nibble, register
from ..logic.block import delayed
from .lfsr import sequence
from .modem import collect

MARKER_NEWS = data.StructLayout({"first": 1, "clean": 1})
"""Whether a frame is the first after a marker, and whether the last marker was clean."""


def _scrambling(m: Module, framing: Framing, step: Value, restart: Value) -> Value:
    start = framing.scrambler_start
    return sequence(m, framing.scrambler, start, step, "scrambler", restart=restart)


class Framer(Engine):
    """A gearbox that sends the marker before the first frame of each superframe."""

    def __init__(self, framing: Framing) -> None:
        self._framing = framing
        super().__init__(framing.line_width, framing.modem.bits, 2)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        framing, bits = self._framing, self._framing.modem.bits
        wanted, marking = Signal(init=1, name="wanted"), Signal(init=1, name="marking")
        step = ~wanted | self.i.valid
        place = counter(m, MARKER_SYMBOLS, step & marking, "place")
        slot = counter(m, framing.frame_symbols, step & ~marking, "slot")
        frame_ends = ~marking & (slot == framing.frame_symbols - 1)
        frame = counter(m, framing.interval, step & frame_ends, "frame")
        with m.If(step):
            superframe_ends = frame_ends & (frame == framing.interval - 1)
            m.d.sync += [
                wanted.eq(frame_ends),
                marking.eq(superframe_ends | marking & (place != MARKER_SYMBOLS - 1)),
            ]

        marker = register(m, lookup(place, framing.marker), "marker")
        in_marker = register(m, marking, "in_marker")
        in_data = delay_valid(m, step & ~marking, 1, "in_data")
        word = Signal(framing.frame_symbols * bits, reset_less=True)
        rest = Mux(in_data, word[bits:], word)
        m.d.sync += word.eq(Mux(wanted & self.i.valid, self.i.payload, rest))

        scrambled = word[:bits] ^ _scrambling(m, framing, in_data, in_marker)
        m.d.comb += [
            self.i.ready.eq(wanted),
            self.o.payload.eq(register(m, Mux(in_marker, marker, scrambled), "label")),
            self.o.valid.eq(delay_valid(m, step, self.depth)),
        ]
        return m


def _marker_errors(m: Module, bit: Value, when: Value) -> Value:
    """How far the last bits are from the marker, three clocks later."""
    window = Signal(MARKER_SYMBOLS)
    with m.If(when):
        m.d.sync += window.eq(Cat(bit, window[:-1]))
    return mismatches(m, window, MARKER)


def mismatches(m: Module, window: Value, pattern: int) -> Value:
    """The bits in which they differ, two clocks later."""
    counts = ones_by_nibble(m, window ^ Const(pattern, len(window)), "count")
    halves = [register(m, balanced(operator.add, counts[h::2]), f"half_{h}") for h in range(2)]
    return halves[0] + halves[1]


def _on_points(m: Module, framing: Framing, label: Value, when: Value) -> Value:
    """Whether nearly all of the last labels were the marker's two, four clocks later."""
    if framing.modem.bits == 1:
        return Const(1)
    zero, one = framing.marker_labels
    off = register(m, (label != zero) & (label != one), "off_point")
    window = Signal(MARKER_SYMBOLS, name="off_window")
    count = Signal(range(MARKER_SYMBOLS + 1), name="off_count")
    with m.If(delay_valid(m, when, 1, "off_valid")):
        change = Cat(off ^ window[-1], ~off & window[-1]).as_signed()
        m.d.sync += [window.eq(Cat(off, window[:-1])), count.eq(count + change)]
    return delay(m, count <= OFF_POINT_SYMBOLS, 2, "on_points")


class Deframer(Engine):
    """Finds the markers, descrambles, and gathers line words.

    The top bit of `i` says that the label's point was out of range. With `soft_bits` between the
    two, it gathers nothing. It gives each label of a frame with those bits, and with one more that
    marks a frame's first. Either way `news` belongs to the beat on `o`, if that `ends` a frame.
    """

    def __init__(self, framing: Framing, soft_bits: int = 0) -> None:
        self._framing = framing
        self.news = Signal(MARKER_NEWS, reset_less=True)
        self.ends = Signal(name="ends", reset_less=True) if soft_bits else Const(1)
        taken = framing.modem.bits + soft_bits + 1
        given, gathering = (
            (taken, 0) if soft_bits else (framing.line_width, framing.frame_symbols - 1)
        )
        super().__init__(taken, given, 5, MARKER_SYMBOLS + gathering, locked=Out(1))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        framing = self._framing
        word, bits = self.i.payload, framing.modem.bits
        hard, soft, out_of_range = word[:bits], word[bits:-1], word[-1]
        errors = _marker_errors(m, hard[0], self.i.valid)
        found = register(m, errors <= SEARCH_ERRORS, "found")
        plausible = register(m, errors <= TRACK_ERRORS, "plausible")
        on_points = _on_points(m, framing, Cat(hard, out_of_range), self.i.valid)
        valid = delay_valid(m, self.i.valid, 4)
        label = delay(m, hard, 4, "label")

        position = Signal(range(framing.superframe_symbols))
        slot = Signal(range(max(framing.frame_symbols, 2)))
        misses = Signal(range(MISSES_TO_UNLOCK + 1))
        in_data, due = Signal(name="in_data"), Signal(name="due")
        frame_ends = slot == framing.frame_symbols - 1
        acquired = found & (misses.any() | ~self.locked)
        restart, giving = valid & (acquired | due), valid & in_data & frame_ends
        pending = Signal(MARKER_NEWS, reset_less=True)
        with m.If(giving):
            m.d.sync += pending.first.eq(0)
        with m.If(valid):
            m.d.sync += [
                position.eq(position + 1),
                slot.eq(Mux(frame_ends, 0, slot + 1)),
                in_data.eq(in_data & (position != framing.data_symbols - 1)),
                due.eq(self.locked & (position == framing.superframe_symbols - 2)),
            ]
        with m.If(restart):
            good = acquired | plausible
            holds = good | (misses != MISSES_TO_UNLOCK - 1)
            m.d.sync += [
                position.eq(0),
                slot.eq(0),
                due.eq(0),
                misses.eq(Mux(good, 0, misses + 1)),
                in_data.eq(holds),
                self.locked.eq(holds),
                pending.first.eq(1),
                pending.clean.eq(good & on_points),
            ]

        plain = label ^ _scrambling(m, framing, valid, restart)
        if len(soft):
            m.d.sync += [self.o.valid.eq(valid & in_data), self.ends.eq(frame_ends)]
            late = delayed(m, soft, self.depth, "ram", "soft")
            payload = Cat(register(m, plain, "plain"), late, register(m, slot == 0, "starts"))
        else:
            m.d.sync += self.o.valid.eq(giving)
            payload = collect(m, plain, valid, framing.frame_symbols)
        m.d.sync += self.news.eq(pending)
        m.d.comb += [self.i.ready.eq(1), self.o.payload.eq(payload)]
        return m
