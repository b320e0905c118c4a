"""From a recording to users' frames: the demodulator and the receiver, as their models."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gdmux.algebra.field import Array
from gdmux.link.soft import demapping
from gdmux.link.soft.chase import Chase
from gdmux.multiplex.decoded import Decoded
from gdmux.tools import Progress, silent
from gdmux.words import from_bits

from ..frontend.selection import Selector, as_one
from ..frontend.spectrum import Spectrum
from ..recordings.recording import Recording
from .findings import Observations
from .gathering import Gathered, Gatherer
from .settings import Settings
from .timeline import Part, Transmission, TransmissionTimeline


class Heard(NamedTuple):
    """Frames that followed one another. There are none where only fill was heard."""

    transmission: Transmission
    decoded: Decoded
    is_doubtful: bool
    missed: int
    """The frames that are known to be lost just before them."""


class Reception:
    """`correct` is the demux's, unless there is a `chase` in its place."""

    def __init__(
        self,
        recording: Recording,
        settings: Settings,
        chase: Chase | None = None,
        correct: int | None = None,
    ) -> None:
        self.recording, self.settings = recording, settings
        self._chase, self._correct, waveform = chase, correct, settings.waveform
        self._selector = Selector(recording, waveform, settings.rates)
        self._gatherer, self.timeline = Gatherer(waveform), TransmissionTimeline(waveform)
        self.findings, self.spectrum = Observations(waveform, settings.rates), Spectrum()

    @property
    def cut_off(self) -> Transmission | None:
        """Once all is heard: the one that was still coming when the recording ended."""
        last = self.timeline.current
        return last if last and last.part is not Part.TAIL and self._selector.locked else None

    def frames(self, progress: Progress = silent) -> Iterator[Heard]:
        """All that came while locked, flagged or not."""

        def watched() -> Iterator[Array]:
            for block in self.recording.blocks:
                self.spectrum.add(as_one(block, self.recording))
                state = "locked" if self._selector.locked else "searching"
                done = self.spectrum.samples, self.recording.length
                progress(f"{state}, {self.findings.frames:,} frames", *done)
                yield block

        progress("preparing the demodulator", 0, 0)
        for symbols, is_last in self._selector.symbols(watched()):
            self.findings.add_symbols(symbols)
            gathered = self._gatherer.feed(symbols, is_last)
            for transmission, frames, missed in self.timeline.stretches(gathered):
                decoded, is_doubtful = self._demux(frames), bool(frames.is_doubtful.any())
                self.findings.add_frames(frames.points, decoded, is_doubtful)
                yield Heard(transmission, decoded, is_doubtful, missed)

    def _demux(self, frames: Gathered) -> Decoded:
        scheme, framing = self.settings.scheme, self.settings.waveform.framing
        if not len(frames.number):
            return Decoded(np.zeros((0, len(scheme.user_widths)), np.uint8), np.zeros(0, bool))
        labels = frames.labels ^ framing.scrambling.reshape(framing.interval, -1)[frames.number]
        if self._chase:
            weights = demapping.of_fixed_points(framing.modem, frames.points)
            return self._chase.decode(labels, weights)
        line = from_bits(framing.modem.line_bits(labels, scheme.line_width), scheme.widths)
        return scheme.decode(line, correct=self._correct)
