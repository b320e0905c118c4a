"""Frame files of every kind. They are read and written in blocks of some thousand frames."""

import sys
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..algebra.field import Array
from ..errors import InputError, require_choice
from ..files import check_output, replacing
from . import arrays, raw, text
from .layout import Layout
from .signatures import is_bare_mat
from .source import NotTextError, Source
from .text import formatter

__all__ = [
    "KINDS",
    "NOTATIONS",
    "Layout",
    "formatter",
    "parse_frame",
    "read_all",
    "read_blocks",
    "write_frames",
]

KINDS = ("text", "raw", "npy", "mat")
NOTATIONS = ("decimal", "power")


def _declared_kind(start: bytes) -> str | None:
    """What the file's first bytes say that it is."""
    if start.startswith(b"\x93NUMPY"):
        return "npy"
    # Since version 5, 124 bytes of text are followed by a version and a mark of byte order.
    if start.startswith(b"MATLAB") and start[126:128] in (b"IM", b"MI") and 0 in start[124:126]:
        return "mat"
    return None


def _blocks(
    kind: str, source: Source, chunks: Iterable[bytes], layout: Layout, extent: raw.Extent | None
) -> Iterator[Array]:
    if kind == "text":
        return text.read(source, chunks, layout)
    if kind == "raw":
        return raw.read(source, chunks, layout, extent)
    if kind == "npy":
        return arrays.read_npy(source, chunks, layout)
    # Imported late, here and below, so that commands on other files start quickly.
    from . import matlab

    return matlab.read(source, chunks, layout)


def _read(
    source: Source, layout: Layout, kind: str | None, extent: raw.Extent | None
) -> Iterator[Array]:
    chunks = source.chunks()
    start = next(chunks, b"")
    declared = _declared_kind(start)
    if start.startswith(b"PK\x03\x04") and kind != "raw":
        raise InputError(
            f"{source} is a zip archive, as .npz and .xlsx files are; "
            "save the frames with numpy.save, or as CSV"
        )
    if kind and declared and kind != declared:
        raise InputError(f"{source} is a .{declared} file, not {kind}; leave out --from")
    if not kind and is_bare_mat(start):
        kind = "mat"
    empty = True
    try:
        for block in _blocks(
            kind or declared or "text", source, chain([start], chunks), layout, extent
        ):
            empty = False
            yield block
    except NotTextError as error:
        raise InputError(f"{error}; if it holds raw bytes, give --from raw") from None
    if empty:
        raise InputError(f"{source} holds no frames")


def read_blocks(
    path: Path, layout: Layout, kind: str | None = None, extent: raw.Extent | None = None
) -> Iterator[Array]:
    """The file's frames, some thousands at a time. "-" is standard input.

    `kind` is one of `KINDS`. Without it, a file that does not say what it is is text.
    `extent` is for a raw file.
    """
    if kind is not None:
        require_choice("the kind of file", kind, KINDS)
    return _read(Source(path), layout, kind, extent)


def read_all(path: Path, layout: Layout, limit: int, kind: str | None = None) -> Array:
    blocks, count = [], 0
    for block in read_blocks(path, layout, kind):
        blocks.append(block)
        if (count := count + len(block)) > limit:
            raise InputError(f"{Source(path)} has more than {limit} frames, the limit here")
    return np.concatenate(blocks)


def parse_frame(name: str, frame: str, layout: Layout) -> Array:
    """One frame, written as in a text file. Messages call it `name`."""
    blocks = list(text.read(Source(Path(name)), [frame.encode(errors="replace")], layout))
    if (count := sum(map(len, blocks))) != 1:
        raise InputError(f"{name} must hold one frame, not {count}")
    return np.asarray(blocks[0][0])


def _write(
    file: BinaryIO, blocks: Iterable[Array], layout: Layout, notation: str, kind: str, rewind: bool
) -> None:
    if kind == "text":
        file.writelines(map(formatter(layout, notation), blocks))
        return
    from . import matlab

    if file.isatty():
        raise InputError(f"{kind} is binary, and not for a terminal; write it to a file or a pipe")
    if kind == "raw":
        arrays.write_raw(file, blocks, layout)
    elif kind == "npy":
        arrays.write_npy(file, blocks, layout, rewind)
    else:
        matlab.write(file, blocks, layout)


def write_frames(
    blocks: Iterable[Array],
    layout: Layout,
    notation: str = "decimal",
    output: Path | None = None,
    source: Path | None = None,
    kind: str | None = None,
) -> None:
    """Writes `output` whole or not at all, and never over `source`. None or "-" is standard output.

    `kind` is one of `KINDS`. Without it, a name in .npy or .mat decides, and any other is text.
    """
    if kind is None:
        suffix = output.suffix.lower() if output else ""
        kind = {".npy": "npy", ".mat": "mat"}.get(suffix, "text")
    require_choice("the kind of file", kind, KINDS)
    if notation != "decimal" and layout.symbols and kind != "text":
        raise InputError(f"--notation {notation} is for text; {kind} holds symbols as integers")
    if output is None or str(output) == "-":
        # It may be open for appending, and then seeks back in vain.
        _write(sys.stdout.buffer, blocks, layout, notation, kind, rewind=False)
        return
    if source is not None:
        check_output(output, [Source(source).file])
    with replacing(output) as file:
        _write(file, blocks, layout, notation, kind, rewind=file.seekable())
