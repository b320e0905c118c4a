# amaranth: UnusedElaboratable=no
"""From magnitude and phase back to I and Q."""

from amaranth.hdl import Module, Mux, Value
from amaranth.lib.wiring import In, Out

from gdmux.radio.units.points import cosines, marker_phase, product_shift
from gdmux.radio.units.status import LockState
from gdmux.radio.waveform import Waveform

from ...flow.logic import cut, register, wire
from ...flow.rom import rom
from ..arithmetic import Pair, products, registers, state
from .unit import POLAR, STATUS, Unit, cartesian, drive_pair


def _unit_vector(m: Module, waveform: Waveform, tick: Value, phase: Value) -> Pair:
    """From a table of the first quadrant, a step after the tick."""
    table = cosines(waveform)
    width = max(table).bit_length()
    both = [cosine | sine << width for cosine, sine in zip(table, table[::-1], strict=True)]
    entry = rom(m, both, phase[:-2], "first_quadrant", tick)
    is_odd, is_below = register(m, phase[-2:], "quadrant", tick)
    cosine, sine = entry[:width], entry[width:]
    x, y = wire(m, Mux(is_odd, sine, cosine), "x"), wire(m, Mux(is_odd, cosine, sine), "y")
    signed = Mux(is_odd ^ is_below, -x, x), Mux(is_below, -y, y)
    return registers(m, [cut(value, width + 1) for value in signed], "unit")


class PolarToPoint(Unit):
    """From the derotated symbol `i`, whose phase may come a step late, to a point for the receiver.

    `o` is zero unless `locked`. `wanted` says that the next tick's point is no pilot.
    """

    delay = 2

    def __init__(self, waveform: Waveform) -> None:
        self._waveform, points = waveform, cartesian(waveform.modem.iq_bits)
        super().__init__(i=In(POLAR), lock=In(STATUS), o=Out(points), locked=Out(1), wanted=Out(1))

    def elaborate(self, platform: object) -> Module:
        m, waveform, tick, angle = Module(), self._waveform, self.tick, self.i.phase
        upright = angle ^ self.lock.inverted.replicate(len(angle))
        phase = register(m, (marker_phase(waveform) + upright)[: len(angle)], "phase")
        unit = _unit_vector(m, waveform, tick, phase)
        magnitude = register(m, self.i.magnitude, "magnitude", tick)
        was_locked = state(m, self.lock.state == LockState.TRACK, "was_locked", tick)
        shift, bits = product_shift(waveform), waveform.modem.iq_bits
        point = [
            Mux(was_locked, cut(product.shift_right(shift), bits), 0)[:bits]
            for product in products(m, unit, [magnitude] * 2, tick, "product")
        ]
        drive_pair(m, self.o, registers(m, point, "point", tick))
        with m.If(tick):
            m.d.sync += [self.locked.eq(was_locked), self.wanted.eq(~self.lock.pilot)]
        return m
