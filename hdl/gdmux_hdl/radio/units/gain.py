# amaranth: UnusedElaboratable=no
"""Automatic gain control: an amplifier, and the loop that sets its level."""

from amaranth.hdl import Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from gdmux.radio.units import bandwidths
from gdmux.radio.units.cordic import MAGNITUDE_BITS
from gdmux.radio.units.gain import (
    ERROR_SHIFT,
    FACTORS,
    FRACTION_BITS,
    INDEX_BITS,
    LONG_RUN,
    MIDDLE,
    PRODUCT_SHIFT,
    SCALED_BITS,
    targets,
)
from gdmux.radio.units.status import LockState
from gdmux.radio.waveform import SAMPLE_BITS, Waveform

from ...flow.logic import cut, register, wire
from ...flow.rom import rom
from ..arithmetic import LoopGain, products, registers, saturated_pair
from .unit import STATUS, SampleUnit, Unit, cartesian, drive_pair, pair_of

_LEVEL_BITS = INDEX_BITS + FRACTION_BITS


class Amplifier(SampleUnit):
    """`o` is `i` times the factor for `level`, which is a logarithm."""

    delay = 2

    def __init__(self, fold: int) -> None:
        i, o = cartesian(SAMPLE_BITS), cartesian(SCALED_BITS)
        super().__init__(fold, i=In(i), level=In(_LEVEL_BITS, init=MIDDLE), o=Out(o))

    def elaborate(self, platform: object) -> Module:
        m, tick = Module(), self.enable
        entry = rom(m, FACTORS.tolist(), self.level[FRACTION_BITS:], "factors", tick)
        factor = register(m, entry, "factor", tick)
        wide = products(m, pair_of(self.i), [factor] * 2, tick, "product")
        held = registers(m, [value.shift_right(PRODUCT_SHIFT) for value in wide], "product", tick)
        limited = saturated_pair(m, held, SCALED_BITS, "scaled")
        drive_pair(m, self.o, registers(m, limited, "scaled", tick))
        return m


class GainLoop(Unit):
    """Steers `level` by the `newest` magnitude in the search, and after it by the `current`
    one, which is that of the `lock`'s symbol. With `taps`, it hurries after a gain that moves."""

    delay = 1

    def __init__(self, waveform: Waveform, taps: int = 0) -> None:
        self._waveform, self._follows = waveform, taps > 0
        super().__init__(
            newest=In(MAGNITUDE_BITS),
            current=In(MAGNITUDE_BITS),
            lock=In(STATUS),
            level=Out(_LEVEL_BITS, init=MIDDLE),
        )

    def elaborate(self, platform: object) -> Module:
        m, (mean, known) = Module(), targets(self._waveform)
        searching = wire(m, self.lock.state == LockState.SEARCH, "searching")
        error = Mux(searching, mean, known) - Mux(searching, self.newest, self.current)
        error = register(m, cut(error, MAGNITUDE_BITS + 1), "error")
        gain = LoopGain([ERROR_SHIFT - shift for shift in bandwidths.GAIN])
        choice = gain.choice(self.lock.bandwidth_step)
        if self._follows:
            choice = wire(m, Mux(self._hurries(m, error[-1]), gain.greatest, choice), "choice")
        change = register(m, gain.applied(error, choice), "change")
        moved = wire(m, (self.level + change)[: _LEVEL_BITS + 1], "moved")
        out_of_range = moved[-1]
        with m.If(self.tick & self.lock.known & ~out_of_range):
            m.d.sync += self.level.eq(moved)
        return m

    def _hurries(self, m: Module, is_loud: Value) -> Value:
        was_loud, run = Signal(), Signal(range(LONG_RUN + 1))
        with m.If(self.tick & self.lock.pilot):
            longer = run + (run != LONG_RUN)
            m.d.sync += [run.eq(Mux(is_loud == was_loud, longer, 0)), was_loud.eq(is_loud)]
        return self.lock.pilot & (run == LONG_RUN)
