"""The bridge's receiver, clock by clock.

It finds the frames as the FEC of 10GBASE-KR does (IEEE 802.3, clause 74): decode a frame, and if
that fails, slip by a bit. Each offset is tried in both polarities.
"""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..algebra.field import Array
from . import stuck
from .parameters import FRAMES_IN_A_ROW, STREAM_BITS, Bridge
from .recovery import Phase, recovered_bits

# From a symbol's last bit to the demux's input.
DESERIALISER_DEPTH = 2


class Frame(NamedTuple):
    """A decoded frame, in the clock in which the demux gives it."""

    clock: int
    word: Array
    error: bool
    corrected: int


def spoiled_frames(bridge: Bridge, depth: int) -> int:
    """How many frames can have begun when the verdict on an earlier one changes the alignment."""
    shortest_bit = bridge.clocks_per_bit - Phase(bridge.clocks_per_bit).step
    return 1 + (DESERIALISER_DEPTH + depth) // (bridge.line.frame_bits * shortest_bit)


class _Alignment:
    """Which alignment is tried, and whether it is believed."""

    def __init__(self, bridge: Bridge, depth: int) -> None:
        self._sure, self._spoiled = bridge.sure_corrections, spoiled_frames(bridge, depth)
        self.aligned = self.inverted = self.slip = False
        self._against = self._ignored = 0

    def hear(self, frame: Frame) -> None:
        if self._ignored:
            self._ignored -= 1
            return
        good = not frame.error and frame.corrected <= self._sure
        if not good and not self.aligned:
            self.slip = self.inverted
            self.inverted = not self.inverted
            self._ignored = self._spoiled
        self._against = 0 if good == self.aligned else self._against + 1
        if self._against == FRAMES_IN_A_ROW:
            self.aligned, self._against = good, 0


def _frames(bridge: Bridge, depth: int, line: Array) -> Iterator[tuple[Frame, bool, bool]]:
    """Each frame, and whether the receiver was aligned before it and after it."""
    search, width = _Alignment(bridge, depth), bridge.scheme.field.m
    decoding: deque[Frame] = deque()
    bits: list[int] = []
    watch = stuck.StuckLineRule(stuck.still_bits(bridge, DESERIALISER_DEPTH + depth))
    watched = stuck.is_watched(bridge)

    def before(clock: int) -> Iterator[tuple[Frame, bool, bool]]:
        while decoding and decoding[0].clock < clock:
            frame, was_aligned = decoding.popleft(), search.aligned
            if watched and watch.doubts(not frame.error and not frame.corrected, was_aligned):
                frame = frame._replace(error=True)
            search.hear(frame)
            yield frame, was_aligned, search.aligned

    for clock, bit in recovered_bits(line, bridge.clocks_per_bit):
        yield from before(clock)
        dropped, search.slip = search.slip, False
        yield from before(clock + 1)
        watch.hear(bit)
        if dropped:
            continue
        bits.append(bit)
        if len(bits) % width == 0:
            bits[-width:] = [bit ^ search.inverted for bit in bits[-width:]]
        if len(bits) == bridge.line.frame_bits:
            word, error, corrected = bridge.line.correct(np.array(bits, np.uint8), bridge.correct)
            decoding.append(
                Frame(clock + DESERIALISER_DEPTH + depth, word, bool(error), int(corrected))
            )
            bits = []
    yield from before(len(line))


def _held(changes: dict[int, Array], clocks: int) -> Array:
    """A register's value in each clock, from those clocks in which it takes a new one."""
    latest = np.searchsorted(list(changes), np.arange(clocks), side="right") - 1
    return np.array(list(changes.values()), np.uint8)[latest]


def receive(bridge: Bridge, depth: int, inputs: dict[str, Array]) -> dict[str, Array]:
    """Ports are as for `transmit`. `depth` is that of the demux, in clocks."""
    line, clocks = inputs["line"][:, 0], len(inputs["line"])
    # The users' bits, and `locked` after them.
    no_link = np.zeros(bridge.line.user_bits + 1, np.uint8)
    no_link[bridge.pin_bits] = [bridge.safe >> pin & 1 for pin in range(bridge.pins)]
    changes = {0: no_link}
    delivered, error, corrected = np.zeros((3, clocks + 1, 1), np.uint8)
    frames = list(_frames(bridge, depth, line))
    words = np.array([frame.word for frame, *_ in frames], int).reshape(-1, bridge.line.code.n)
    for (frame, was_aligned, aligned), users in zip(frames, bridge.line.users(words), strict=True):
        shown = frame.clock + 1
        if was_aligned and not frame.error:
            changes[shown] = np.append(users, 1)
            delivered[shown], corrected[shown] = 1, frame.corrected > 0
        else:
            error[shown] = 1
        if was_aligned and not aligned:
            changes[shown + 1] = no_link
    held = _held(changes, clocks)
    streams = held[:, : bridge.pin_bits.start].reshape(clocks, bridge.streams, STREAM_BITS)
    return {
        "pins": held[:, bridge.pin_bits],
        "locked": held[:, -1:],
        "error": error[:clocks],
        "corrected": corrected[:clocks],
        "m_axis_tdata": streams[..., :8].reshape(clocks, 8 * bridge.streams),
        "m_axis_tvalid": streams[..., 8] & delivered[:clocks],
    }
