"""The files in a tar or zip archive, as far as it goes: one that is cut short keeps its start."""

import lzma
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, BinaryIO, NamedTuple

from .contents import ZIP

_READ_BYTES = 1 << 16
# zipfile raises the last for a method or a password that it lacks.
_BROKEN = (EOFError, OSError, lzma.LZMAError, zlib.error, zipfile.BadZipFile, RuntimeError)
# Of a zip's entry: its method, its sizes as stored and as it was, and the lengths of two fields.
_LOCAL_HEADER = struct.Struct("<4s4xH8xIIHH")


class ArchivedFile(NamedTuple):
    name: str
    size: int
    """As promised."""
    chunks: Callable[[], Iterator[bytes]]
    """They end early where the archive is damaged."""


def _read(file: Any, start: int, size: int) -> Iterator[bytes]:
    with suppress(*_BROKEN):
        file.seek(start)
        # Where a decompressor fails, `read` would drop what it has gathered.
        while size and (data := file.read1(min(size, _READ_BYTES))):
            size -= len(data)
            yield data


def _of_tar(file: BinaryIO) -> Iterator[ArchivedFile]:
    with suppress(tarfile.TarError, *_BROKEN):
        archive = tarfile.open(fileobj=file, mode="r:*")
        for entry in filter(tarfile.TarInfo.isfile, archive):
            chunks = partial(_read, archive.fileobj, entry.offset_data, entry.size)
            yield ArchivedFile(entry.name, entry.size, chunks)


def _unzipped(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    with suppress(*_BROKEN), archive.open(entry) as file:
        yield from _read(file, 0, entry.file_size)


def _inflated(chunks: Iterator[bytes]) -> Iterator[bytes]:
    with suppress(zlib.error):
        yield from map(zlib.decompressobj(-zlib.MAX_WBITS).decompress, chunks)


def _of_cut_zip(file: BinaryIO) -> Iterator[ArchivedFile]:
    """zipfile needs the directory at the end. But each entry has a header of its own too."""
    file.seek(0)
    while len(head := file.read(_LOCAL_HEADER.size)) == _LOCAL_HEADER.size and head[:4] == ZIP:
        _, method, stored, size, name_length, extra_length = _LOCAL_HEADER.unpack(head)
        name, start = file.read(name_length).decode(errors="replace"), file.tell() + extra_length
        chunks = partial(_read, file, start, stored)
        if method == zipfile.ZIP_DEFLATED:
            yield ArchivedFile(name, size, partial(lambda read: _inflated(read()), chunks))
        elif method == zipfile.ZIP_STORED:
            yield ArchivedFile(name, size, chunks)
        file.seek(start + stored)


def members(file: BinaryIO) -> list[ArchivedFile]:
    """Empty, if it is no archive."""
    is_zip = file.read(len(ZIP)) == ZIP
    file.seek(0)
    if not is_zip:
        return list(_of_tar(file))
    try:
        archive = zipfile.ZipFile(file)
    except (*_BROKEN, ValueError):
        return list(_of_cut_zip(file))
    entries = archive.infolist()
    return [ArchivedFile(e.filename, e.file_size, partial(_unzipped, archive, e)) for e in entries]
