"""`gdmux modulate` and `gdmux send`."""

from pathlib import Path
from typing import Any

import click

import gdmux_sdr
from gdmux_sdr.options import SEND, SENDING

from . import flags, printing, signals

_output = click.option(
    "-o",
    "--output",
    type=flags.PATH,
    metavar="SIGNAL",
    required=True,
    help="The file to write, or -.",
)
_kind = signals.kind_flag("--to", "The kind of signal to write.")


def _tell(sent: "gdmux_sdr.Sent") -> None:
    lasting = (
        ""
        if sent.seconds is None
        else f", {sent.seconds:,.{2 * (sent.seconds < 10)}f} s on the air"
    )
    printing.note(f"{sent.samples:,} samples{lasting}, at {sent.sps:g} a symbol")
    if sent.bytes is not None:
        bits = 8 * sent.bytes
        speed = f"{bits / sent.seconds:,.0f} bit/s, " if sent.seconds else ""
        printing.note(
            f"{sent.bytes:,} bytes: {speed}{bits * sent.sps / sent.samples:.3g} bits a symbol, net"
        )


@click.command()
@click.argument("file", type=flags.PATH, default="-")
@_output
@flags.source_format
@_kind
@flags.of(*SENDING)
def modulate(
    file: Path, output: Path, source_format: str | None, kind: str | None, **values: Any
) -> None:
    """Users' frames to a signal for an SDR or a sound card.

    FILE, or standard input, is as for `encode`.
    """
    with printing.progress() as progress:
        sent = gdmux_sdr.modulate(
            file, output, from_=source_format, to=kind, progress=progress, **values
        )
    _tell(sent)


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=flags.PATH)
@_output
@_kind
@flags.of(*SEND)
def send(files: tuple[Path, ...], output: Path, kind: str | None, **values: Any) -> None:
    """Files to a signal, with their names, checksums and a code that repairs losses.

    A FILE of - is standard input, which arrives as `stdin`.
    """
    with printing.progress() as progress:
        sent = gdmux_sdr.send(files, output, to=kind, progress=progress, **values)
    _tell(sent)
