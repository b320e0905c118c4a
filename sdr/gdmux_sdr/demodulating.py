"""`demodulate`: a signal to the users' frames."""

from collections.abc import Iterable, Iterator
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gdmux import InputError
from gdmux.algebra.field import Array
from gdmux.errors import require_choice
from gdmux.files import check_output, replacing, write_files
from gdmux.formats.frames import NOTATIONS, Layout, write_frames
from gdmux.tools import Progress, silent

from .listening import picture, reception_of
from .reception.segments import Heard
from .reports.flag_files import FLAGS, flags_of, noted
from .reports.report import Report, doubts, of_other_signals, report_of


@dataclass(frozen=True, eq=False)
class Demodulated(Report):
    """What `demodulate` found, under the keys of its JSON. It is true if it has no `failure`."""

    users: Array | None = field(repr=False)
    """A row for each frame, flagged or not. None if they went to an `output`, as is `flags`."""
    flags: Array | None = field(repr=False)
    """A record for each frame: "flagged", "doubtful", "corrected" and "missed"."""


class _NoFramesError(Exception):
    """Keeps an empty file from taking an output's place."""


def _require_distinct(outputs: dict[str, Path | None]) -> None:
    taken: dict[Path, str] = {}
    for what, path in outputs.items():
        if path and (other := taken.setdefault(path.resolve(), what)) != what:
            raise InputError(f"the {other} and the {what} would both be written to {path}")


def _with_frames(heard: Iterable[Heard]) -> Iterator[Heard]:
    is_empty = True
    for each in heard:
        if len(each.decoded.users):
            is_empty = False
            yield each
    if is_empty:
        raise _NoFramesError


def demodulate(
    signal: str | PathLike[str] | ArrayLike,
    output: str | PathLike[str] | None = None,
    *,
    flags: str | PathLike[str] | None = None,
    strict: bool = False,
    from_: str | None = None,
    to: str | None = None,
    notation: str = "decimal",
    plot: str | PathLike[str] | None = None,
    stop: Event | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Demodulated:
    """Gives the users' frames that came while the demodulator was locked, flagged or not.

    They are written to `output`, a frame file of the kind that its name or `to` says, or else kept
    in the result. `flags` names a file for a row on each. With `strict`, any doubt is a failure.
    The rest is as for `receive`: a signal with no frames raises nothing, so look at the result.

    >>> from gdmux_sdr import modulate
    >>> heard = demodulate(modulate([[0, 1, 1, 0, 1]], users=5).signal, users=5)
    >>> heard.users.tolist(), heard.flags["flagged"].tolist(), heard.warnings
    ([[0, 1, 1, 0, 1]], [False], [])
    """
    output, flags, plot = (None if path is None else Path(path) for path in (output, flags, plot))
    require_choice("the notation", notation, NOTATIONS)
    if not output and (to is not None or notation != "decimal"):
        raise InputError("`to` and `notation` are for an output, so they need one")
    if str(flags) == "-":
        raise InputError("--flags needs the name of a file")
    frame_file = None if str(output) == "-" else output
    _require_distinct({"frames": frame_file, "flags": flags, "plot": plot})
    reception = reception_of(signal, from_, plot, stop, options, is_for_files=False)
    for path in filter(None, (frame_file, flags)):
        check_output(path, reception.recording.files)

    layout = Layout.users(reception.hearing.assumed.scheme)
    kept: list[Heard] = []
    with suppress(_NoFramesError), replacing(flags) if flags else nullcontext() as notes:
        heard: Iterator[Heard] = (e for e in reception.events(progress) if isinstance(e, Heard))
        heard = _with_frames(noted(heard, notes) if notes else heard)
        if output:
            write_frames((each.decoded.users for each in heard), layout, notation, output, kind=to)
        else:
            kept += heard
    if plot:
        write_files(plot.parent, {plot.name: picture(reception, plot)})

    report = report_of(reception)
    report["warnings"] += doubts(reception)
    if strict and report["warnings"] and not report["failure"]:
        report["failure"] = "frames may be wrong or missing, as the warnings say"
    report["warnings"] += of_other_signals(reception)
    if output:
        return Demodulated(**report, users=None, flags=None)
    no_users = np.zeros((0, len(layout.widths)), np.uint8)
    return Demodulated(
        **report,
        users=np.concatenate([no_users, *(each.decoded.users for each in kept)]),
        flags=np.concatenate([np.zeros(0, FLAGS), *map(flags_of, kept)]),
    )
