"""Compiles with numba, through a cache whose state can cost only time.

numba trusts its cache: a damaged file ends the process, and one that cannot be written is an
error. So it works in a scratch folder, and that is kept as one zip file, which has checksums.
"""

import io
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import BadZipFile, ZipFile

import numba

from ..errors import InputError
from ..files import write_files
from ..tools import cache_folder

# A damaged header may name a method or a password that is not there.
_UNREADABLE = (OSError, EOFError, ValueError, RuntimeError, BadZipFile, zlib.error)


def _unpacked(kept: Path) -> dict[str, bytes]:
    """All of it, or nothing."""
    with suppress(*_UNREADABLE), ZipFile(kept) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
    return {}


def _packed(folder: Path) -> bytes:
    with ZipFile(packed := io.BytesIO(), "w") as archive:
        for file in filter(Path.is_file, folder.rglob("*")):
            archive.writestr(file.relative_to(folder).as_posix(), file.read_bytes())
    return packed.getvalue()


def _cached(function: Callable[..., Any], types: tuple[Any, ...], kept: Path) -> Callable[..., Any]:
    config: Any = numba.config
    with TemporaryDirectory(prefix="gdmux-") as scratch:
        write_files(Path(scratch), _unpacked(kept))
        usual, config.CACHE_DIR = config.CACHE_DIR, scratch
        try:
            dispatcher = numba.njit(cache=True)(function)
            entry_point = dispatcher.compile(types)
        finally:
            config.CACHE_DIR = usual
        if dispatcher.stats.cache_misses:
            with suppress(OSError, InputError):
                write_files(kept.parent, {kept.name: _packed(Path(scratch))})
    return entry_point


def entry_point(
    function: Callable[..., Any], types: tuple[Any, ...], key: str
) -> Callable[..., Any]:
    """`function` for arguments of just these `types`, which spares each call the search for
    them. `key` must change with any source that it uses."""
    try:
        return _cached(function, types, cache_folder() / "modem" / f"{key}.zip")
    except OSError:
        return numba.njit(function).compile(types)
