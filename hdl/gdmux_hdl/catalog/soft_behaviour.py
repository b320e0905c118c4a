"""What the engines of a link with soft decisions must do."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

import numpy as np
from numpy.random import Generator

from gdmux.algebra.field import Array
from gdmux.beats import Beat, Port, Step
from gdmux.link.modem import Modem
from gdmux.link.soft import demapping
from gdmux.link.soft.chase import Chase
from gdmux.link.soft.demapping import RELIABILITY_BITS, SUREST
from gdmux.multiplex.decoded import Decoded

from .behaviour import Slotted

_FADED_SHARE, _FADE_FRAMES = 0.25, 2
_BESIDE_THE_BORDER = 0.045
"""In spacings of the points. The weakest bit's reliability is then 0 or 1."""


def _widths(modem: Modem) -> tuple[int, ...]:
    """Of a label, and of its bits' reliabilities."""
    return modem.bits, *(RELIABILITY_BITS,) * modem.bits


def demapper(chase: Chase) -> Slotted:
    modem = chase.modem

    def demap(words: Array) -> Array:
        points = modem.signed(words)
        return np.column_stack([modem.slice(points), demapping.of_fixed_points(modem, points)])

    return Slotted(demap, Port((modem.iq_bits,) * 2), Port(_widths(modem)))


def decoder(chase: Chase) -> Slotted:
    bits, slots = chase.modem.bits, range(chase.slots)

    def decode(frames: Array) -> Decoded:
        shifts = bits + RELIABILITY_BITS * np.arange(bits)
        reliabilities = (frames[..., None] >> shifts & SUREST).astype(np.uint8)
        return chase.decode(frames % 2**bits, reliabilities)

    def status(frames: Array) -> Array:
        decoded = decode(frames)
        return decoded.error + 2 * decoded.corrected

    i = Port((sum(_widths(chase.modem)),) * len(slots), serial=True)
    o = Port(chase.scheme.user_widths, count_bits=chase.count_bits)
    return Slotted(lambda frames: decode(frames).users, i, o, len(slots), slots, slots[-1:], status)


class _Slipping(Slotted):
    def steps(self, beats: Sequence[Beat]) -> Iterator[Step]:
        starts = [at for at, beat in enumerate(beats) if beat.data >> self.i.width]
        frames = [beats[start:stop] for start, stop in pairwise([*starts, len(beats)])]
        whole = [beat for frame in frames if len(frame) == self.period for beat in frame]
        steps = super().steps(whole)
        for frame in frames:
            cut_short = len(frame) < self.period
            yield from [Step(True, None)] * len(frame) if cut_short else islice(steps, self.period)


def slipping(decoder: Slotted) -> Slotted:
    """Behind a deframer. A frame that a new marker cuts short gives nothing."""
    return _Slipping(**vars(decoder))


def with_fades(chase: Chase, sent: Array, heard: Array, rng: Generator) -> Array:
    """`heard`, with stretches in which each point that was `sent` lies at the border to its
    neighbour, and a few a frame just past it. Such frames decode, and must be flagged as faint."""
    modem, points = chase.modem, chase.modem.fixed_points
    distances = np.linalg.norm(points[:, None] - points, axis=-1)
    neighbours = points[np.argsort(distances, kind="stable")[:, 1]]
    own = modem.signed(sent)
    past = rng.random(len(own)) < max(chase.limit, 1) / chase.slots
    share = 0.5 + np.where(past, _BESIDE_THE_BORDER, -_BESIDE_THE_BORDER)
    faded = np.rint(own + (neighbours[modem.slice(own)] - own) * share[:, None]).astype(int)
    stretch = np.arange(len(own)) // (_FADE_FRAMES * chase.slots)
    fading = (rng.random(stretch[-1] + 1) < _FADED_SHARE)[stretch]
    return np.where(fading[:, None], modem.unsigned(faded), heard)
