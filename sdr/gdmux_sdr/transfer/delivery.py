"""From a reception to files in a folder, and the verdict on whether all that was sent is there."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from gdmux.formats.source import counted
from gdmux.tools import Progress

from ..frames.header import Header
from ..frames.superframes import Packet
from ..frames.timeline import Transmission
from ..reception.reception import Reception
from ..reception.segments import Abandoned, FrameSegment, Heard, PacketSegment, Paused
from ..reports.diagnosis import impairment, why_damaged
from ..reports.report import MISSED_SIGNAL
from .drafts import Arrival
from .inbox import BundleInbox
from .packets import PacketInbox
from .repair import Piece, Repairer

_NO_FILES = (
    "the scheme is not the sender's, or the signal is from `modulate` and so for `demodulate`"
)
_SCRAP_SUPERFRAMES = 8
"""A transmission that ends within so many of the recording's start began before it."""


@dataclass
class _Coming:
    """A transmission of waveform 1."""

    segment: FrameSegment
    transmission: Transmission
    packets_before: int
    frames: int = 0
    flagged: int = 0


@dataclass
class _Bundle:
    """A transmission of waveform 2."""

    inbox: BundleInbox
    packets: int = 0
    when: str = ""
    cause: str = ""
    is_scrap: bool = True


class Delivery:
    def __init__(self, reception: Reception, folder: Path) -> None:
        self._reception, self._folder = reception, folder
        self._inbox = PacketInbox(folder, reception.hearing.assumed.scheme)
        self._coming: _Coming | None = None
        self._bundles: dict[Header, _Bundle] = {}
        self.repairer = Repairer()
        self.arrivals: list[Arrival] = []
        self.remarks: list[str] = []
        self._lost, self._first_loss = 0, ""
        """Transmissions that gave no part of a file."""
        self._cause = ""
        """Of the first damaged file."""

    def run(self, progress: Progress) -> None:
        """Whatever ends it, `arrivals` then has all that was saved."""
        try:
            for event in self._reception.events(progress):
                match event:
                    case Heard():
                        self._add_frames(event)
                    case Packet():
                        self._bundle(event.header).packets += 1
                        self._file(self.repairer.add(event))
                    case Paused():
                        self._file(self.repairer.settle())
                        self._note(event.segment)
                    case Abandoned():
                        self._abandon(event.header)
            self._end_transmission()
        finally:
            self.repairer.close()
            self.arrivals += self._inbox.close()
            for bundle in self._bundles.values():
                self._close(bundle)

    def _when(self, start: float, end: float) -> str:
        if rate := self._reception.wanted.sample_rate:
            return f"{start / rate:.5g} to {end / rate:.5g} s"
        return f"sample {start:.0f} to {end:.0f}"

    def _lose(self, how: str) -> None:
        self._lost, self._first_loss = self._lost + 1, self._first_loss or how

    def _add_frames(self, heard: Heard) -> None:
        if not self._coming or self._coming.transmission is not heard.transmission:
            self._end_transmission()
            self._coming = _Coming(heard.segment, heard.transmission, self._inbox.packets)
        self._inbox.add(heard.decoded.users)
        self._coming.frames += len(heard.decoded.error)
        self._coming.flagged += int(heard.decoded.error.sum())

    def _end_transmission(self) -> None:
        it, self._coming = self._coming, None
        self._inbox.end_transmission()
        if not it:
            return
        cause = impairment(it.segment, self._reception, otherwise=_NO_FILES)
        if self._inbox.packets > it.packets_before:
            if it.flagged and cause != _NO_FILES and self._inbox.has_drafts:
                self._cause = self._cause or cause
            return
        # A recording of a transmission that repeats starts and ends with a scrap of it. The
        # warnings tell of those.
        heard = it.transmission
        if not (heard.began_earlier or heard.is_heard_again or heard is it.segment.cut_off):
            when = self._when(*map(it.segment.origin.time, (heard.start, heard.end)))
            cause = cause if it.flagged else _NO_FILES if it.frames else "only its lead-in came"
            self._lose(f"{when}: {counted(it.frames, 'frame')}, {it.flagged} flagged): {cause}")

    def _bundle(self, header: Header) -> _Bundle:
        if header not in self._bundles:
            self._bundles[header] = _Bundle(BundleInbox(self._folder, header))
        return self._bundles[header]

    def _file(self, pieces: Iterable[Piece]) -> None:
        for header, number, data in pieces:
            self._bundle(header).inbox.add(number, data)

    def _note(self, segment: PacketSegment) -> None:
        """What to say of its transmission, should that be left incomplete."""
        bundle, origin = self._bundle(segment.header), segment.origin
        bundle.when = self._when(origin.start, segment.marked_until)
        if segment.packets or not bundle.packets:
            bundle.cause = why_damaged(segment, bundle.packets, self._reception)
        superframe = segment.settings.waveform.superframe_symbols * origin.converter.tuning.sps
        room = _SCRAP_SUPERFRAMES * superframe
        is_at_an_end = origin.start > self._reception.samples - room or segment.marked_until < room
        bundle.is_scrap &= is_at_an_end

    def _abandon(self, header: Header | None) -> None:
        if header is None:
            self._coming = None
            self._inbox.abandon()
        elif bundle := self._bundles.pop(header, None):
            self.arrivals += bundle.inbox.abandon()

    def _close(self, bundle: _Bundle) -> None:
        self.arrivals += (arrivals := bundle.inbox.close())
        if not all(arrival.intact for arrival in arrivals):
            self._cause = self._cause or bundle.cause
        if not arrivals and bundle.is_scrap:
            self.remarks.append(f"the recording holds a scrap of a transmission, {bundle.when}")
        elif not arrivals:
            self._lose(f"{bundle.when}): {bundle.cause}")

    def failure(self) -> str | None:
        """Of a reception that gave frames."""
        tally, failures = self._reception.tally, []
        if self._inbox.newer_version or tally["newer_headers"]:
            return "it holds a transmission of a newer version; upgrade gdmux"
        if damaged := sum(not arrival.intact for arrival in self.arrivals):
            failures.append(
                f"{damaged} of {counted(len(self.arrivals), 'file')} did not arrive intact"
                + (self._cause and f": {self._cause}")
            )
        if self._lost:
            failures.append(
                f"{counted(self._lost, 'transmission')} gave no part of a file "
                f"({'the first ' * (self._lost > 1)}from {self._first_loss}"
            )
        if tally["missed_signals"]:
            failures.append(MISSED_SIGNAL)
        if not (self.arrivals or failures):
            cause = "it holds only a scrap of a transmission" if self._bundles else _NO_FILES
            return f"frames came, but no part of a file: {cause}"
        return "; ".join(failures) or None
