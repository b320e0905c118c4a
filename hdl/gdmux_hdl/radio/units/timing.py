# amaranth: UnusedElaboratable=no
"""The symbol clock, and Gardner's loop that steers it."""

from amaranth.hdl import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib.wiring import In, Out

from gdmux.radio.units import bandwidths
from gdmux.radio.units.interpolator import DELAY, MU_BITS
from gdmux.radio.units.matched import POINT_BITS
from gdmux.radio.units.timing import (
    COARSE_BITS,
    ERROR_BITS,
    ERROR_SHIFT,
    FRACTION_BITS,
    PRODUCT_SHIFT,
    RATE_BITS,
    RATE_FRACTION_BITS,
    WARM_UP,
)
from gdmux.radio.waveform import SAMPLES_A_SYMBOL, Waveform

from ...flow.logic import register, saturated, wire
from ...flow.probes import drive
from ..arithmetic import LoopGain, axes, products, state
from .unit import STATUS, SampleUnit, Unit, cartesian, pair_of

_CORRECTION = signed(FRACTION_BITS + 1)


class SymbolClock(SampleUnit):
    """A symbol is due four samples after the last, less `correction`. `mu` then says where between
    two samples, and `symbol_tick` comes `delay` ticks later, with the interpolator's point."""

    delay = DELAY

    def __init__(self, fold: int) -> None:
        super().__init__(fold, correction=In(_CORRECTION), mu=Out(MU_BITS), symbol_tick=Out(1))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        fraction = Signal(FRACTION_BITS)
        strobes = Signal(self.delay)
        countdown = Signal(range(WARM_UP + 1), init=WARM_UP)
        due, place = countdown == 0, wire(m, fraction - self.correction, "place")
        with m.If(self.tick):
            m.d.sync += [strobes.eq(Cat(due, strobes)), countdown.eq(countdown - 1)]
            with m.If(due):
                whole = place.shift_right(FRACTION_BITS)
                m.d.sync += [fraction.eq(place), countdown.eq((SAMPLES_A_SYMBOL - 1 + whole)[:3])]
        drive(m, self.symbol_tick, self.tick & strobes[-1])
        drive(m, self.mu, fraction[-MU_BITS:])
        return m


class TimingLoop(Unit):
    """From each symbol's `point` and the `midpoint` before it, which need hold only with the
    tick, to the symbol clock's `correction`. `rate` is the loop's integrator."""

    delay = 4

    def __init__(self, waveform: Waveform) -> None:
        self._waveform = waveform
        super().__init__(
            point=In(cartesian(POINT_BITS)),
            midpoint=In(cartesian(POINT_BITS)),
            lock=In(STATUS),
            correction=Out(_CORRECTION),
            rate=Out(signed(RATE_BITS)),
        )

    def _gardner(self, m: Module) -> Value:
        tick, swings, middles = self.tick, [], []
        for now, middle, axis in zip(
            pair_of(self.point), pair_of(self.midpoint), "iq", strict=True
        ):
            now, middle = now.shift_right(COARSE_BITS), middle.shift_right(COARSE_BITS)
            last = state(m, now, f"last_{axis}", tick)
            swings.append(state(m, now - last, f"swing_{axis}", tick))
            middles.append(state(m, middle, f"middle_{axis}", tick))
        terms = zip(products(m, swings, middles, tick, "product"), axes("product"), strict=True)
        i, q = (state(m, term, name, tick) for term, name in terms)
        error = saturated(m, (i + q).shift_right(PRODUCT_SHIFT), ERROR_BITS, "error")
        return state(m, error, "error", tick)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        error = self._gardner(m)

        def weighted(shifts: list[int], name: str) -> Value:
            gain = LoopGain([ERROR_SHIFT - shift for shift in shifts])
            choice = register(m, gain.choice(self.lock.bandwidth_step), f"{name}_choice")
            return register(m, gain.applied(error, choice), name)

        proportional_shifts, integral_shifts = bandwidths.timing_shifts(self._waveform)
        correction = self.rate + weighted(proportional_shifts, "proportional")
        rate = self.rate + weighted(integral_shifts, "integral")
        with m.If(self.tick):
            m.d.sync += [
                self.correction.eq(correction.shift_right(RATE_FRACTION_BITS - FRACTION_BITS)),
                self.rate.eq(Mux(self.lock.keep_tracking, rate, 0)),
            ]
        return m
