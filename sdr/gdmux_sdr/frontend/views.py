"""The ways to read a recording's channels. Two may be I and Q, or stereo audio."""

from typing import NamedTuple

import numpy as np

from gdmux.algebra.field import Array

from ..recordings.recording import Recording

_FASTEST_AUDIO = 192_000


class View(NamedTuple):
    channel: int | None
    """None for two real channels as I and Q."""
    is_real: bool

    def of(self, block: Array) -> Array:
        if self.channel is None:
            return np.ascontiguousarray(block).view(np.complex64)[:, 0]
        return block[:, self.channel]


def views_of(recording: Recording) -> list[View]:
    alone = [View(channel, recording.is_real) for channel in range(recording.channels)]
    if recording.is_audio or not recording.is_real:
        return alone
    may_be_audio = (recording.sample_rate or 0) <= _FASTEST_AUDIO
    return [View(None, False), *alone * may_be_audio]


def as_one(block: Array, recording: Recording) -> Array:
    """All its channels: I and Q, or else their sum."""
    return block.sum(axis=1) if recording.channels > 2 else views_of(recording)[0].of(block)
