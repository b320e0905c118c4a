"""An exported core, ready to be checked against the model."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from gdmux.algebra.field import Array
from gdmux.beats import Beat
from gdmux.errors import require_range
from gdmux.tools import Progress, silent
from gdmux_hdl.verilog.export import Export

from ..vectors.sets import VectorSet
from ..vectors.stimulus import every_frame, frame_count
from . import scenarios
from .cycles import Segment, Traffic
from .protocols import protocol_of
from .runner import run_bench
from .testbench import Outcome

MAX_FRAMES = 1_000_000

_QUICK_CLOCKS = 1 << 16


@dataclass(frozen=True)
class Subject:
    core: Export
    seed: int = 0
    simulator: str | None = None
    waves: Path | None = None
    progress: Progress = silent

    def run(self, segments: Sequence[Segment]) -> Outcome:
        return run_bench(
            self.core.design,
            protocol_of(self.core),
            segments,
            seed=self.seed,
            simulator=self.simulator,
            waves=self.waves,
            progress=self.progress,
        )

    def _segment(
        self, title: str, beats: Sequence[Beat], traffic: Traffic | None = None
    ) -> Segment:
        return scenarios.segment(self.core.entry, self.core.options, title, beats, traffic)

    def standard(self, frames: int, exhaustive: bool | None = False) -> list[Segment]:
        """With `exhaustive` None, every input is run too if that is quick."""
        require_range("the number of frames", frames, 1, MAX_FRAMES // 10)
        entry, options, port = self.core.entry, self.core.options, self.core.i
        segments = list(scenarios.standard(entry, options, self.core.latency, frames, self.seed))
        if exhaustive is None:
            clocks = self.core.period * frame_count(port)
            exhaustive = not entry.stateful and clocks <= _QUICK_CLOCKS
        if exhaustive:
            beats = port.beats(every_frame(entry, options))
            segments.append(self._segment("every input", beats))
        return segments

    def run_vectors(self, vectors: VectorSet) -> Outcome:
        """Holds the hardware against both the model and the set's expected words."""
        beats = vectors.beats("input", MAX_FRAMES)
        outcome = self.run([self._segment("vectors", beats, Traffic(idle=0.1, stall=0.1))])
        vectors.check_beats("the hardware's output", outcome.beats[0])
        return outcome

    def answer(self, beats: Sequence[Beat]) -> list[Beat]:
        """What the hardware gives for these beats, every clock of it checked."""
        return self.run([self._segment("given input", beats)]).beats[0]

    def answer_frames(self, frames: Array) -> tuple[Array, list[Beat]]:
        """The output frames, and each one's last beat, which has its error flag and count."""
        beats = self.answer(self.core.i.beats(frames))
        size = self.core.o.beats_per_frame
        return self.core.o.frames_of(beats), beats[size - 1 :: size]
