"""A *channel* is one tuning of a recording, and all that is heard there."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import inf, remainder

from gdmux.algebra.field import Array
from gdmux.link.framing import MARKER_SYMBOLS

from ..frames.coding import FrameCodec
from ..frames.settings import Settings
from ..frontend.downconversion import Downconverter
from ..frontend.tuning import Tuning
from .identification import Change, Identifier
from .segments import Event, FrameSegment, Origin, PacketSegment, Segment


@dataclass(frozen=True)
class Hearing:
    """How to hear a signal, wherever it is found."""

    assumed: Settings
    """For waveform 1, which does not say."""
    codec_for: Callable[[Settings], FrameCodec]
    taps: int | None
    follows_headers: bool


class Channel:
    """`on_end(channel, is_cut_off, until)` is told each time that its `segment` has ended."""

    def __init__(
        self,
        tuning: Tuning,
        start: int,
        hearing: Hearing,
        on_end: Callable[["Channel", bool, float], None],
    ) -> None:
        self._converter = Downconverter(tuning, hearing.assumed.waveform.rolloff)
        self.identifier = Identifier(hearing.assumed, hearing.follows_headers)
        self._start, self._hearing, self._on_end = start, hearing, on_end
        self.segment = self._begin(Change(None, 0, self.identifier.survey))
        self.given_until = 0.0
        """The recording's sample at the last frame that it gave."""

    @property
    def tuning(self) -> Tuning:
        return self._converter.tuning

    def _time(self, sample: int) -> float:
        return self._start + sample * float(self._converter.ratio)

    @property
    def marked_until(self) -> float:
        """The recording's sample at the last marker."""
        return self._time(self.identifier.last_marker) if self.identifier.survey.count else -inf

    @property
    def is_silent(self) -> bool:
        identifier = self.identifier
        return identifier.scanned > identifier.last_marker + 3 * identifier.spacing

    @property
    def scanned_until(self) -> float:
        return self._time(self.identifier.scanned)

    def had_a_signal(self, first: float, last: float) -> bool:
        """At some time between those samples of the recording."""
        runs = [tuple(map(self._time, run)) for run in self.identifier.runs]
        slack = MARKER_SYMBOLS * self.tuning.sps
        return any(
            start < end and start - slack < last and first < end + slack for start, end in runs
        )

    def marker_near(self, time: float) -> float:
        """The recording's sample of one, going by the last two."""
        spacing = self.identifier.last_spacing * float(self._converter.ratio) or inf
        return time + remainder(self.marked_until - time, spacing)

    def has_muted_a_signal(self, until: float) -> bool:
        missed = self.identifier.squelch.first_missed
        return missed is not None and self._time(missed) < until

    def _begin(self, change: Change) -> Segment:
        hearing = self._hearing
        origin = Origin(self._converter, self._time(change.start), change.survey)
        if change.header:
            codec = hearing.codec_for(change.header.settings)
            return PacketSegment(change.header, codec, hearing.taps, origin)
        codec = hearing.codec_for(hearing.assumed)
        return FrameSegment(hearing.assumed, codec, hearing.taps, origin)

    def _end(self, is_cut_off: bool, until: float) -> Iterator[Event]:
        yield from self.segment.finish()
        self._on_end(self, is_cut_off, until)

    def _passed_on(self, baseband: Array, is_last: bool) -> Iterator[Event]:
        for item in self.identifier.feed(baseband, is_last):
            if isinstance(item, Change):
                yield from self._end(False, self._time(item.start))
                self.segment = self._begin(item)
                continue
            yield from self.segment.feed(item)
            if self.segment.findings.frames:
                self.given_until = self.segment.given_until

    def feed(self, block: Array) -> Iterator[Event]:
        if len(baseband := self._converter.feed(block)):
            yield from self._passed_on(baseband, False)

    def drain(self) -> Iterator[Event]:
        """Gives the demodulator all that is held back. Only `close` may follow."""
        yield from self._passed_on(self._converter.flush(), True)

    def close(self, until: float | None) -> Iterator[Event]:
        """Another channel hears what came after `until`, unless the recording has ended."""
        yield from self._end(until is None, inf if until is None else until)
