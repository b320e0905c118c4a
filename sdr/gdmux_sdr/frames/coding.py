"""Between users' frames and the scrambled labels on the air: the mux, and the demux."""

from dataclasses import dataclass

import numpy as np

from gdmux.algebra.field import Array
from gdmux.link.framing import Framing
from gdmux.link.soft import demapping
from gdmux.link.soft.chase import Chase
from gdmux.multiplex.decoded import Decoded
from gdmux.multiplex.scheme import Scheme
from gdmux.words import from_bits, to_bits


@dataclass(frozen=True)
class FrameCodec:
    """`correct` is the demux's, unless there is a `chase` in its place. A frame's number counts
    from any marker before it."""

    scheme: Scheme
    framing: Framing
    chase: Chase | None = None
    correct: int | None = None

    def encode(self, users: Array, numbers: Array) -> Array:
        """A row of labels for each frame."""
        line = to_bits(self.scheme.encode(users), self.scheme.widths)
        return self.framing.scrambled(self.framing.modem.labels(line), numbers)

    def decode(self, points: Array, labels: Array, numbers: Array) -> Decoded:
        """`labels` are the slicer's, of the `points`."""
        scheme, modem = self.scheme, self.framing.modem
        if not len(numbers):
            return Decoded(np.zeros((0, len(scheme.user_widths)), np.uint8), np.zeros(0, bool))
        labels = self.framing.scrambled(labels, numbers)
        if self.chase:
            return self.chase.decode(labels, demapping.of_fixed_points(modem, points))
        line = from_bits(modem.line_bits(labels, scheme.line_width), scheme.widths)
        return scheme.decode(line, correct=self.correct)
