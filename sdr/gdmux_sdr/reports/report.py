"""What a reception has to tell: its warnings, its failure, and the figures for JSON."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

from gdmux.formats.source import counted

from ..reception.reception import COUNTS, Reception
from .diagnosis import flags_for, place, why_no_frames
from .estimates import estimates

FORMAT_VERSION = 1

MISSED_SIGNAL = (
    "a signal's markers came, but no lock on it: it is too weak, or was sent with other options"
)


@dataclass(frozen=True, eq=False)
class Report:
    """What both receiving commands report. The estimates are means while locked, or None."""

    format_version: int
    samples: int
    locks: int
    frames: int
    """Without the lead-in and the tail."""
    corrected: int
    flagged: int
    doubtful: int
    """Frames next to a damaged or missing marker, which may be wrong with no flag."""
    missed: int
    """Frames that went by between two locks."""
    snr_db: float | None
    """Es/N0."""
    carrier_offset: float | None
    """In symbol rates."""
    carrier_offset_hz: float | None
    clock_offset_ppm: int | None
    """Positive if the sender is fast."""
    mirrored: bool | None
    """Whether the spectrum was inverted, as by swapped I and Q."""
    waveform: int | None
    sps: float | None
    symbol_rate: float | None
    carrier_hz: float | None
    """From the recording's centre. It needs the sample rate, as do the others in seconds."""
    equaliser: int | None
    """Its taps."""
    echo_db: float | None
    echo_symbols: float | None
    """By which the strongest echo is late."""
    drift: float | None
    """Of the carrier, in symbol rates a symbol."""
    drift_hz_per_s: float | None
    warnings: list[str]
    failure: str | None
    """Why the command would exit with 1."""
    may_lack_frames: bool
    """Whether any of the warnings tells of a loss. The JSON does not have it."""

    def __bool__(self) -> bool:
        return self.failure is None

    def describe(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        keys = (each.name for each in fields(Report) if each.name != "may_lack_frames")
        return {key: getattr(self, key) for key in keys}


def _losses(reception: Reception) -> Iterator[str]:
    """The ways in which frames may be missing."""
    tally = reception.tally
    if not tally["frames"]:
        return
    if tally["cut_short"]:
        yield f"{reception.recording.name} is cut short: it ends while frames are still coming"
    if breaks := tally["breaks"]:
        yield (
            f"the lock was lost {counted(breaks, 'time')} among the frames; the last ones "
            "before a loss may be wrong, flagged or not"
        )
    if tally["late_starts"]:
        yield "the lock came after the lead-in, so the first frames may be missing"
    if unheard := tally["after_lead_ins"]:
        yield (
            f"the lock was lost in the lead-in, so the first frames may be missing: up to {unheard}"
        )
    if bare := tally["bare_lead_ins"]:
        yield f"{counted(bare, 'transmission')} gave a lead-in, and then no frames"
    if false_tails := tally["false_tails"]:
        yield (
            f"the fill word came {counted(false_tails, 'time')} among the frames; those "
            "after it in its superframe are missing, or those before it are a damaged lead-in"
        )
    if tally["missed_signals"]:
        yield MISSED_SIGNAL


def _of_many_flags(reception: Reception) -> Iterator[str]:
    flagged, frames = reception.tally["flagged"], reception.tally["frames"]
    if flagged > frames / 10 and (suspicion := reception.recording.suspicion):
        yield f"many frames are flagged, and {suspicion}"
    elif flagged > frames / 2:
        yield "most frames are flagged: the channel is too bad, or the scheme is another"


def of_other_signals(reception: Reception) -> Iterator[str]:
    wanted = reception.wanted
    for other in reception.tuner.others if reception.tally["frames"] else ():
        yield (
            f"another signal, of {place(other, wanted)}, was passed over; for that one, "
            f"{flags_for(other, wanted)}"
        )


def doubts(reception: Reception) -> Iterator[str]:
    """Of frames that no checksum will judge."""
    tally = reception.tally
    if tally["headers"]:
        yield "it holds a signal from `send`, whose files only `receive` puts together"
    if tally["flagged"]:
        yield (
            f"the error flag is set on {tally['flagged']} of {counted(tally['frames'], 'frame')}, "
            f"first on frame {reception.first_flagged}; others near them may be wrong with no flag"
        )
    if tally["doubtful"]:
        yield (
            f"{counted(tally['doubtful'], 'frame')} may be wrong with no flag, as a marker next to "
            "their superframe was damaged or missing"
        )


def report_of(reception: Reception) -> dict[str, Any]:
    """The fields of a `Report`."""
    recording, losses = reception.recording, list(_losses(reception))
    counts = {name: int(reception.count(name)) for name in COUNTS}
    failure = None
    if not counts["frames"]:
        failure = f"no frames in {recording.name}: {why_no_frames(reception)}"
    return {
        "format_version": FORMAT_VERSION,
        "samples": reception.samples,
        **counts,
        "missed": int(reception.tally["missed"]),
        **estimates(reception),
        "warnings": [*recording.problems, *losses, *_of_many_flags(reception)],
        "failure": failure,
        "may_lack_frames": bool(losses or reception.tally["missed"]),
    }
