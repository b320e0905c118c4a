# amaranth: UnusedElaboratable=no
"""The demodulator: its units, wired as `gdmux.radio.units` draws them."""

from itertools import pairwise

from amaranth.hdl import Cat, EnableInserter, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from gdmux.radio.demodulator import READINGS
from gdmux.radio.units.status import LockState
from gdmux.radio.units.timing import WARM_UP
from gdmux.radio.waveform import SAMPLE_BITS, SAMPLES_A_SYMBOL, Waveform

from ..flow.core import Engine, module_name
from ..flow.logic import counter, delay_valid, split
from ..flow.probes import drive
from .arithmetic import Pair, registers
from .units.adaptation import Adaptation
from .units.carrier import CarrierLoop
from .units.cordic import Cordic
from .units.dc import DcBlocker
from .units.enables import SampleEnable
from .units.equaliser import Equaliser
from .units.gain import Amplifier, GainLoop
from .units.interpolator import Interpolator
from .units.lock import LockDetector
from .units.matched import MatchedFilter
from .units.points import PolarToPoint
from .units.search import MarkerSearch
from .units.snr import SnrEstimator
from .units.timing import SymbolClock, TimingLoop
from .units.unit import SampleUnit, pair_of
from .units.widening import BandwidthControl


class DemodulatorEngine(Engine):
    """A sample is `fold` steps. Between samples all of it stands still, so nothing that it gives
    depends on when they come."""

    def __init__(self, waveform: Waveform, fold: int, taps: int) -> None:
        self._waveform, self._fold, self._taps = waveform, fold, taps
        readings = {name: Out(width) for name, width in READINGS.items()}
        first_symbol = WARM_UP + SymbolClock.delay
        first_point = first_symbol + (PolarToPoint.delay - 1) * SAMPLES_A_SYMBOL
        widths = 2 * SAMPLE_BITS, 2 * waveform.modem.iq_bits
        super().__init__(*widths, 2, first_point * fold, locked=Out(1), **readings)

    def elaborate(self, platform: object) -> Module:
        m, wanted = Module(), Signal(init=1, name="wanted")
        step = ~wanted | self.i.valid
        if self._fold > 1:
            turn = counter(m, self._fold, step, "turn")
            with m.If(step):
                m.d.sync += wanted.eq(turn == self._fold - 1)
        sample = registers(m, split(self.i.payload, 2), "sample")
        stepped, units = delay_valid(m, step, 1, "stepped"), Module()
        gives = self._units(units, sample)
        m.submodules.units = EnableInserter(stepped)(units)
        m.d.comb += self.i.ready.eq(wanted)
        m.d.sync += self.o.valid.eq(stepped & gives)
        return m

    def _units(self, m: Module, sample: Pair) -> Value:
        """Gives the step on which there is a point."""
        waveform, fold, taps = self._waveform, self._fold, self._taps
        equaliser = Equaliser(taps, fold) if taps > 1 else None
        # Each one's `o` feeds the next one's `i`.
        path = [
            dc := DcBlocker(fold),
            amplifier := Amplifier(fold),
            matched := MatchedFilter(waveform, fold),
            interpolator := Interpolator(fold),
            *filter(None, [equaliser]),
            cordic := Cordic(fold),
            search := MarkerSearch(),
            carrier := CarrierLoop(waveform, taps),
            points := PolarToPoint(waveform),
        ]
        control = [
            clock := SymbolClock(fold),
            timing := TimingLoop(waveform),
            gain := GainLoop(waveform, taps),
            lock := LockDetector(waveform, taps),
            snr := SnrEstimator(waveform),
        ]
        if taps:
            control.append(bandwidth := BandwidthControl(waveform))
            m.d.comb += [
                bandwidth.error.eq(carrier.data_error),
                carrier.widening.eq(bandwidth.widening),
            ]
        if equaliser:
            control.append(adaptation := Adaptation(waveform, taps))
            wiring.connect(m, carrier.o, adaptation.i)
            wiring.connect(m, adaptation.change, equaliser.change)
            m.d.comb += adaptation.phase.eq(search.o.phase)
        m.submodules.sample_enable = enable = SampleEnable(fold)
        for unit in *path, *control:
            m.submodules[module_name(unit)] = unit
            m.d.comb += unit.tick.eq(
                enable.tick if isinstance(unit, SampleUnit) else clock.symbol_tick
            )
        for before, after in pairwise(path):
            wiring.connect(m, before.o, after.i)
        wiring.connect(m, lock.status, *(u.lock for u in (*path, *control) if hasattr(u, "lock")))
        wiring.connect(m, interpolator.o, timing.point)
        wiring.connect(m, interpolator.midpoint, timing.midpoint)
        m.d.comb += [
            *(axis.eq(value) for axis, value in zip(pair_of(dc.i), sample, strict=True)),
            matched.turn.eq(enable.turn),
            clock.correction.eq(timing.correction),
            interpolator.mu.eq(clock.mu),
            gain.newest.eq(cordic.o.magnitude),
            gain.current.eq(search.o.magnitude),
            amplifier.level.eq(gain.level),
            lock.marker_errors.eq(search.marker_errors),
            lock.angle.eq(carrier.o.phase),
            carrier.phase_error.eq(lock.phase_error),
            snr.phase_error.eq(lock.phase_error),
        ]
        drive(m, self.o.payload, Cat(pair_of(points.o)))
        m.d.comb += [
            self.locked.eq(points.locked),
            self.mirrored.eq(lock.status.inverted),
            self.snr.eq(Mux(lock.status.state == LockState.SEARCH, 0, snr.reading)),
            self.carrier_offset.eq(carrier.frequency[-len(self.carrier_offset) :]),
            self.clock_offset.eq(timing.rate[-len(self.clock_offset) :]),
        ]
        return clock.symbol_tick & points.wanted
