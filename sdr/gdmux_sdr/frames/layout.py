"""Where each packet of waveform 2 stands in the outer code.

The packets are divided into *groups*. Byte j of each packet of a group makes one word of a
Reed-Solomon code. A *span* is a run of packets, the data first and then the parity, that is dealt
out to a few groups in turn: a block interleaver, which shares a burst among them.
"""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from math import ceil
from typing import NamedTuple

from .header import LONGEST_WORD, Header
from .settings import Settings
from .superframes import LEAD_IN_HEADERS, packet_bytes, packets_a_header

CHECKSUM_BYTES = 4
USUAL_SHARE = 0.125

_LEAST_PARITY_A_SPAN = 64
# The one loss that the default stands: a share of the transmission, within so many symbols.
_LOST_SHARE, _LEAST_LOST, _MOST_LOST = 0.05, 500, 50_000
_SUPERFRAMES_TO_RECOVER = 5
"""One that the loss only touches, up to three for a new lock, and one for the noise."""


class Span(NamedTuple):
    first: int
    """Its first packet's number."""
    data: range
    """The bundle's pieces that its first packets carry."""
    groups: int
    packets: int

    def group_of(self, number: int) -> range:
        """The numbers of all packets of that one's group, in the order of a word."""
        start = self.first + (number - self.first) % self.groups
        return range(start, self.first + self.packets, self.groups)

    def has(self, number: int) -> bool:
        return 0 <= number - self.first < self.packets


@dataclass(frozen=True)
class Layout:
    payload: int
    """The bytes of each piece of the bundle."""
    pieces: int
    repair: int

    @classmethod
    def of(cls, settings: Settings, length: int, repair: int) -> "Layout":
        payload = packet_bytes(settings) - CHECKSUM_BYTES
        return cls(payload, -(-length // payload), repair)

    @classmethod
    def announced(cls, header: Header) -> "Layout":
        return cls.of(header.settings, header.length, header.repair)

    @cached_property
    def groups(self) -> int:
        return -(-self.pieces // (LONGEST_WORD - self.repair))

    @cached_property
    def parity(self) -> int:
        """The packets of it in each group. A shorter word has fewer, in proportion."""
        most_pieces = -(-self.pieces // self.groups)
        return -(-most_pieces * self.repair // (LONGEST_WORD - self.repair))

    @cached_property
    def packets(self) -> int:
        return self.pieces + self.groups * self.parity

    @cached_property
    def spans(self) -> int:
        least_groups = -(-_LEAST_PARITY_A_SPAN // self.parity) if self.parity else 1
        return max(self.groups // least_groups, 1)

    def span(self, index: int) -> Span:
        first_group, end_group = (each * self.groups // self.spans for each in (index, index + 1))
        data = range(*(each * self.pieces // self.groups for each in (first_group, end_group)))
        groups = end_group - first_group
        first = data.start + first_group * self.parity
        return Span(first, data, groups, len(data) + groups * self.parity)

    def span_of(self, number: int) -> Span:
        return self.span(bisect_right(range(self.spans), number, key=lambda s: self.span(s)[0]) - 1)


def _stands_a_loss(layout: Layout, settings: Settings) -> bool:
    size = settings.waveform.superframe_symbols
    headers = LEAD_IN_HEADERS + 1 + layout.packets // packets_a_header(settings)
    lost = min(max(_LOST_SHARE * (layout.packets + headers) * size, _LEAST_LOST), _MOST_LOST)
    return layout.packets - layout.pieces >= ceil(lost / size) + _SUPERFRAMES_TO_RECOVER


def repair_for(settings: Settings, length: int, share: float | None) -> int:
    """For the header. By default it is more than the usual `share` where a loss needs that."""
    if share is not None:
        return ceil(share * LONGEST_WORD)
    choices = range(ceil(USUAL_SHARE * LONGEST_WORD), LONGEST_WORD)
    return next(
        each for each in choices if _stands_a_loss(Layout.of(settings, length, each), settings)
    )
