"""From a reception to files in a folder, and the verdict on whether all that was sent is there."""

from itertools import groupby
from operator import attrgetter
from pathlib import Path

from gdmux.formats.source import counted
from gdmux.radio.waveform import SAMPLES_A_SYMBOL
from gdmux.tools import Progress

from ..frames.reception import Reception
from ..frames.timeline import Transmission
from ..reports.report import MISSED_SIGNAL
from .inbox import Arrival, Inbox


class Delivery:
    def __init__(self, reception: Reception, folder: Path) -> None:
        self._reception, self._inbox = reception, Inbox(folder, reception.settings.scheme)
        self.arrivals: list[Arrival] = []
        self._lost, self._first_loss = 0, ""
        """Transmissions that gave no packet."""

    def run(self, progress: Progress) -> None:
        """Whatever ends it, `arrivals` then has all that was saved."""
        inbox, heard = self._inbox, self._reception.frames(progress)
        try:
            for transmission, stretches in groupby(heard, attrgetter("transmission")):
                packets, frames, flagged = inbox.packets, 0, 0
                for users, error in map(attrgetter("decoded"), stretches):
                    inbox.add(users)
                    frames, flagged = frames + len(error), flagged + int(error.sum())
                inbox.end_transmission()
                if inbox.packets == packets:
                    self._lose(transmission, f"{counted(frames, 'frame')}, {flagged} flagged")
        finally:
            self.arrivals = inbox.close()

    def _lose(self, transmission: Transmission, heard: str) -> None:
        # A recording of a transmission that repeats starts and ends with a scrap of it. The
        # warnings tell of those.
        if transmission.began_earlier or transmission is self._reception.cut_off:
            return
        rates = self._reception.settings.rates
        start, end = (
            t * rates.sps / SAMPLES_A_SYMBOL for t in (transmission.start, transmission.end)
        )
        when = f"sample {start:.0f} to {end:.0f}"
        if rates.sample_rate:
            when = f"{start / rates.sample_rate:.5g} to {end / rates.sample_rate:.5g} s"
        self._lost, self._first_loss = self._lost + 1, self._first_loss or f"{when}: {heard}"

    def failure(self) -> str | None:
        """Of a reception that gave frames."""
        if version := self._inbox.newer_version:
            return f"it holds packets of version {version}; upgrade gdmux"
        cause = self._reception.recording.suspicion or (
            "the noise is too strong, the scheme is not the sender's, or the signal is from "
            "`modulate` and so for `demodulate`"
        )
        if not self.arrivals:
            return f"frames came, but no part of a file: {cause}"
        failures = []
        if damaged := sum(not arrival.intact for arrival in self.arrivals):
            failures.append(
                f"{damaged} of {counted(len(self.arrivals), 'file')} did not arrive intact"
            )
        if self._lost:
            first = "the first " * (self._lost > 1)
            failures.append(
                f"{counted(self._lost, 'transmission')} gave no part of a file ({first}from "
                f"{self._first_loss}): {cause}"
            )
        if self._reception.findings.missed_a_signal:
            failures.append(MISSED_SIGNAL)
        return "; ".join(failures) or None
