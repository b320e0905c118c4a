# amaranth: UnusedElaboratable=no
"""The equaliser's error, from two tables, and its step size."""

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from gdmux.radio.units.adaptation import (
    BLIND_PERIODS,
    COARSEST_SHIFT,
    COLUMN_BITS,
    DELAY,
    DIRECTION_BITS,
    ERROR_FRACTION_BITS,
    FINEST_SHIFT,
    PERIOD_BITS,
    PERIODS,
    ROW_BITS,
    Mode,
    column_shift,
    errors,
    shifts,
    vectors,
)
from gdmux.radio.units.bandwidths import LENIENT_STEPS
from gdmux.radio.units.cordic import PHASE_BITS
from gdmux.radio.waveform import Waveform

from ...flow.logic import cut, register, split
from ...flow.rom import rom
from ..arithmetic import LoopGain, registers
from .unit import POLAR, STATUS, Unit, cartesian, drive_pair

_ERROR_BITS = ERROR_FRACTION_BITS + 1
CHANGE = cartesian(_ERROR_BITS + FINEST_SHIFT - COARSEST_SHIFT)


class Adaptation(Unit):
    """From the derotated symbol `i`, whose phase may come a step late, to the `change` of a tap
    whose input was in the first quadrant. `phase` is the symbol's before the carrier loop."""

    delay = DELAY

    def __init__(self, waveform: Waveform, taps: int) -> None:
        self._waveform, self._taps = waveform, taps
        super().__init__(i=In(POLAR), phase=In(PHASE_BITS), lock=In(STATUS), change=Out(CHANGE))

    def _error(self, m: Module, is_blind: Value) -> Value:
        """Its direction, and its size above that, a step after the tick."""
        column = self.i.phase[column_shift(self._waveform) :][:COLUMN_BITS]
        mode = Mux(self.lock.known, Mode.TRAINED, Mux(is_blind, Mode.DUAL, Mode.DECIDED))
        address = Cat(column, self.i.magnitude[-ROW_BITS:], mode)
        entry = rom(m, errors(self._waveform), address, "errors", self.tick)
        own = register(m, self.phase[-DIRECTION_BITS:], "own_direction", self.tick)
        is_young = self.lock.bandwidth_step < LENIENT_STEPS
        rests = register(m, is_young | self.lock.pilot, "rests", self.tick)
        direction = (entry[:DIRECTION_BITS] + own)[:DIRECTION_BITS]
        return register(m, Cat(direction, Mux(rests, 0, entry[DIRECTION_BITS:])), "error")

    def elaborate(self, platform: object) -> Module:
        m, age = Module(), Signal(range(PERIODS << PERIOD_BITS))
        period = age[PERIOD_BITS:]
        with m.If(self.tick):
            m.d.sync += age.eq(Mux(self.lock.keep_tracking, age + (period != PERIODS - 1), 0))
        both = [int(i | q << _ERROR_BITS) for i, q in vectors(self._taps).T % 2**_ERROR_BITS]
        vector = rom(m, both, self._error(m, period < BLIND_PERIODS), "vectors", self.tick)
        gain = LoopGain([FINEST_SHIFT - shift for shift in shifts(self._taps)])
        choice = register(m, gain.choice(period), "choice")
        change = [cut(gain.applied(axis, choice), len(self.change.re)) for axis in split(vector, 2)]
        drive_pair(m, self.change, registers(m, change, "change", self.tick))
        return m
