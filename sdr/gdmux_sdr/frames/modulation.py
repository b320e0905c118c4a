"""From users' frames to samples: the transmitter and the modulator, with a lead-in and a tail."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from gdmux.algebra.field import Array
from gdmux.errors import InputError
from gdmux.link.framing import Framing
from gdmux.multiplex.scheme import Scheme
from gdmux.radio.modulator import Shaper
from gdmux.radio.waveform import SAMPLE_BITS, Waveform

from .coding import FrameCodec
from .fill import Fill

LEAD_IN_SUPERFRAMES, LEAD_IN_SYMBOLS = 4, 4096
"""At least so many of each: the first to lock in, and the second for the loops to narrow."""

_SILENCE = 16
_PIECE = 1 << 15


def lead_in_superframes(framing: Framing) -> int:
    return max(LEAD_IN_SUPERFRAMES, -(-LEAD_IN_SYMBOLS // framing.superframe_symbols))


def _scrambled(frames: Iterable[Array], codec: FrameCodec) -> Iterator[Array]:
    """Rows of labels."""
    sent, step = 0, max(_PIECE // codec.framing.frame_symbols, 1)
    for block in frames:
        for start in range(0, len(block), step):
            users = block[start : start + step]
            yield codec.encode(users, sent + np.arange(len(users)))
            sent = (sent + len(users)) % codec.framing.interval


def _unlike_fill(pieces: Iterable[Array], fill: Fill) -> Iterator[Array]:
    """Refuses frames that a receiver would take for the tail, and so drop."""
    recent, passed = fill.rows[:0], 0
    for piece in chain(pieces, [None]):
        # The last frames may spell the word together with the start of the real one.
        rows = np.vstack([recent, fill.rows[:-1] if piece is None else piece])
        if len(starts := fill.starts(rows)):
            raise InputError(
                f"from frame {passed + starts[0] + 1} on, the frames spell the fill word, which "
                "ends a transmission; one more frame before them scrambles them differently"
            )
        checked = max(len(rows) - fill.frames + 1, 0)
        recent, passed = rows[checked:], passed + checked
        if piece is not None:
            yield piece.ravel()


def _rows(data: Iterable[Array], waveform: Waveform) -> Iterator[Array]:
    framing, shaper, sent = waveform.framing, Shaper(waveform), 0
    for labels in data:
        yield shaper.feed(waveform.modem.fixed_points[framing.with_markers(labels, sent)])
        sent += len(labels)
    yield shaper.flush(waveform.span + _SILENCE)


def shaped(labels: Iterable[Array], waveform: Waveform) -> Iterator[Array]:
    """From what stands between the markers to complex samples, four a symbol, at a full scale
    of 1."""
    return (
        (rows.astype(np.float32) / 2 ** (SAMPLE_BITS - 1)).view(np.complex64)[:, 0]
        for rows in _rows(labels, waveform)
    )


def modulated(frames: Iterable[Array], scheme: Scheme, waveform: Waveform) -> Iterator[Array]:
    """Waveform 1."""
    framing, fill = waveform.framing, Fill(waveform.framing)
    labels = _unlike_fill(_scrambled(frames, FrameCodec(scheme, framing)), fill)
    data = chain([fill.superframe] * lead_in_superframes(framing), labels, [fill.word])
    return shaped(data, waveform)
