"""`gdmux modulate` and `gdmux send`."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gdmux.algebra.field import Array
from gdmux.formats.frames import Layout, read_blocks
from gdmux.tools import Progress
from gdmux_sdr.recordings.kinds import kind_to_write

from . import flags, printing, signals

if TYPE_CHECKING:
    from gdmux import Scheme

_output = click.option(
    "-o",
    "--output",
    type=flags.PATH,
    metavar="SIGNAL",
    required=True,
    help="The file to write, or -.",
)
_kind = signals.kind_flag("--to", "The kind of signal to write.")


def _write(
    frames: "Callable[[Scheme, Progress], Iterable[Array]]",
    inputs: Sequence[Path],
    output: Path,
    kind: str | None,
    values: dict[str, Any],
) -> None:
    from gdmux_sdr.frames.modulation import modulated
    from gdmux_sdr.frames.settings import Settings
    from gdmux_sdr.recordings.files import write_signal

    kind = kind_to_write(output, kind)
    settings = Settings.to_write(flags.given(values), kind)
    rates, written = settings.rates, 0

    def counted(blocks: Iterable[Array]) -> Iterator[Array]:
        nonlocal written
        for block in blocks:
            written += len(block)
            yield block

    with printing.progress() as progress:
        samples = modulated(frames(settings.scheme, progress), settings.scheme, settings.waveform)
        about = rates.sample_rate, rates.is_real, settings.stored()
        write_signal(counted(rates.to_file(samples)), output, kind, inputs, *about)
    lasting = f", {written / rates.sample_rate:.3g} s" if rates.sample_rate else ""
    printing.note(f"{written:,} samples{lasting}, at {rates.sps:g} a symbol")


@click.command()
@click.argument("file", type=flags.PATH, default="-")
@_output
@flags.source_format
@_kind
@signals.link_flags
def modulate(
    file: Path, output: Path, source_format: str | None, kind: str | None, **values: Any
) -> None:
    """Users' frames to a signal for an SDR or a sound card.

    FILE, or standard input, is as for `encode`.
    """

    def frames(scheme: "Scheme", progress: Progress) -> Iterator[Array]:
        count = 0
        for block in read_blocks(file, Layout.users(scheme), source_format):
            progress(f"{(count := count + len(block)):,} frames", 0, 0)
            yield block

    _write(frames, [Path("/dev/stdin") if str(file) == "-" else file], output, kind, values)


@click.command()
@click.argument(
    "files", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path)
)
@_output
@_kind
@signals.link_flags
def send(files: tuple[Path, ...], output: Path, kind: str | None, **values: Any) -> None:
    """A file for each user, with its name and checksum, to a signal."""
    from gdmux_sdr.transfer.packets import frames_of

    _write(lambda scheme, progress: frames_of(files, scheme, progress), files, output, kind, values)
