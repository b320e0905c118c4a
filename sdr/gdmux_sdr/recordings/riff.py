"""The chunks of a WAV file, whatever its header's lengths say.

libsndfile reads the first chunk of samples, and only as far as its length. But a recorder that is
killed leaves that length at zero or stale, and a KiwiSDR's writes a chunk for each block.
"""

import re
import struct
from collections.abc import Iterator

from .inlet import ByteReader
from .recording import Recording

_HEAD = struct.Struct("<4sI")
_FORMAT = struct.Struct("<HHIIH")
_OPENING_BYTES = 12
_NAME = re.compile(rb"[ -~]{4}")
# Samples spell one of these once in 2^30, so they count even beyond the length of the whole.
_SURE_NAMES = (b"data", b"kiwi", b"LIST", b"id3 ")
# PCM, floats, A-law, µ-law, and the extensible form of those. Each sample stands alone in them.
_PLAIN_FORMATS = (1, 3, 6, 7, 0xFFFE)

UNKNOWN_LENGTH = 0x7FFF_0000
"""A recorder that writes to a pipe cannot go back, and leaves a length of at least this."""


def _chunk(name: bytes, content: bytes) -> bytes:
    return _HEAD.pack(name, len(content)) + content


def cut_short(recording: Recording, held: int, promised: int, unit: str) -> None:
    recording.problems.append(
        f"{recording.name} is cut short: it holds {held} of the {promised} {unit} that its "
        "header promises"
    )


class PlainWav:
    def __init__(self, layout: bytes, end: int, first: int, long_length: int) -> None:
        self._layout, self._end, self._first, self._long_length = layout, end, first, long_length
        self.sample_bytes: int = _FORMAT.unpack_from(layout)[-1]

    @classmethod
    def of(cls, start: bytes) -> "PlainWav | None":
        """From a file's first bytes, if it is one."""
        if start[:4] not in (b"RIFF", b"RF64") or start[8:_OPENING_BYTES] != b"WAVE":
            return None
        chunks: dict[bytes, bytes] = {}
        at = _OPENING_BYTES
        while at + _HEAD.size <= len(start) and not start.startswith(b"data", at):
            name, size = _HEAD.unpack_from(start, at)
            chunks[name] = start[at + _HEAD.size :][:size]
            at += _HEAD.size + size + size % 2
        layout = chunks.get(b"fmt ", b"")
        if not start.startswith(b"data", at) or len(layout) < _FORMAT.size:
            return None
        code, *_, sample_bytes = _FORMAT.unpack_from(layout)
        if code not in _PLAIN_FORMATS or not sample_bytes:
            return None
        # RF64 keeps lengths of 64 bits in a chunk of their own.
        whole, data = struct.unpack_from("<QQ", chunks.get(b"ds64", b"").ljust(16, b"\0"))
        return cls(layout, _HEAD.size + (whole or _HEAD.unpack_from(start)[1]), at, data)

    def alone(self, samples: bytes) -> bytes:
        """A sound file of just these."""
        layout = _chunk(b"fmt ", self._layout + bytes(len(self._layout) % 2))
        return _chunk(b"RIFF", b"WAVE" + layout + _chunk(b"data", samples))

    def _is_chunk(self, head: bytes, at: int) -> bool:
        if len(head) < _HEAD.size:
            return False
        name, size = _HEAD.unpack_from(head)
        fits = at + _HEAD.size + size <= self._end
        return name in _SURE_NAMES or (fits and bool(_NAME.fullmatch(name)))

    def samples(self, reader: ByteReader, recording: Recording) -> Iterator[bytes]:
        """Those of every chunk, and what follows the last chunk."""
        reader.skip(self._first)
        while self._is_chunk(reader.peek(_HEAD.size), reader.position):
            name, size = _HEAD.unpack(reader.read(_HEAD.size))
            start = reader.position
            if name != b"data":
                reader.skip(size)
            elif size >= UNKNOWN_LENGTH and not self._long_length:
                break
            else:
                size = self._long_length or size
                yield from reader.pieces(size)
                if reader.position < start + size:
                    cut_short(recording, reader.position - start, size, "bytes")
            if size % 2 and self._is_padded(reader):
                reader.skip(1)
        yield from reader.pieces()

    def _is_padded(self, reader: ByteReader) -> bool:
        """After a chunk of an odd length, which is no pad if samples go on."""
        after = reader.peek(1 + _HEAD.size)[1:]
        return not after or self._is_chunk(after, reader.position + 1)
