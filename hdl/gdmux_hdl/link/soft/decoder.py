# amaranth: UnusedElaboratable=no
r"""Chase's decoder, which tries a test pattern on every clock while the next frame comes in.

    LabelSlots -> BitRanking ------------+-> PatternGenerator -> AlgebraicDecoder -+
         |                               |                                         v
         +-> RowGearbox -> SyndromeUnit -+     +----- reliabilities -----> CandidateMetric
                 |                             |                                   v
                 +-----------------------------+                          CandidateSelection
                                               |                                   v
                                               +- hard decisions -> Correction <- ChangeLookup

No word goes through the search. A test pattern is a sum of syndromes, and a candidate is a short
list of changes, so the frame itself only waits, in RAM.
"""

from amaranth.hdl import Const, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from gdmux.link.soft.chase import Chase

from ...flow.core import Engine, module_name
from ...flow.probes import drive
from .algebraic import AlgebraicDecoder, algebraic_latency
from .changes import ChangeLookup
from .correction import Correction, correction_latency
from .metric import CandidateMetric, metric_latency
from .patterns import PatternGenerator
from .ports import soft_label
from .ranking import BitRanking, ranking_latency
from .rows import RowGearbox, SyndromeUnit
from .selection import CandidateSelection
from .slots import LabelSlots


class ChaseEngine(Engine):
    """From soft labels to users' symbols, a fixed time after a frame's last label.

    If it `slips`, one more bit above each label marks the first of a frame. Otherwise it goes by
    their count.
    """

    def __init__(self, chase: Chase, lut: int = 4, slips: bool = False) -> None:
        self._chase, self._lut, self._slips = chase, lut, slips
        first_trial = LabelSlots.latency + ranking_latency(chase) + PatternGenerator.latency
        first_candidate = first_trial + algebraic_latency(chase, lut) + metric_latency(chase)
        decided = first_candidate + chase.patterns
        super().__init__(
            soft_label(chase.modem).size + slips,
            sum(chase.scheme.user_widths),
            decided + correction_latency(chase),
            chase.slots - 1,
            error=Out(1),
            corrected=Out(chase.count_bits),
        )

    @property
    def most_frames(self) -> int:
        """Whole ones, that can be inside at a time."""
        return self.depth // self._chase.slots + 1

    def elaborate(self, platform: object) -> Module:
        m, chase, bank_bits = Module(), self._chase, self.most_frames.bit_length()
        units = [
            slots := LabelSlots(chase),
            ranking := BitRanking(chase),
            gearbox := RowGearbox(chase, bank_bits),
            syndromes := SyndromeUnit(chase, bank_bits, ranking.latency),
            algebraic := AlgebraicDecoder(chase, bank_bits, self._lut),
            metric := CandidateMetric(chase, bank_bits),
            patterns := PatternGenerator(chase, algebraic.latency + metric.latency - 1),
            selection := CandidateSelection(chase),
            changes := ChangeLookup(chase, bank_bits),
            correction := Correction(chase, bank_bits),
        ]
        for unit in units:
            m.submodules[module_name(unit)] = unit
        wiring.connect(m, slots.o, ranking.i, gearbox.i)
        wiring.connect(m, gearbox.o, syndromes.i, metric.rows, correction.rows)
        wiring.connect(m, ranking.o, patterns.ranking, changes.ranking)
        wiring.connect(m, patterns.o, algebraic.i)
        wiring.connect(m, patterns.flips, metric.flips)
        wiring.connect(m, algebraic.o, metric.i, changes.solutions)
        wiring.connect(m, metric.o, selection.i)
        wiring.connect(m, selection.o, changes.i)
        wiring.connect(m, changes.o, correction.i)
        drive(m, slots.label, self.i.payload[: soft_label(chase.modem).size])
        drive(m, slots.first, self.i.payload[-1] if self._slips else Const(0))
        m.d.comb += [
            self.i.ready.eq(1),
            slots.offered.eq(self.i.valid),
            patterns.syndromes.eq(syndromes.o),
            self.o.payload.eq(correction.users),
            self.o.valid.eq(correction.valid),
            self.error.eq(correction.error),
            self.corrected.eq(correction.corrected),
        ]
        return m
