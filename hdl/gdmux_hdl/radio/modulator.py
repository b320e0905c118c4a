# amaranth: UnusedElaboratable=no
"""The modulator: pilots between the points, and a polyphase filter that gives four samples each."""

from math import ceil

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.utils import ceil_log2

from gdmux.radio.modulator import product_shift
from gdmux.radio.waveform import SAMPLE_BITS, SAMPLES_A_SYMBOL, TAP_BITS, Waveform

from ..flow.core import Engine
from ..flow.logic import (
    adder_tree,
    choose,
    counter,
    cut,
    delay,
    delay_valid,
    lookup,
    register,
    saturated,
    split,
)
from .arithmetic import axes, state
from .schedule import PilotSchedule

_TAP_WIDTH = TAP_BITS + 2


class ShaperEngine(Engine):
    """Each of its multipliers, a *lane*, goes through up to `fold` taps for a sample."""

    def __init__(self, waveform: Waveform, fold: int) -> None:
        self._waveform, self._fold = waveform, fold
        self._lanes = ceil(waveform.span / fold)
        self._summing = ceil_log2(self._lanes)
        super().__init__(2 * waveform.modem.iq_bits, 2 * SAMPLE_BITS, 5 + self._summing)

    def _symbols(self, m: Module, schedule: PilotSchedule, starts: Value) -> list[list[Value]]:
        """For each axis, the last symbols, the newest first."""
        waveform, negated = self._waveform, Signal(name="negated")
        with m.If(starts & schedule.ends):
            m.d.sync += negated.eq(~negated)
        flips = negated ^ (schedule.pilot & schedule.bit)
        pilot, histories = (waveform.pilot_point.real, waveform.pilot_point.imag), []
        for point, known, name in zip(split(self.i.payload, 2), pilot, axes("symbol"), strict=True):
            plain = Mux(schedule.pilot, Const(int(known), signed(len(point))), point.as_signed())
            history = [cut(Mux(flips, -plain, plain), len(point) + 1)]
            for age in range(waveform.span):
                history.append(state(m, history[-1], f"{name}_{age}", starts))
            histories.append(history[1:])
        return histories

    def _taps(self, m: Module, lane: int, turn: Value, phase: Value) -> Value:
        taps, turns = self._waveform.taps.tolist(), range(1 << len(turn))
        ages = [lane * self._fold + k if k < self._fold else self._waveform.span for k in turns]
        places = [age * SAMPLES_A_SYMBOL + p for age in ages for p in range(SAMPLES_A_SYMBOL)]
        table = [taps[at] % 2**_TAP_WIDTH if at < len(taps) else 0 for at in places]
        tap = Cat(lookup(Cat(phase, turn), table), Const(0, _TAP_WIDTH))[:_TAP_WIDTH]
        return register(m, tap.as_signed(), f"tap_{lane}")

    def elaborate(self, platform: object) -> Module:
        m, fold = Module(), self._fold
        beginning, starts = Signal(init=1, name="beginning"), Signal(name="starts")
        m.submodules.schedule = schedule = PilotSchedule(self._waveform)
        m.d.comb += schedule.step.eq(starts)
        wanted = beginning & ~schedule.pilot
        step = ~wanted | self.i.valid
        turn = counter(m, fold, step, "turn") if fold > 1 else Const(0, 0)
        completes = step & (turn == fold - 1)
        phase = counter(m, SAMPLES_A_SYMBOL, completes, "phase")
        with m.If(step):
            m.d.sync += beginning.eq(completes & phase.all())
        m.d.comb += [starts.eq(beginning & step), self.i.ready.eq(wanted)]

        histories = self._symbols(m, schedule, starts)
        turn = register(m, turn, "late_turn") if fold > 1 else turn
        phase = register(m, phase, "late_phase")
        taps = [self._taps(m, lane, turn, phase) for lane in range(self._lanes)]
        first = delay(m, turn == 0, 2 + self._summing, "first") if fold > 1 else Const(1)
        samples = []
        for history, name in zip(histories, axes("sum"), strict=True):
            terms = []
            for lane, tap in enumerate(taps):
                symbol = choose(turn, history[lane * fold :][:fold])
                product = register(m, symbol, f"{name}_symbol_{lane}") * tap
                terms.append(register(m, product, f"{name}_term_{lane}"))
            # The taps of one phase add up to less than 2.
            total = Signal(signed(len(history[0]) + TAP_BITS + 1), name=name, reset_less=True)
            m.d.sync += total.eq(Mux(first, 0, total) + adder_tree(m, terms, name))
            scaled = total.shift_right(product_shift(self._waveform))
            samples.append(saturated(m, scaled, SAMPLE_BITS, name))
        m.d.comb += [
            self.o.payload.eq(register(m, Cat(samples), "sample")),
            self.o.valid.eq(delay_valid(m, completes, self.depth)),
        ]
        return m
