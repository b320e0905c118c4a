"""`gdmux demodulate` and `gdmux receive`."""

from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import gdmux_sdr
from gdmux import GdmuxError, InputError
from gdmux.formats.source import counted
from gdmux_sdr.options import RECEIVE, RECEIVING

from . import flags, printing, signals, stopping
from .failures import described

if TYPE_CHECKING:
    from gdmux_sdr import Arrival, Demodulated, Received

_shared_flags = flags.together(
    signals.kind_flag("--from", "The kind of signal to read; wav is any sound file."),
    click.option(
        "--plot",
        type=click.Path(path_type=Path),
        metavar="FILE",
        help="Draw the spectrum, the channel, the points and the lock into this .png or .svg file.",
    ),
    flags.json,
)


def _channel(report: "Received | Demodulated") -> Iterator[str]:
    hertz = report.carrier_offset_hz
    if report.symbol_rate:
        yield f"{report.symbol_rate:,g} Bd at {report.carrier_hz:,.0f} Hz"
    else:
        yield f"{report.sps:g} samples a symbol"
    yield f"Es/N0 {report.snr_db:g} dB"
    offset = f"carrier {report.carrier_offset:+.2%} of the symbol rate"
    yield offset if hertz is None else f"{offset} ({hertz:+g} Hz)"
    yield f"clock {report.clock_offset_ppm:+} ppm"
    if report.echo_db is not None:
        yield f"echo {report.echo_db:g} dB, {report.echo_symbols:.1f} symbols late"
    if report.drift_hz_per_s:
        yield f"drift {report.drift_hz_per_s:+g} Hz a second"
    elif report.drift:
        yield f"drift {report.drift:+g} symbol rates a symbol"
    if report.mirrored:
        yield "spectrum mirrored"


def _in_words(report: "Received | Demodulated") -> str:
    if not report.frames:
        return "no frames"
    return (
        f"{'; '.join(_channel(report))}\n{counted(report.frames, 'frame')}: "
        f"{report.corrected} corrected, {report.flagged} flagged; {'; '.join(_lost(report))}"
    )


def _lost(report: "Received | Demodulated") -> Iterator[str]:
    repaired = getattr(report, "repaired", 0)
    if report.missed:
        yield f"{report.missed} more lost between locks, and perhaps others"
    elif report.may_lack_frames:
        yield "some may be lost"
    elif not repaired:
        yield "no loss seen"
    if repaired:
        yield f"{counted(repaired, 'packet')} repaired"


def _warn(warnings: list[str]) -> None:
    for warning in warnings:
        printing.note(f"Warning: {warning}")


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
@flags.of(*RECEIVING)
@_shared_flags
def demodulate(
    signal: Path,
    output: Path | None,
    flag_file: Path | None,
    target_format: str | None,
    kind: str | None,
    as_json: bool,
    **values: Any,
) -> None:
    """A signal to the users' frames that came while it was locked.

    Flagged frames are written too. What it found goes to standard error. On a pipe, Ctrl-C keeps
    what has arrived.
    """
    from gdmux_sdr.recordings.inlet import is_live

    if as_json and str(output or "-") == "-":
        raise InputError("with --json the report takes standard output; give -o for the frames")
    # A file can be read again, so a part of its frames need not take the output's place.
    with stopping.deferred() if is_live(signal) else nullcontext() as stop:
        with printing.progress() as progress:
            report = gdmux_sdr.demodulate(
                signal,
                output or "-",
                flags=flag_file,
                from_=kind,
                to=target_format,
                stop=stop,
                progress=progress,
                **values,
            )
        _warn(report.warnings)
        if as_json:
            printing.report(report.describe(), True, "")
        elif report.frames:
            printing.note(_in_words(report))
        if report.failure:
            raise GdmuxError(report.failure)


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


def _with_files(report: "Received") -> str:
    if not report.files:
        return _in_words(report)
    rows = ((a.name, a.bytes, a.saved_as, _state(a)) for a in report.files)
    table = printing.table(("file", "bytes", "saved as", "state"), rows)
    return f"{_in_words(report)}\n{table}"


@click.command()
@click.argument("signal", type=flags.PATH)
@flags.folder("Where to put the files. Nothing in it is overwritten.")
@flags.of(*RECEIVE)
@_shared_flags
def receive(
    signal: Path, folder: Path, kind: str | None, plot: Path | None, as_json: bool, **values: Any
) -> None:
    """A signal from `send` to its files, under their own names.

    It finds the signal and its options itself. What arrived of a damaged file is kept as
    NAME.partial, and the exit status is then 1, as it is for a transmission that gave no file.
    Ctrl-C keeps what has arrived.
    """
    from gdmux_sdr.receiving import FileReception

    with stopping.deferred() as stop:
        job, cause = FileReception(signal, folder, kind, plot, stop, values), None
        try:
            with printing.progress() as progress:
                job.run(progress)
        except OSError as error:
            cause = described(error)
            raise
        finally:
            report = job.result(cause)
            _warn(report.warnings)
            printing.report(report.describe(), as_json, _with_files(report))
        if report.failure:
            raise GdmuxError(report.failure)
