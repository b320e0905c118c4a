"""`gdmux demodulate` and `gdmux receive`."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext, suppress
from dataclasses import asdict
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any, BinaryIO

import click

from gdmux import GdmuxError, InputError
from gdmux.algebra.field import Array
from gdmux.files import check_output, replacing, write_files
from gdmux.formats.frames import Layout, write_frames
from gdmux.formats.source import counted
from gdmux.tools import Progress
from gdmux_sdr.recordings.kinds import kind_to_read

from . import flags, models, printing, signals, stopping
from .failures import described

if TYPE_CHECKING:
    from gdmux_sdr.frames.reception import Reception
    from gdmux_sdr.transfer.inbox import Arrival

_PICTURES = (".png", ".svg")


class _NoFramesError(Exception):
    """Keeps an empty file from taking the output's place."""


def _shared_flags(command: Callable[..., Any]) -> Callable[..., Any]:
    text = "Draw the spectrum, the constellation and the lock into this .png or .svg file."
    for flag in (
        flags.json,
        click.option("--plot", type=click.Path(path_type=Path), metavar="FILE", help=text),
        flags.soft,
        models.correct_flag,
        signals.link_flags,
        signals.kind_flag("--from", "The kind of signal to read; wav is any sound file."),
    ):
        command = flag(command)
    return command


def _reception(
    signal: Path, kind: str | None, plot: Path | None, values: dict[str, Any], stop: Event
) -> "Reception":
    from gdmux.link.soft.chase import chase_of
    from gdmux_sdr.frames.reception import Reception
    from gdmux_sdr.frames.settings import Settings
    from gdmux_sdr.recordings.files import read_signal

    if plot and plot.suffix.lower() not in _PICTURES:
        raise InputError(f"cannot write {plot}: the name must end in {' or '.join(_PICTURES)}")
    recording = read_signal(signal, kind_to_read(signal, kind), stop)
    if plot:
        check_output(plot, recording.files)
    settings, correct = Settings.to_read(flags.given(values), recording), values["correct"]
    models.check_correct(settings.scheme, correct)
    soft = bool(values["soft"]), values["patterns"], correct
    chase = chase_of(settings.scheme, settings.waveform.modem, *soft)
    return Reception(recording, settings, chase, correct, is_plotted=bool(plot))


def _picture(reception: "Reception", plot: Path) -> bytes:
    from gdmux.plotting import render
    from gdmux_sdr.reports.plot import reception_figure

    return render(reception_figure(reception.findings, reception.spectrum), plot.suffix.lower()[1:])


def _in_words(reception: "Reception", report: dict[str, Any]) -> str:
    if not report["frames"]:
        return "no frames"
    hertz = report["carrier_offset_hz"]
    return (
        f"Es/N0 {report['snr_db']:g} dB; carrier {report['carrier_offset']:+.2%} of the symbol rate"
        + ("" if hertz is None else f" ({hertz:+g} Hz)")
        + f"; clock {report['clock_offset_ppm']:+} ppm"
        + ("; spectrum mirrored" if report["mirrored"] else "")
        + f"\n{counted(report['frames'], 'frame')}: {report['corrected']} corrected, "
        f"{report['flagged']} flagged; {_lost(reception, report['missed'])}"
    )


def _lost(reception: "Reception", missed: int) -> str:
    from gdmux_sdr.reports.report import losses

    if not any(losses(reception)):
        return "no loss seen"
    return f"{missed} more lost between locks, and perhaps others" if missed else "some may be lost"


def _warn(report: dict[str, Any]) -> None:
    for warning in report["warnings"]:
        printing.note(f"Warning: {warning}")


def _require_distinct(outputs: dict[str, Path | None]) -> None:
    taken: dict[Path, str] = {}
    for what, path in outputs.items():
        if path and (other := taken.setdefault(path.resolve(), what)) != what:
            raise InputError(f"the {other} and the {what} would both be written to {path}")


@click.command()
@click.argument("signal", type=flags.PATH)
@click.option("-o", "--output", type=flags.PATH, help="Write this file, not standard output.")
@click.option(
    "--flags",
    "flag_file",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Write a row for each frame: flagged, doubtful, symbols corrected, frames missed before.",
)
@click.option("--strict", is_flag=True, help="Exit with 1 if any frame may be wrong or missing.")
@flags.target_format
@flags.notation
@_shared_flags
def demodulate(
    signal: Path,
    output: Path | None,
    flag_file: Path | None,
    strict: bool,
    target_format: str | None,
    notation: str,
    kind: str | None,
    plot: Path | None,
    as_json: bool,
    **values: Any,
) -> None:
    """A signal to the users' frames that came while it was locked.

    Flagged frames are written too. What it found goes to standard error. On a pipe, Ctrl-C keeps
    what has arrived.
    """
    from gdmux_sdr.recordings.inlet import is_live
    from gdmux_sdr.reports.flag_files import noted
    from gdmux_sdr.reports.report import doubts, report_of

    output = None if str(output) == "-" else output
    if as_json and not output:
        raise InputError("with --json the report takes standard output; give -o for the frames")
    if str(flag_file) == "-":
        raise InputError("--flags needs the name of a file")
    _require_distinct({"frames": output, "flags": flag_file, "plot": plot})

    def blocks(progress: Progress, notes: BinaryIO | None) -> Iterator[Array]:
        heard = reception.frames(progress)
        for each in noted(heard, notes) if notes else heard:
            if len(each.decoded.users):
                yield each.decoded.users
        if not reception.findings.frames:
            raise _NoFramesError

    # A file can be read again, so a part of its frames need not take the output's place.
    with stopping.deferred() if is_live(signal) else nullcontext(Event()) as stop:
        reception = _reception(signal, kind, plot, values, stop)
        for path in filter(None, (output, flag_file)):
            check_output(path, reception.recording.files)
        layout = Layout.users(reception.settings.scheme)
        with (
            printing.progress() as progress,
            suppress(_NoFramesError),
            replacing(flag_file) if flag_file else nullcontext() as notes,
        ):
            write_frames(blocks(progress, notes), layout, notation, output, kind=target_format)
        if plot:
            write_files(plot.parent, {plot.name: _picture(reception, plot)})
        report = report_of(reception)
        report["warnings"] += doubts(reception)
        if strict and report["warnings"] and not report["failure"]:
            report["failure"] = "frames may be wrong or missing, as the warnings say"
        _warn(report)
        if as_json:
            printing.report(report, True, "")
        elif report["frames"]:
            printing.note(_in_words(reception, report))
        if report["failure"]:
            raise GdmuxError(report["failure"])


def _state(arrival: "Arrival") -> str:
    if arrival.intact:
        return "intact"
    if not arrival.received_bytes:
        return "nothing arrived"
    if not arrival.missing:
        return "damaged: wrong checksum" if arrival.name else "damaged: name and length unknown"
    gaps = ", ".join(f"{start} to {stop - 1}" for start, stop in arrival.missing[:3])
    more = (
        f" and {counted(len(arrival.missing) - 3, 'more gap')}" if len(arrival.missing) > 3 else ""
    )
    return f"damaged: lacks bytes {gaps}{more}"


def _draw_beside(reception: "Reception", plot: Path, folder: Path) -> Iterator[str]:
    """Overwrites nothing in the `folder`, and warns if the plot then has another name."""
    from gdmux_sdr.transfer.inbox import save_new

    places = plot.parent.resolve(), plot.resolve()
    if not any(place.is_relative_to(folder.resolve()) for place in places):
        write_files(plot.parent, {plot.name: _picture(reception, plot)})
    elif (saved := save_new(plot, _picture(reception, plot))) != plot:
        yield f"{plot} was taken, so the plot is {saved}"


@click.command()
@click.argument("signal", type=flags.PATH)
@flags.folder("Where to put the files. Nothing in it is overwritten.")
@_shared_flags
def receive(
    signal: Path, folder: Path, kind: str | None, plot: Path | None, as_json: bool, **values: Any
) -> None:
    """A signal from `send` to its files, under their own names.

    What arrived of a damaged file is kept as NAME.partial, and the exit status is then 1, as it is
    for a transmission that gave no file. Ctrl-C keeps what has arrived.
    """
    from gdmux_sdr.reports.report import report_of
    from gdmux_sdr.transfer.delivery import Delivery

    check_output(folder / ".gdmux")
    with stopping.deferred() as stop:
        reception = _reception(signal, kind, plot, values, stop)
        delivery, cause = Delivery(reception, folder), None
        remarks: list[str] = []
        try:
            with printing.progress() as progress:
                delivery.run(progress)
            if plot:
                remarks += _draw_beside(reception, plot, folder)
        except OSError as error:
            cause = described(error)
            raise
        finally:
            report, arrivals = report_of(reception), delivery.arrivals
            report["warnings"] += remarks
            report["failure"] = cause or report["failure"] or delivery.failure()
            _warn(report)
            words = _in_words(reception, report)
            if arrivals:
                rows = ((a.user, a.name, a.bytes, a.saved_as, _state(a)) for a in arrivals)
                words += "\n" + printing.table(("user", "file", "bytes", "saved as", "state"), rows)
            printing.report(report | {"files": list(map(asdict, arrivals))}, as_json, words)
        if report["failure"]:
            raise GdmuxError(report["failure"])
