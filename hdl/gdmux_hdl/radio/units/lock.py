# amaranth: UnusedElaboratable=no
"""The state machine of synchronisation."""

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib.wiring import In, Out

from gdmux.radio.units.bandwidths import LENIENT_STEPS, MARKER_STEPS, STEPS
from gdmux.radio.units.cordic import PHASE_BITS
from gdmux.radio.units.lock import (
    ENOUGH_CONFIDENCE,
    FIRST_CONFIDENCE,
    MOST_CONFIDENCE,
    MOST_VOTES,
    PENALTY,
    PLAUSIBLE_ERRORS,
    TOLERANCE_BITS,
    UNJUDGED_STEPS,
    VOTES_TO_STEER,
    most_errors,
    tolerances,
)
from gdmux.radio.units.status import LockState
from gdmux.radio.waveform import Waveform

from ...flow.logic import choose, lookup, ones_complement_size, register, wire
from ...flow.probes import drive
from ..schedule import PilotSchedule
from .search import MARKER_ERRORS, is_obtuse
from .unit import STATUS, Unit


class LockDetector(Unit):
    """Goes from SEARCH to ACQUIRE with a marker, to TRACK with the next, and back on any failure.

    `angle` is the symbol's derotated phase, and may come a step late. `phase_error` comes with it.
    In the `status`, `known`, `pilot` and `ends` come a step late, and `keep_tracking` two.
    """

    delay = 1

    def __init__(self, waveform: Waveform, taps: int = 0) -> None:
        self._waveform, self._tolerances = waveform, tolerances(waveform, taps)
        super().__init__(
            angle=In(PHASE_BITS),
            marker_errors=MARKER_ERRORS.flip(),
            phase_error=Out(signed(PHASE_BITS)),
            status=Out(STATUS),
        )
        self._votes = Signal(range(-MOST_VOTES, MOST_VOTES + 1), name="votes")
        self._confidence = Signal(range(-PENALTY, MOST_CONFIDENCE + 1), name="confidence")
        self._age = Signal(STEPS - 1, name="age")

    def elaborate(self, platform: object) -> Module:
        m, status, votes, confidence = Module(), self.status, self._votes, self._confidence
        m.submodules.schedule = schedule = PilotSchedule(self._waveform)
        m.d.comb += [schedule.step.eq(self.tick), schedule.restart.eq(~status.keep_tracking)]
        for name in "known", "pilot", "ends":
            drive(m, getattr(status, name), getattr(schedule, name))
        drive(m, status.inverted, votes[-1])

        # The quarter turns by which the symbol is off, if the spectrum is not inverted.
        quarters = wire(m, (self.angle[-2:] - Cat(schedule.pilot, schedule.bit))[:2], "quarters")
        drive(m, self.phase_error, self._phase_error(m, quarters, VOTES_TO_STEER, "steering"))
        is_right = self._is_right(m, self._phase_error(m, quarters, 1, "judged"))
        is_opposite = register(m, is_obtuse(quarters), "is_opposite")

        any_marker = most_errors(self._waveform) + 1
        to_beat = Signal(len(self.marker_errors), init=any_marker)
        starts = register(m, self.marker_errors < to_beat, "better") & ~schedule.ends
        undecided = (status.state == LockState.TRACK) & (votes == 0)
        has_failed = register(m, confidence[-1] | undecided, "has_failed")
        keeps = (status.state != LockState.SEARCH) & ~has_failed & ~starts
        drive(m, status.keep_tracking, register(m, keeps, "keeps"))

        with m.If(self.tick & ~status.keep_tracking):
            m.d.sync += [
                status.state.eq(Mux(starts, LockState.ACQUIRE, LockState.SEARCH)),
                to_beat.eq(Mux(starts, self.marker_errors, any_marker)),
                confidence.eq(FIRST_CONFIDENCE),
                votes.eq(0),
                self._age.eq(0),
                status.bandwidth_step.eq(0),
            ]
        with m.Elif(self.tick):
            with m.If(confidence >= ENOUGH_CONFIDENCE):
                settled = status.bandwidth_step >= LENIENT_STEPS
                with m.If((status.state == LockState.TRACK) | settled):
                    m.d.sync += to_beat.eq(0)
                with m.If(schedule.ends & (self.marker_errors <= PLAUSIBLE_ERRORS)):
                    m.d.sync += status.state.eq(LockState.TRACK)
            self._judge(m, is_right, is_opposite)
            self._narrow(m)
        return m

    def _phase_error(self, m: Module, quarters: Value, enough_votes: int, name: str) -> Value:
        few_votes = (self._votes > -enough_votes) & (self._votes < enough_votes)
        is_open = register(m, few_votes, f"{name}_open")
        inverted = Mux(is_open, is_obtuse(quarters), self.status.inverted)
        half = quarters[1] ^ (self.status.pilot & inverted)
        return wire(m, Cat(self.angle[:-2], quarters[0], half).as_signed(), name)

    def _is_right(self, m: Module, phase_error: Value) -> Value:
        unit = 1 << PHASE_BITS - TOLERANCE_BITS
        table = [tolerance // unit for tolerance in self._tolerances]
        tolerance = register(m, lookup(self.status.bandwidth_step, table), "tolerance")
        size = ones_complement_size(phase_error[-TOLERANCE_BITS:])
        return register(m, size < tolerance, "is_right")

    def _judge(self, m: Module, is_right: Value, is_opposite: Value) -> None:
        status, votes, confidence = self.status, self._votes, self._confidence
        most = Mux(status.bandwidth_step < MARKER_STEPS, FIRST_CONFIDENCE, MOST_CONFIDENCE)
        with m.If(status.known & (status.bandwidth_step >= UNJUDGED_STEPS)):
            m.d.sync += confidence.eq(confidence + Mux(is_right, confidence != most, -PENALTY))
        with m.If(status.pilot & (votes != Mux(is_opposite, -MOST_VOTES, MOST_VOTES))):
            m.d.sync += votes.eq(votes + Cat(Const(1), is_opposite).as_signed())

    def _narrow(self, m: Module) -> None:
        """The bandwidth step is the bit length of the age."""
        step, older = self.status.bandwidth_step, self._age + 1
        with m.If(step != STEPS - 1):
            m.d.sync += [self._age.eq(older), step.eq(step + choose(step, list(older)))]
