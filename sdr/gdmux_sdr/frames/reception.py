"""From a recording to users' frames: the demodulator and the receiver, as their models."""

from collections.abc import Iterator
from typing import NamedTuple

from gdmux.algebra.field import Array
from gdmux.link.soft.chase import Chase
from gdmux.multiplex.decoded import Decoded
from gdmux.tools import Progress, silent

from ..frontend.selection import Selector, as_one
from ..frontend.spectrum import Spectrum
from ..recordings.recording import Recording
from .coding import FrameCodec
from .findings import Observations
from .gathering import Gatherer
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
    """`correct` is the demux's, unless there is a `chase` in its place.

    The `spectrum` explains why no frames came, so it ends with the first, unless the reception
    `is_plotted`.
    """

    def __init__(
        self,
        recording: Recording,
        settings: Settings,
        chase: Chase | None = None,
        correct: int | None = None,
        is_plotted: bool = False,
    ) -> None:
        self.recording, self.settings = recording, settings
        waveform = settings.waveform
        self._codec = FrameCodec(settings.scheme, waveform.framing, chase, correct)
        self._selector = Selector(recording, waveform, settings.rates)
        self._gatherer, self.timeline = Gatherer(waveform), TransmissionTimeline(waveform)
        self.findings, self.spectrum = Observations(waveform, settings.rates), Spectrum()
        self.samples, self._is_plotted = 0, is_plotted

    @property
    def cut_off(self) -> Transmission | None:
        """Once all is heard: the one that was still coming when the recording ended."""
        last = self.timeline.current
        return last if last and last.part is not Part.TAIL and self._selector.locked else None

    def frames(self, progress: Progress = silent) -> Iterator[Heard]:
        """All that came while locked, flagged or not."""

        def watched() -> Iterator[Array]:
            for block in self.recording.blocks:
                self.samples += len(block)
                if self._is_plotted or not self.findings.frames:
                    self.spectrum.add(as_one(block, self.recording))
                state = "locked" if self._selector.locked else "searching"
                done = self.samples, self.recording.length
                progress(f"{state}, {self.findings.frames:,} frames", *done)
                yield block

        progress("preparing the demodulator", 0, 0)
        for symbols, is_last in self._selector.symbols(watched()):
            self.findings.add_symbols(symbols)
            gathered = self._gatherer.feed(symbols, is_last)
            for transmission, frames, missed in self.timeline.stretches(gathered):
                decoded = self._codec.decode(frames.points, frames.labels, frames.number)
                is_doubtful = bool(frames.is_doubtful.any())
                self.findings.add_frames(frames.points, decoded, is_doubtful)
                yield Heard(transmission, decoded, is_doubtful, missed)
