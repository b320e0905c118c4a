"""A *segment* is what one demodulator hears: a stretch of signal with one tuning and one header."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from gdmux.algebra.field import Array
from gdmux.multiplex.decoded import Decoded
from gdmux.radio.demodulator import Symbols
from gdmux.radio.units import carrier

from ..frames.coding import FrameCodec
from ..frames.gathering import Gathered, Gatherer
from ..frames.header import Header
from ..frames.layout import Layout
from ..frames.settings import Settings
from ..frames.superframes import Numbering, Packet
from ..frames.timeline import Part, Transmission, TransmissionTimeline
from ..frontend.branches import joined
from ..frontend.demodulation import Demodulation
from ..frontend.downconversion import Downconverter
from ..frontend.filters import channel_filter
from .findings import Observations
from .survey import MarkerSurvey


class Heard(NamedTuple):
    """Frames of waveform 1 that followed one another. There are none where only fill was heard."""

    segment: "FrameSegment"
    transmission: Transmission
    decoded: Decoded
    is_doubtful: bool
    missed: int
    """The frames that are known to be lost just before them."""


class Paused(NamedTuple):
    """A segment of waveform 2 has lost its lock, or has ended."""

    segment: "PacketSegment"


class Abandoned(NamedTuple):
    """The signal was left for one that is nearer to what the user asked for."""

    header: Header | None


Event = Heard | Packet | Paused | Abandoned


@dataclass(frozen=True)
class Origin:
    """Where a segment's samples come from."""

    converter: Downconverter
    start: float
    """The recording's sample at which they begin."""
    survey: MarkerSurvey

    def time(self, sample: float) -> float:
        """From the demodulator's samples to the recording's."""
        return self.start + sample * float(self.converter.ratio)


class Segment(ABC):
    header: Header | None = None
    _BATCH = 0
    """The symbols of a lock that may wait, since many are decoded far faster at once."""

    def __init__(
        self, settings: Settings, codec: FrameCodec, taps: int | None, origin: Origin
    ) -> None:
        self.settings, self.origin, self._codec = settings, origin, codec
        waveform = settings.waveform
        self._filter, self._gatherer = channel_filter(waveform.rolloff), Gatherer(waveform)
        self.demodulation = Demodulation(waveform, taps)
        self.findings = Observations(waveform)
        self._waiting: list[Symbols] = []
        self.locked_until = self.given_until = origin.start
        """The recording's samples at the last symbol in a lock, and at the last frame."""

    @property
    def is_locked(self) -> bool:
        """After the last symbol; in the end, when the samples ended."""
        return self.demodulation.locked

    @property
    def marked_until(self) -> float:
        """The recording's sample at its last marker."""
        return self.origin.time(self.origin.survey.last_marker - self.origin.survey.start)

    def feed(self, block: Array) -> Iterator[Event]:
        symbols = self.demodulation.feed(self._filter.feed(block))
        if len(symbols.locked):
            offset = float(symbols.carrier_offset[-1]) * carrier.READING_UNIT
            self.origin.converter.follow(offset if self.is_locked else None)
            yield from self._taken(symbols, False)

    def finish(self) -> Iterator[Event]:
        yield from self._taken(self.demodulation.feed(self._filter.flush()), False)
        yield from self._taken(self.demodulation.flush(), True)

    def _taken(self, symbols: Symbols, is_last: bool) -> Iterator[Event]:
        self.findings.add_symbols(symbols, self.origin.converter.tuning)
        if len(locked := symbols.sample[symbols.locked == 1]):
            self.locked_until = self.origin.time(locked[-1])
        self._waiting.append(symbols)
        is_full = sum(len(each.sample) for each in self._waiting) >= self._BATCH
        if is_full or is_last or not self.is_locked:
            batch, self._waiting = joined(self._waiting), []
            yield from self._events(self._gatherer.feed(batch, is_last), is_last)

    def _count(self, frames: Gathered, decoded: Decoded) -> None:
        self.findings.add_frames(frames.points, decoded, bool(frames.is_doubtful.any()))
        if len(frames.sample):
            self.given_until = self.origin.time(frames.sample[-1])

    @abstractmethod
    def _events(self, frames: Gathered, is_last: bool) -> Iterator[Event]: ...

    @abstractmethod
    def losses(self, is_cut_off: bool, until: float) -> Counter[str]:
        """Once it has ended, which `is_cut_off` if the recording has too. Another segment hears
        what came after the sample `until`."""


class FrameSegment(Segment):
    """Of waveform 1."""

    def __init__(
        self, settings: Settings, codec: FrameCodec, taps: int | None, origin: Origin
    ) -> None:
        super().__init__(settings, codec, taps, origin)
        self._timeline = TransmissionTimeline(settings.waveform, is_first=not origin.start)
        self.cut_off: Transmission | None = None
        """The one that was still coming when the recording ended."""

    def _events(self, frames: Gathered, is_last: bool) -> Iterator[Event]:
        for transmission, rows, missed in self._timeline.stretches(frames):
            decoded = self._codec.decode(rows.points, rows.labels, rows.number)
            self._count(rows, decoded)
            yield Heard(self, transmission, decoded, bool(rows.is_doubtful.any()), missed)

    def losses(self, is_cut_off: bool, until: float) -> Counter[str]:
        timeline, last = self._timeline, self._timeline.current
        if last and last.part is not Part.TAIL and self.is_locked and is_cut_off:
            self.cut_off = last
        is_heard_again = bool(last and last.part is Part.LEAD_IN and self.locked_until > until)
        faded = last.part if last and not (self.cut_off or is_heard_again) else None
        missed_signal = self.findings.first_missed_signal
        if last and is_heard_again:
            last.is_heard_again = True
        return Counter(
            cut_short=bool(self.cut_off),
            missed=timeline.missed,
            breaks=timeline.breaks + (faded is Part.FRAMES),
            late_starts=timeline.late_starts,
            after_lead_ins=timeline.after_lead_ins,
            bare_lead_ins=timeline.bare_lead_ins + (faded is Part.LEAD_IN),
            false_tails=timeline.false_tails,
            missed_signals=missed_signal is not None and self.origin.time(missed_signal) < until,
        )


class PacketSegment(Segment):
    """Of waveform 2."""

    header: Header
    _BATCH = 30_000

    def __init__(self, header: Header, codec: FrameCodec, taps: int | None, origin: Origin) -> None:
        super().__init__(header.settings, codec, taps, origin)
        self.header, self.due = header, Layout.announced(header).packets
        self._numbering = Numbering(header, codec, self.due)
        self.packets, self._last, self._skipped = 0, -1, 0
        self._was_locked = False

    def _events(self, frames: Gathered, is_last: bool) -> Iterator[Event]:
        if len(frames.number) or is_last:
            for superframe, packet in self._numbering.feed(frames, is_last):
                self._count(superframe.frames, superframe.decoded)
                self._skipped += max(packet.number - self._last - 1, 0) * bool(self.packets)
                self.packets, self._last = self.packets + 1, packet.number
                yield packet
        if is_last or (self._was_locked and not self.is_locked):
            yield Paused(self)
        self._was_locked = self.is_locked

    def losses(self, is_cut_off: bool, until: float) -> Counter[str]:
        return Counter(
            cut_short=is_cut_off and self.is_locked and self._last < self.due - 1,
            missed=self._skipped * self.settings.waveform.framing.interval,
        )
