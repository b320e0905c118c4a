"""Signals' files of every kind. The libraries for SigMF and WAV are imported only when needed."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path
from threading import Event
from typing import Any, BinaryIO

from numpy.typing import ArrayLike

from gdmux.algebra.field import Array
from gdmux.errors import InputError
from gdmux.files import check_output, replacing

from . import arrays, raw
from .contents import what_else
from .inlet import Inlet, is_live
from .recording import Recording

_MOST_CHANNELS = 8


def _read(path: Path, kind: str, stop: Event) -> Recording:
    if kind == "sigmf":
        from . import sigmf_files

        if sigmf_files.is_pair(path):
            return sigmf_files.read_pair(path)
    inlet = Inlet(path, stop)
    if other := what_else(inlet, kind):
        raise InputError(f"{inlet.name} is not {kind} but {other}")
    if kind == "wav":
        from . import wav

        return wav.read(inlet)
    return sigmf_files.read_archive(inlet) if kind == "sigmf" else raw.read(inlet, kind)


def _with_few_channels(recording: Recording) -> Recording:
    if recording.channels > _MOST_CHANNELS:
        raise InputError(
            f"{recording.name} has {recording.channels} channels, and gdmux searches at most "
            f"{_MOST_CHANNELS}; save the signal's alone"
        )
    return recording


def _until(stop: Event, recording: Recording) -> Recording:
    recording.blocks = takewhile(lambda _: not stop.is_set(), recording.blocks)
    return recording


def read_signal(path: Path, kind: str, stop: Event) -> Recording:
    """`kind` is one of `kinds.KINDS`. "-" is standard input. Once `stop` is set, a file ends
    where it is, and a pipe after what its recorder has written."""
    recording = _with_few_channels(_read(path, kind, stop))
    return recording if is_live(path) else _until(stop, recording)


def read_array(samples: ArrayLike, stop: Event) -> Recording:
    return _until(stop, _with_few_channels(arrays.read(samples)))


@contextmanager
def _opened(path: Path, inputs: Sequence[Path]) -> Iterator[BinaryIO]:
    if str(path) != "-":
        check_output(path, inputs)
        with replacing(path) as file:
            yield file
    elif sys.stdout.isatty():
        raise InputError(
            "samples are binary, and not for a terminal; write them to a file or a pipe"
        )
    else:
        yield sys.stdout.buffer


def write_signal(
    blocks: Iterable[Array],
    path: Path,
    kind: str,
    inputs: Sequence[Path],
    sample_rate: float | None,
    is_real: bool,
    settings: Mapping[str, Any],
) -> None:
    """Whole or not at all, and never over one of the `inputs`. Full scale is 1. Only WAV needs a
    `sample_rate`, and only SigMF keeps the `settings`."""
    if kind == "sigmf":
        from . import sigmf_files

        for each in sigmf_files.files_of(path):
            check_output(each, inputs)
        sigmf_files.write(path, blocks, sample_rate, settings)
        return
    with _opened(path, inputs) as file:
        if kind == "wav":
            from . import wav

            assert sample_rate
            wav.write(file, blocks, sample_rate, is_real)
        else:
            raw.write(file, blocks, kind)
