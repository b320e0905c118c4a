"""Files as packets in the users' streams, version 1. docs/waveform.md has the layout."""

import os
import struct
import zlib
from collections.abc import Iterator, Sequence
from hashlib import file_digest, sha256
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gdmux.algebra.field import Array
from gdmux.errors import InputError
from gdmux.files import require_distinct_names, require_file
from gdmux.multiplex.scheme import Scheme
from gdmux.tools import Progress, silent
from gdmux.words import from_bits, to_bits

MAX_BYTES = 1 << 26
CHUNK = 256
DESCRIPTION_OFFSET = 2**32 - 1

_SYNC = b"\xd3\x91GD"
_VERSION = 1
_HEADER = struct.Struct("<4sBIIH")
_DESCRIPTION = struct.Struct("<HI32s")
_CRC_BYTES, _LONGEST_NAME = 4, 255
_CHUNKS_A_DESCRIPTION = 32
_FRAMES_A_BLOCK = 1 << 13
_BYTES_A_READ = 256 * CHUNK


class FilePacket(NamedTuple):
    transmission: int
    offset: int
    """Of the payload in its file, or DESCRIPTION_OFFSET."""
    payload: bytes


class Description(NamedTuple):
    files: int
    """In the whole transmission."""
    size: int
    digest: bytes
    name: bytes

    def packed(self) -> bytes:
        return _DESCRIPTION.pack(*self[:3]) + self.name

    @classmethod
    def unpacked(cls, payload: bytes) -> "Description | None":
        if len(payload) < _DESCRIPTION.size:
            return None
        files, size, digest = _DESCRIPTION.unpack_from(payload)
        return cls(files, size, digest, payload[_DESCRIPTION.size :]) if size <= MAX_BYTES else None


def _symbols(data: bytes, width: int) -> bytes:
    """Its bits, the lowest first, as a user's values. The last is padded with zeros."""
    bits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")
    rows = np.pad(bits, (0, -len(bits) % width)).reshape(-1, width)
    return from_bits(rows, [width]).tobytes()


def _bytes(symbols: bytes, width: int) -> bytes:
    bits = to_bits(np.frombuffer(symbols, np.uint8)[:, None], [width])
    return np.packbits(bits, bitorder="little").tobytes()


def spelled(packet: FilePacket, width: int) -> bytes:
    """As a user's values, one in each byte."""
    body = _HEADER.pack(_SYNC, _VERSION, *packet[:2], len(packet.payload)) + packet.payload
    return _symbols(body + zlib.crc32(body).to_bytes(_CRC_BYTES, "little"), width)


def _described(files: Sequence[Path], users: int) -> list[Description]:
    if len(files) > users:
        raise InputError(
            f"{len(files)} files are too many for {users} users; send an archive of them"
        )
    for file in files:
        require_file(file, MAX_BYTES)
        if len(os.fsencode(file.name)) > _LONGEST_NAME:
            raise InputError(f"the name of {file} is longer than {_LONGEST_NAME} bytes")
    require_distinct_names(files, "arrive as")
    descriptions = []
    for file in files:
        with file.open("rb") as source:
            digest = file_digest(source, sha256).digest()
            descriptions.append(
                Description(len(files), source.tell(), digest, os.fsencode(file.name))
            )
    return descriptions


def _chunks(file: Path, size: int) -> Iterator[bytes]:
    for start in range(0, size, _BYTES_A_READ):
        # Not left open, since there may be more users than a process may have open files.
        with file.open("rb") as source:
            source.seek(start)
            data = source.read(min(_BYTES_A_READ, size - start))
        yield from (data[at : at + CHUNK] for at in range(0, len(data), CHUNK))


def _packets(file: Path, description: Description, transmission: int) -> Iterator[FilePacket]:
    """The description comes first, last, and now and then, so that one is likely to arrive."""
    about, digest = FilePacket(transmission, DESCRIPTION_OFFSET, description.packed()), sha256()
    yield about
    for number, chunk in enumerate(_chunks(file, description.size)):
        digest.update(chunk)
        yield FilePacket(transmission, number * CHUNK, chunk)
        if (number + 1) % _CHUNKS_A_DESCRIPTION == 0:
            yield about
    if digest.digest() != description.digest:
        raise InputError(f"{file} changed while it was being sent")
    yield about


def _side_by_side(
    streams: list[Iterator[FilePacket]], scheme: Scheme, total: int, progress: Progress
) -> Iterator[Array]:
    waiting, done = [b""] * len(streams), 0
    while True:
        for user, stream in enumerate(streams):
            while len(waiting[user]) < _FRAMES_A_BLOCK and (packet := next(stream, None)):
                waiting[user] += spelled(packet, scheme.user_widths[0])
                done += len(packet.payload) * (packet.offset != DESCRIPTION_OFFSET)
        if not (count := min(max(map(len, waiting)), _FRAMES_A_BLOCK)):
            return
        frames = np.zeros((count, len(scheme.user_widths)), np.uint8)
        for user, values in enumerate(waiting):
            frames[: len(values), user], waiting[user] = (
                np.frombuffer(values[:count], np.uint8),
                values[count:],
            )
        progress("sending", done, total)
        yield frames


def frames_of(
    files: Sequence[Path], scheme: Scheme, progress: Progress = silent
) -> Iterator[Array]:
    """File n is user n's. A user who has none, or has finished, sends zeros."""
    descriptions = _described(files, len(scheme.user_widths))
    # The same files give the same number, so a repeat fills the gaps in an earlier reception.
    transmission = zlib.crc32(b"".join(map(Description.packed, descriptions)))
    streams = [_packets(*pair, transmission) for pair in zip(files, descriptions, strict=True)]
    return _side_by_side(streams, scheme, sum(each.size for each in descriptions), progress)


class PacketFinder:
    """Takes one user's values, with any of them wrong or missing, and gives the intact packets."""

    def __init__(self, width: int) -> None:
        self._width, self._waiting = width, b""
        self._sync = _symbols(_SYNC, width)[: 8 * len(_SYNC) // width]
        self.newer_version: int | None = None

    def _take(self, start: int, size: int) -> bytes | None:
        """So many bytes, if they have come."""
        stop = start + -(-8 * size // self._width)
        return (
            _bytes(self._waiting[start:stop], self._width)[:size]
            if stop <= len(self._waiting)
            else None
        )

    def feed(self, values: bytes, is_last: bool = False) -> Iterator[FilePacket]:
        self._waiting, at = self._waiting + values, 0
        while (start := self._waiting.find(self._sync, at)) >= 0:
            data = self._take(start, _HEADER.size)
            if data is not None:
                _, version, transmission, offset, size = _HEADER.unpack(data)
                size = min(size, _DESCRIPTION.size + _LONGEST_NAME)
                data = self._take(start, _HEADER.size + size + _CRC_BYTES)
            if data is None and not is_last:
                self._waiting = self._waiting[start:]
                return
            at = start + 1
            if (
                data
                and zlib.crc32(data[:-_CRC_BYTES]).to_bytes(_CRC_BYTES, "little")
                == data[-_CRC_BYTES:]
            ):
                at = start + 8 * len(data) // self._width
                if version == _VERSION:
                    yield FilePacket(transmission, offset, data[_HEADER.size : -_CRC_BYTES])
                else:
                    self.newer_version = version
        self._waiting = self._waiting[max(at, len(self._waiting) - len(self._sync)) :]
