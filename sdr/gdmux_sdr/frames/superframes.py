"""Waveform 2's superframes: each is a header, or a packet behind a tag that gives its number."""

import struct
import zlib
from collections.abc import Iterable, Iterator
from hashlib import shake_128
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gdmux.algebra.field import Array
from gdmux.multiplex.decoded import Decoded
from gdmux.words import from_bits, to_bits

from .coding import FrameCodec
from .gathering import Gathered
from .header import Header, superframe_bytes
from .settings import Settings

LEAD_IN_HEADERS = 5

SURE, SUSPECT, LOST = 0, 96, 255
"""On the scale of a byte's doubt: it has passed a checksum; it is more likely wrong than right;
it never came."""

_TAG = struct.Struct("<IH")
_HEADER_PERIOD_SYMBOLS, _LEAST_PACKETS_A_HEADER = 1 << 16, 4
_MOST_UNPLACED = 64
_NEIGHBOURS = 9
# A frame's trouble is the symbols corrected in it, or more if it is flagged.
_MOST_COUNTED, _FLAGGED = 3, 6
_DOUBT_A_TROUBLE, _DOUBT_OF_A_MARKER = 16, 24


class Packet(NamedTuple):
    """As it was heard."""

    header: Header
    number: int
    data: Array
    doubt: Array
    """Of each byte. Only its order matters: the outer code erases the most doubtful first."""


def packet_bytes(settings: Settings) -> int:
    return superframe_bytes(settings) - _TAG.size


def packets_a_header(settings: Settings) -> int:
    period = _HEADER_PERIOD_SYMBOLS // settings.waveform.superframe_symbols
    return max(period, _LEAST_PACKETS_A_HEADER)


def _key(header: Header, number: int) -> bytes:
    return struct.pack("<II", header.transmission, number)


def checksum(header: Header, number: int, data: bytes = b"") -> int:
    return zlib.crc32(_key(header, number) + data)


def _whitened(header: Header, number: int, data: Array) -> Array:
    """Or the reverse. The link's scrambler repeats with each superframe, so a file of zeros would
    otherwise put all the power into a comb of lines."""
    return data ^ np.frombuffer(shake_128(_key(header, number)).digest(len(data)), np.uint8)


def _tag(header: Header, number: int) -> bytes:
    return _TAG.pack(number, checksum(header, number) & 0xFFFF)


def labels_of(header: Header, packets: Iterable[Array]) -> Iterator[Array]:
    """Of a whole transmission, a superframe at a time."""
    settings, announcement = header.settings, header.labels()
    widths, framing = settings.scheme.user_widths, settings.waveform.framing
    codec, period = FrameCodec(settings.scheme, framing), packets_a_header(settings)
    yield from [announcement] * LEAD_IN_HEADERS
    for number, packet in enumerate(packets):
        if number and not number % period:
            yield announcement
        data = np.append(
            np.frombuffer(_tag(header, number), np.uint8), _whitened(header, number, packet)
        )
        bits = np.unpackbits(data, count=framing.interval * sum(widths), bitorder="little")
        users = from_bits(bits.reshape(framing.interval, -1), widths)
        yield codec.encode(users, np.arange(framing.interval)).ravel()
    yield announcement


class Superframe(NamedTuple):
    frames: Gathered
    decoded: Decoded
    data: Array
    """All its bytes, with zeros for the frames that the lock did not outlast."""


class Numbering:
    """Gives each superframe its packet's number, from its own tag or else from its neighbours'
    in the same lock. A wrong tag passes at most once in 65,536, and costs the outer code an error.

    A *slot* counts the superframes from the first packet on, the headers among them.
    """

    def __init__(self, header: Header, codec: FrameCodec, packets: int) -> None:
        self._header, self._codec, self._packets = header, codec, packets
        self._period = packets_a_header(header.settings)
        bits = np.arange(8 * superframe_bytes(header.settings)).reshape(-1, 8).T.copy()
        self._frames_of_bits = bits // sum(header.settings.scheme.user_widths)
        """[bit, byte]"""
        self._unplaced: list[Superframe] = []
        self._next_slot: int | None = None
        """That of the first of the unplaced, going by the last tag."""

    def feed(self, frames: Gathered, is_last: bool) -> Iterator[tuple[Superframe, Packet]]:
        users, error = decoded = self._codec.decode(frames.points, frames.labels, frames.number)
        bits = to_bits(users, self._header.settings.scheme.user_widths)
        starts = np.flatnonzero(frames.number == 0).tolist()
        size = superframe_bytes(self._header.settings)
        for rows in (slice(*pair) for pair in pairwise([*starts, len(users)])):
            if frames.gap[rows.start] or len(self._unplaced) >= _MOST_UNPLACED:
                yield from self._placed()
                self._next_slot = None if frames.gap[rows.start] else self._next_slot
            data = np.packbits(bits[rows], bitorder="little")[:size]
            own = Decoded(users[rows], error[rows], decoded.corrected[rows])
            data = np.append(data, np.zeros(size - len(data), np.uint8))
            self._unplaced.append(Superframe(frames.rows(rows), own, data))
            if (slot := self._slot_by_tag(data)) is not None:
                first = slot + 1 - len(self._unplaced)
                if self._next_slot not in (None, first):
                    # Samples were lost within the lock, and nothing says where.
                    self._unplaced, first = self._unplaced[-1:], slot
                self._next_slot = first
                yield from self._placed()
        if is_last:
            yield from self._placed()

    def _slot_by_tag(self, data: Array) -> int | None:
        number, _ = _TAG.unpack(tag := data[: _TAG.size].tobytes())
        is_sound = number < self._packets and tag == _tag(self._header, number)
        return number + number // self._period if is_sound else None

    def _placed(self) -> Iterator[tuple[Superframe, Packet]]:
        superframes, self._unplaced, first = self._unplaced, [], self._next_slot
        if first is None:
            return
        self._next_slot = first + len(superframes)
        for slot, superframe in enumerate(superframes, first):
            headers, place = divmod(slot, self._period + 1)
            if place < self._period and 0 <= (number := slot - headers) < self._packets:
                data = _whitened(self._header, number, superframe.data[_TAG.size :])
                doubt = self._doubt(superframe)[_TAG.size :]
                yield superframe, Packet(self._header, number, data, doubt)

    def _doubt(self, superframe: Superframe) -> Array:
        """Noise that drowns a frame may leave it unflagged, but not its neighbours as well."""
        decoded, settings = superframe.decoded, self._header.settings
        trouble = np.where(decoded.error, _FLAGGED, np.minimum(decoded.corrected, _MOST_COUNTED))
        reach = _NEIGHBOURS // 2
        padded = trouble.take(np.arange(-reach, len(trouble) + reach), mode="clip")
        around = np.convolve(padded, np.ones(_NEIGHBOURS) / _NEIGHBOURS, "valid")
        doubt = np.full(settings.waveform.framing.interval, LOST, np.uint8)
        of_markers = _DOUBT_OF_A_MARKER * superframe.frames.is_doubtful
        doubt[: len(trouble)] = SURE + 1 + _DOUBT_A_TROUBLE * (trouble + around) + of_markers
        return doubt[self._frames_of_bits].max(axis=0)
