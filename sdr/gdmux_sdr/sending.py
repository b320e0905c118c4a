"""`send` and `modulate`: files or frames to a signal."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gdmux import InputError, Scheme
from gdmux.algebra.field import Array, frames_of
from gdmux.formats.frames import Layout, read_blocks
from gdmux.formats.source import Source
from gdmux.tools import Progress, silent

from .frames.modulation import modulated
from .frames.settings import Settings
from .options import SENDING, given_options
from .recordings.files import write_signal
from .recordings.kinds import kind_to_write
from .transfer import packets


@dataclass(frozen=True, eq=False)
class Sent:
    """The signal that `send` or `modulate` made."""

    samples: int
    """How many it has."""
    sps: float
    """Samples a symbol."""
    seconds: float | None
    """Its time on the air, if the sample rate is known."""
    signal: Array | None = field(repr=False)
    """Its samples as complex64, at a full scale of 1. None if they went to an `output`."""


def _transmit(
    frames: Callable[[Scheme], Iterable[Array]],
    inputs: Sequence[Path],
    output: str | PathLike[str] | None,
    to: str | None,
    options: Mapping[str, Any],
) -> Sent:
    if output is None and to is not None:
        raise InputError("`to` is the kind of the output, so it needs one")
    kind = "cf32" if output is None else kind_to_write(Path(output), to)
    settings = Settings.to_write(given_options(options, SENDING), kind)
    rates, count = settings.rates, 0

    def counted(blocks: Iterable[Array]) -> Iterator[Array]:
        nonlocal count
        for block in blocks:
            count += len(block)
            yield block

    samples = modulated(frames(settings.scheme), settings.scheme, settings.waveform)
    blocks, signal = counted(rates.to_file(samples)), None
    if output is None:
        signal = np.concatenate(list(blocks))
    else:
        about = rates.sample_rate, rates.is_real, settings.stored()
        write_signal(blocks, Path(output), kind, inputs, *about)
    return Sent(count, rates.sps, count / rates.sample_rate if rates.sample_rate else None, signal)


def send(
    files: str | PathLike[str] | Iterable[str | PathLike[str]],
    output: str | PathLike[str] | None = None,
    *,
    to: str | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Sent:
    """Makes a signal of a file for each user, with its name and checksum.

    It is written to `output`, of the kind that its name or `to` says, or else kept in the result.
    `options` are the command's flags, such as `guard=4` or `symbol_rate=4800`.
    `progress(what, done, total)` is told what is under way. Bad arguments raise `InputError`.

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     _ = Path(folder, "a.txt").write_text("hello")
    ...     sent = send(Path(folder, "a.txt"), Path(folder, "air.wav"), guard=4)
    >>> sent.sps, round(sent.seconds, 1)
    (4, 0.8)
    """
    paths = [Path(files)] if isinstance(files, str | PathLike) else list(map(Path, files))
    if not paths:
        raise InputError("there are no files to send")
    return _transmit(
        lambda scheme: packets.frames_of(paths, scheme, progress), paths, output, to, options
    )


def _blocks(
    frames: str | PathLike[str] | ArrayLike, kind: str | None, layout: Layout
) -> Iterable[Array]:
    if isinstance(frames, str | PathLike):
        return read_blocks(Path(frames), layout, kind)
    users = len(layout.widths)
    rows = frames_of(frames, users, max(layout.limits), "user values").reshape(-1, users)
    if not len(rows):
        raise InputError("the array holds no frames")
    return [rows]


def modulate(
    frames: str | PathLike[str] | ArrayLike,
    output: str | PathLike[str] | None = None,
    *,
    from_: str | None = None,
    to: str | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Sent:
    """Makes a signal of users' frames: an array whose last axis is the users, or a frame file.

    `from_` is that file's kind, if it does not say so itself. The rest is as for `send`.

    >>> sent = modulate([[0, 1, 1, 0, 1]], users=5, modulation="qpsk")
    >>> sent.signal.dtype.name, sent.signal.shape == (sent.samples,)
    ('complex64', True)
    """
    inputs = [Source(Path(frames)).file] if isinstance(frames, str | PathLike) else []
    if from_ is not None and not inputs:
        raise InputError("`from_` is the kind of a file, and the frames are an array")

    def blocks(scheme: Scheme) -> Iterator[Array]:
        count = 0
        for block in _blocks(frames, from_, Layout.users(scheme)):
            count += len(block)
            progress(f"{count:,} frames", 0, 0)
            yield block

    return _transmit(blocks, inputs, output, to, options)
