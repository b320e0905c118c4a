"""An exported core, ready to be checked against the model."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from gdmux.beats import Beat
from gdmux.field import Array
from gdmux.tools import Progress, silent
from gdmux_hdl.export import Export

from . import scenarios
from .bench import Outcome
from .cycles import Segment, Timing, Traffic
from .runner import run_bench

MAX_FRAMES = 1_000_000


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
            Timing(self.core.depths, self.core.spare_word, source=not self.core.i.width),
            segments,
            seed=self.seed,
            simulator=self.simulator,
            waves=self.waves,
            progress=self.progress,
        )

    def standard(self, frames: int) -> list[Segment]:
        core = self.core
        return list(scenarios.standard(core.entry, core.options, core.latency, frames, self.seed))

    def answer(self, beats: Sequence[Beat], traffic: Traffic | None = None) -> list[Beat]:
        """What the hardware gives for these beats, every clock of it checked."""
        core = self.core
        segment = scenarios.segment(core.entry, core.options, "given input", beats, traffic)
        return self.run([segment]).beats[0]

    def answer_frames(self, frames: Array) -> tuple[Array, list[bool]]:
        """The output frames, and each one's error flag."""
        beats = self.answer(self.core.i.beats(frames))
        size = self.core.o.beats_per_frame
        errors = [beat.error for beat in beats[size - 1 :: size]]
        return self.core.o.frames([beat.data for beat in beats]), errors
