# amaranth: UnusedElaboratable=no
"""The differential search for the marker, and the delay line beside it."""

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from gdmux.radio.units.search import DELAY, DEPTH, JUMPS, MOST_ERRORS, PATTERN, PRIMED

from ...flow.logic import register, wire
from ...flow.probes import drive
from ...link.framing import mismatches
from .unit import POLAR, Unit

MARKER_ERRORS = Out(range(MOST_ERRORS + 1), init=MOST_ERRORS)


def is_obtuse(angle: Value) -> Value:
    return angle[-1] ^ angle[-2]


class MarkerSearch(Unit):
    """`o` is `i`, delayed. `marker_errors` counts the wrong jumps of the phase, if a marker
    starts with the next symbol on `o`."""

    delay = DELAY + 1

    def __init__(self) -> None:
        super().__init__(i=In(POLAR), o=Out(POLAR), marker_errors=MARKER_ERRORS)

    def elaborate(self, platform: object) -> Module:
        m, phase = Module(), self.i.phase
        window = Signal(JUMPS, reset_less=True)
        pointer = Signal(range(DEPTH))
        primed = Signal()
        previous = register(m, phase, "previous", self.tick)
        jump = wire(m, (phase - previous)[: len(phase)], "jump")
        count = wire(m, mismatches(m, window, PATTERN), "count")
        too_many = count[len(self.marker_errors) :].any()
        with m.If(self.tick):
            m.d.sync += [
                window.eq(Cat(is_obtuse(jump), window)),
                self.marker_errors.eq(Mux(primed & ~too_many, count, MOST_ERRORS)),
                primed.eq(primed | (pointer == PRIMED)),
                pointer.eq(pointer + 1),
            ]

        newest, size = Cat(self.i.magnitude, phase), len(self.i.magnitude)
        m.submodules.line = line = Memory(shape=len(newest), depth=DEPTH, init=[])
        writer, reader = line.write_port(), line.read_port()
        reader.data.name, reader.en.name = "oldest", "line_read"
        m.d.comb += [
            writer.addr.eq(pointer),
            writer.data.eq(newest),
            writer.en.eq(self.tick),
            reader.addr.eq(pointer - DELAY),
            reader.en.eq(self.tick),
        ]
        drive(m, self.o.magnitude, reader.data[:size])
        drive(m, self.o.phase, reader.data[size:])
        return m
