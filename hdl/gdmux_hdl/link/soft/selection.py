# amaranth: UnusedElaboratable=no
"""Keeps a frame's best candidate and its nearest rival, with a new candidate on every clock."""

from amaranth.hdl import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from gdmux.link.soft.chase import RIVAL_MARGIN, Chase

from ...flow.logic import delay_valid, register, wire
from ...flow.probes import drive
from . import ports
from .slots import Sweep


class CandidateSelection(wiring.Component):
    """The winner is done `latency` clocks after a frame's last candidate."""

    latency = 1

    def __init__(self, chase: Chase) -> None:
        self._chase = chase
        super().__init__({"i": In(ports.candidates(chase)), "o": Out(ports.winner(chase))})

    def elaborate(self, platform: object) -> Module:
        m, chase, candidate = Module(), self._chase, self.i
        sweep, first = (
            Sweep(m, candidate.start, chase.patterns, "comparing"),
            register(m, candidate.start, "first"),
        )
        best, rival = (
            Signal(len(candidate.metric), name=name, reset_less=True) for name in ("best", "rival")
        )
        has_best, has_rival = (
            Signal(name=name, reset_less=True) for name in ("has_best", "has_rival")
        )
        fingerprint = Signal(len(candidate.fingerprint), reset_less=True)
        pattern = Signal(len(sweep.index), reset_less=True)

        unopposed = wire(m, first | ~has_best, "unopposed")
        wins = wire(m, unopposed | (candidate.found & (candidate.metric < best)), "wins")
        differs = wire(m, candidate.found & (candidate.fingerprint != fingerprint), "differs")
        with m.If(wins):
            m.d.sync += [
                best.eq(candidate.metric),
                fingerprint.eq(candidate.fingerprint),
                pattern.eq(sweep.index),
                has_best.eq(candidate.found),
            ]
        # What beats the best beats the rival too, and the old best becomes the rival.
        with m.If(differs & (~has_rival | (candidate.metric < rival))):
            m.d.sync += rival.eq(Mux(wins, best, candidate.metric))
        m.d.sync += has_rival.eq(~unopposed & (has_rival | differs))

        far = register(m, best > chase.farthest, "far")
        lead = register(m, (rival - best)[: len(best)], "lead")
        close = register(m, has_rival, "contested") & (lead < RIVAL_MARGIN)
        drive(m, self.o.done, delay_valid(m, sweep.last, self.latency, "decided"))
        drive(m, self.o.found, has_best)
        drive(m, self.o.pattern, pattern)
        drive(m, self.o.doubtful, far | close)
        return m
