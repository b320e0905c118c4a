"""What a reception has to tell: its warnings, its failure, and the figures for JSON."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

from gdmux.formats.source import counted

from ..frames.reception import Reception
from ..frames.timeline import Part
from .diagnosis import why_no_frames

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
    timeline, cut_off = reception.timeline, reception.cut_off
    if not reception.findings.frames:
        return
    faded = None if cut_off or not timeline.current else timeline.current.part
    if cut_off:
        yield f"{reception.recording.name} is cut short: it ends while frames are still coming"
    if breaks := timeline.breaks + (faded is Part.FRAMES):
        yield (
            f"the lock was lost {counted(breaks, 'time')} among the frames; the last ones "
            "before a loss may be wrong, flagged or not"
        )
    if timeline.late_starts:
        yield "the lock came after the lead-in, so the first frames may be missing"
    if timeline.after_lead_ins:
        yield (
            "the lock was lost in the lead-in, so the first frames may be missing: up to "
            f"{timeline.after_lead_ins}"
        )
    if bare := timeline.bare_lead_ins + (faded is Part.LEAD_IN):
        yield f"{counted(bare, 'transmission')} gave a lead-in, and then no frames"
    if timeline.false_tails:
        yield (
            f"the fill word came {counted(timeline.false_tails, 'time')} among the frames; those "
            "after it in its superframe are missing, or those before it are a damaged lead-in"
        )
    if reception.findings.missed_a_signal:
        yield MISSED_SIGNAL


def _of_many_flags(reception: Reception) -> Iterator[str]:
    found, suspicion = reception.findings, reception.recording.suspicion
    if found.flagged > found.frames / 10 and suspicion:
        yield f"many frames are flagged, and {suspicion}"
    elif found.flagged > found.frames / 2:
        yield "most frames are flagged: the noise is too strong, or the scheme is another"


def doubts(reception: Reception) -> Iterator[str]:
    """Of frames that no checksum will judge."""
    found = reception.findings
    if found.flagged:
        yield (
            f"the error flag is set on {found.flagged} of {counted(found.frames, 'frame')}, first "
            f"on frame {found.first_flagged}; others near them may be wrong with no flag"
        )
    if found.doubtful:
        yield (
            f"{counted(found.doubtful, 'frame')} may be wrong with no flag, as a marker next to "
            "their superframe was damaged or missing"
        )


def report_of(reception: Reception) -> dict[str, Any]:
    """The fields of a `Report`."""
    found, recording, losses = reception.findings, reception.recording, list(_losses(reception))
    counts = "locks", "frames", "corrected", "flagged", "doubtful"
    failure = None if found.frames else f"no frames in {recording.name}: {why_no_frames(reception)}"
    return {
        "format_version": FORMAT_VERSION,
        "samples": reception.samples,
        **{name: int(getattr(found, name)) for name in counts},
        "missed": reception.timeline.missed,
        **found.estimates(),
        "warnings": [*recording.problems, *losses, *_of_many_flags(reception)],
        "failure": failure,
        "may_lack_frames": bool(losses),
    }
