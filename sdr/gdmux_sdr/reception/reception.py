"""From a recording to frames and packets, with a tally of all that was heard."""

from collections import Counter
from collections.abc import Iterator

from gdmux.tools import Progress, silent

from ..frontend.spectrum import Spectrum
from ..frontend.tuning import Tuning, Wanted
from ..frontend.views import as_one, views_of
from ..recordings.recording import Recording
from .channels import Channel, Hearing
from .segments import Event, Segment
from .tuner import Tuner

COUNTS = ("locks", "frames", "corrected", "flagged", "doubtful")


def _weight(segment: Segment) -> tuple[int, ...]:
    return segment.findings.frames, segment.findings.locks, segment.origin.survey.count


class Reception:
    """The `spectrum` is kept only if it `is_plotted`."""

    def __init__(
        self, recording: Recording, wanted: Wanted, hearing: Hearing, is_plotted: bool = False
    ) -> None:
        self.recording, self.wanted, self.hearing = recording, wanted, hearing
        self.spectrum = Spectrum() if is_plotted else None
        self.samples, self.is_silent = 0, True
        self.tally: Counter[str] = Counter()
        """Over the segments that have ended: their `COUNTS`, and their losses."""
        self.first_flagged = 0
        """Counted from 1."""
        self._principal: Segment | None = None
        view, *others = views = views_of(recording)
        self.tuner, expected = (
            Tuner(views, wanted, self._channel, hearing.follows_headers),
            wanted.expected(view),
        )
        # Of several views, only the search can tell the best.
        if (wanted.sps or not hearing.follows_headers) and not (
            others or expected.is_at_the_edge()
        ):
            self.tuner.guess(expected)
        self._is_open = True

    @property
    def _running(self) -> list[Segment]:
        return [self.tuner.channel.segment] if self.tuner.channel and self._is_open else []

    @property
    def principal(self) -> Segment | None:
        """The segment that gave the most, which the estimates are of."""
        return max(filter(None, [*self._running, self._principal]), key=_weight, default=None)

    def count(self, name: str) -> int:
        """One of `COUNTS`, so far."""
        return self.tally[name] + sum(getattr(each.findings, name) for each in self._running)

    def _channel(self, tuning: Tuning, start: int) -> Channel:
        return Channel(tuning, start, self.hearing, self._add)

    def _add(self, channel: Channel, is_cut_off: bool, until: float) -> None:
        segment, found = channel.segment, channel.segment.findings
        if found.flagged and not self.first_flagged:
            self.first_flagged = self.tally["frames"] + found.first_flagged
        self.tally.update({name: getattr(found, name) for name in COUNTS})
        self.tally.update(segment.losses(is_cut_off, until))
        self.tally.update(channel.identifier.noticed)
        self.tally["missed_signals"] += channel.has_muted_a_signal(until)
        # An abandoned signal is not the one to report.
        if until:
            self._principal = max(filter(None, [segment, self._principal]), key=_weight)

    def events(self, progress: Progress = silent) -> Iterator[Event]:
        progress("preparing the demodulator", 0, 0)
        for block in self.recording.blocks:
            self.samples += len(block)
            self.is_silent = self.is_silent and bool((block == block[:1]).all())
            if self.spectrum:
                self.spectrum.add(as_one(block, self.recording))
            state = "locked" if self.tuner.is_locked else "searching"
            done = self.samples, self.recording.length
            progress(f"{state}, {self.count('frames'):,} frames", *done)
            yield from self.tuner.feed(block)
        yield from self.tuner.finish()
        self._is_open = False
