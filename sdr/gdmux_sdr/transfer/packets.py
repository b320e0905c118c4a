"""Waveform 1's files: packets in each user's own bits. docs/waveform.md has the layout."""

import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gdmux.algebra.field import Array
from gdmux.multiplex.scheme import Scheme
from gdmux.words import from_bits, to_bits

from .drafts import MAX_BYTES, Arrival, Description, Draft

_CHUNK = 256
_DESCRIPTION_OFFSET = 2**32 - 1
_SYNC = b"\xd3\x91GD"
_VERSION = 1
_HEADER = struct.Struct("<4sBIIH")
_DESCRIPTION = struct.Struct("<HI32s")
_CRC_BYTES, _LONGEST_NAME = 4, 255


class FilePacket(NamedTuple):
    transmission: int
    offset: int
    """Of the payload in its file, unless the payload is a description."""
    payload: bytes


def _symbols(data: bytes, width: int) -> bytes:
    """Its bits, the lowest first, as a user's values. The last is padded with zeros."""
    bits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")
    rows = np.pad(bits, (0, -len(bits) % width)).reshape(-1, width)
    return from_bits(rows, [width]).tobytes()


def _bytes(symbols: bytes, width: int) -> bytes:
    bits = to_bits(np.frombuffer(symbols, np.uint8)[:, None], [width])
    return np.packbits(bits, bitorder="little").tobytes()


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


class PacketInbox:
    """A file is saved as soon as it is whole. `close` saves what there is of the others."""

    def __init__(self, folder: Path, scheme: Scheme) -> None:
        self._folder, self._finders = folder, list(map(PacketFinder, scheme.user_widths))
        self._drafts: dict[tuple[int, int], Draft] = {}
        self._arrivals: dict[tuple[int, int], Arrival] = {}
        self._files: dict[int, int] = {}
        """How many each transmission is known to have, in the order heard."""
        self._last_transmission: int | None = None
        self.packets = 0

    @property
    def newer_version(self) -> int | None:
        """Of packets that were intact, but not for this gdmux."""
        return next(filter(None, (finder.newer_version for finder in self._finders)), None)

    @property
    def has_drafts(self) -> bool:
        return bool(self._drafts)

    def add(self, frames: Array, is_last: bool = False) -> None:
        """`is_last` of their transmission."""
        for user, finder in enumerate(self._finders):
            for packet in finder.feed(frames[:, user].tobytes(), is_last):
                self.packets, self._last_transmission = self.packets + 1, packet.transmission
                self._file(user, packet)

    def end_transmission(self) -> None:
        """Packets may wait behind a damaged one, whose length promised more frames."""
        self.add(np.zeros((0, len(self._finders)), np.uint8), is_last=True)

    def _file(self, user: int, packet: FilePacket) -> None:
        transmission, offset, payload = packet
        if (key := (transmission, user)) in self._arrivals:
            return
        if key not in self._drafts:
            self._drafts[key] = Draft(self._folder)
        draft, files = self._drafts[key], user + 1
        if offset == _DESCRIPTION_OFFSET and len(payload) >= _DESCRIPTION.size:
            sent, size, digest = _DESCRIPTION.unpack_from(payload)
            if size <= MAX_BYTES and not draft.description:
                draft.description = Description(size, digest, payload[_DESCRIPTION.size :])
                files = max(files, min(sent, len(self._finders)))
        elif offset < MAX_BYTES and not offset % _CHUNK and len(payload) <= _CHUNK:
            draft.add(offset, payload)
        self._files[transmission] = max(self._files.get(transmission, 0), files)
        if draft.is_whole:
            self._save(key)

    def _save(self, key: tuple[int, int]) -> None:
        self._arrivals[key] = self._drafts.pop(key).saved(key[1], f"user{key[1]}")

    def abandon(self) -> None:
        """Forgets the files of the last transmission that are not whole."""
        for key in [key for key in self._drafts if key[0] == self._last_transmission]:
            self._drafts.pop(key).discard()
            self._files[key[0]] = 0

    def close(self) -> list[Arrival]:
        """One for every file that is known to have been sent."""
        for key in list(self._drafts):
            self._save(key)
        unheard = {
            (transmission, user): Arrival(user, None, None, 0, False, None, [])
            for transmission, files in self._files.items()
            for user in range(files)
        }
        return list((unheard | self._arrivals).values())
