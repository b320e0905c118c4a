"""The host link's protocol, which the gateware and the host share. docs/protocol.md explains it."""

import struct
import zlib
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from gdmux import GdmuxError, Scheme
from gdmux.link.modem import MODULATIONS, Modem
from gdmux.link.soft.chase import Chase, chase_of
from gdmux.multiplex.scheme import FORMATS
from gdmux_hdl.link.tester import REQUEST, result_layout

VERSION = 3
"""The newest. A board speaks the oldest that describes it, and so works with the most hosts."""
BAUD = 1_000_000

# SLIP framing, as in RFC 1055.
END, ESCAPE, ESCAPED_END, ESCAPED_ESCAPE = 0xC0, 0xDB, 0xDC, 0xDD

HEADER_BYTES, CRC_BYTES = 3, 4
MAX_REQUEST = 511
"""Header and CRC included, before escaping."""

# Set in a reply's command byte, so that a bitstream that only echoes is not taken for ours.
REPLY = 0x80

_MAGIC = b"GDMX"
# Version 2 adds a byte for the guard, and version 3 one for the test patterns.
_INFO = {version: struct.Struct("<4sBBBHBBI8s16s" + "B" * (version - 1)) for version in (1, 2, 3)}
LONGEST_INFO = _INFO[VERSION].size
_NO_LINK = 0xFF


class Command(IntEnum):
    INFO = 0
    SELFTEST = 1
    ENCODE = 2
    DECODE = 3
    MEASURE = 4
    LINK = 5


def _bytes(bits: int) -> int:
    return (bits + 7) // 8


def _version(scheme: Scheme, soft: bool) -> int:
    return 3 if soft else 2 if scheme.guard else 1


def count_bits(scheme: Scheme) -> int:
    return scheme.guard.bit_length()


def answer_widths(scheme: Scheme) -> tuple[int, ...]:
    """The fields of DECODE's result: the users, the error flag, and a guard's corrected symbols."""
    count = (count_bits(scheme),) if scheme.guard else ()
    return (*scheme.user_widths, 1, *count)


def item_sizes(scheme: Scheme, soft: bool = False) -> dict[Command, tuple[int, int]]:
    """The bytes of one item of each command's request, and of its reply."""
    users, line = _bytes(sum(scheme.user_widths)), _bytes(scheme.line_width)
    return {
        Command.INFO: (1, _INFO[_version(scheme, soft)].size),
        Command.SELFTEST: (1, 1),
        Command.ENCODE: (users, line),
        Command.DECODE: (line, _bytes(sum(answer_widths(scheme)))),
        Command.MEASURE: (_bytes(REQUEST.size), _bytes(result_layout(scheme, soft).size)),
        Command.LINK: (_bytes(REQUEST["level"].width) + users, users),
    }


def frame(sequence: int, command: int, payload: bytes) -> bytes:
    body = struct.pack("<HB", sequence, command) + payload
    body += struct.pack("<I", zlib.crc32(body))
    for plain, code in ((ESCAPE, ESCAPED_ESCAPE), (END, ESCAPED_END)):
        body = body.replace(bytes([plain]), bytes([ESCAPE, code]))
    return bytes([END]) + body + bytes([END])


def unframe(data: bytes) -> tuple[int, int, bytes] | None:
    """Sequence number, command and payload of the bytes between two ENDs, if they are intact."""
    for plain, code in ((END, ESCAPED_END), (ESCAPE, ESCAPED_ESCAPE)):
        data = data.replace(bytes([ESCAPE, code]), bytes([plain]))
    body, crc = data[:-CRC_BYTES], data[-CRC_BYTES:]
    if len(body) < HEADER_BYTES or zlib.crc32(body) != int.from_bytes(crc, "little"):
        return None
    return int.from_bytes(body[:2], "little"), body[2], body[HEADER_BYTES:]


@dataclass(frozen=True)
class Info:
    """What a board says of itself."""

    board: str
    scheme: Scheme
    modulation: str | None
    """None if it has no room for the noisy link."""
    clock_hz: int
    identity: str
    """A hash of the gateware, its parameters and the tools' versions."""
    patterns: int | None = None
    """The test patterns of its link's soft decisions, or None for hard ones."""

    @property
    def soft(self) -> bool:
        return self.patterns is not None

    @cached_property
    def chase(self) -> Chase | None:
        modem = Modem(self.modulation or "qam16")
        return chase_of(self.scheme, modem, self.soft, self.patterns)

    @property
    def version(self) -> int:
        """Of the protocol that it speaks."""
        return _version(self.scheme, self.soft)

    def pack(self) -> bytes:
        field = self.scheme.field
        added = (self.scheme.guard, self.patterns)[: self.version - 1]
        return _INFO[self.version].pack(
            *(_MAGIC, self.version, self.scheme.users, field.m, field.poly),
            FORMATS.index(self.scheme.format),
            MODULATIONS.index(self.modulation) if self.modulation else _NO_LINK,
            *(self.clock_hz, bytes.fromhex(self.identity), self.board.encode("ascii", "replace")),
            *added,
        )

    @classmethod
    def unpack(cls, data: bytes) -> "Info":
        foreign = GdmuxError("the board holds a foreign bitstream; load one from `gdmux build`")
        if not data.startswith(_MAGIC) or len(data) == len(_MAGIC):
            raise foreign
        if (version := data[len(_MAGIC)]) not in _INFO:
            raise GdmuxError(
                f"the board speaks protocol version {version}, and this gdmux only up to "
                f"{VERSION}; upgrade gdmux, or rebuild the bitstream with `gdmux build`"
            )
        try:
            fields = _INFO[version].unpack(data)
            users, m, poly, line, modulation, clock, identity, name = fields[2:10]
            guard = fields[10] if version >= 2 else 0
            patterns = fields[11] if version >= 3 else None
            scheme = Scheme(users, field=2**m, poly=poly, format=FORMATS[line], guard=guard)
            link = None if modulation == _NO_LINK else MODULATIONS[modulation]
            board = name.rstrip(b"\0").decode("ascii", "replace")
            info = cls(board, scheme, link, clock, identity.hex(), patterns)
            is_consistent = version == info.version and (info.chase is None or link is not None)
        except (struct.error, ValueError, IndexError):
            raise foreign from None
        if not is_consistent:
            raise foreign
        return info
