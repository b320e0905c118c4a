"""A design's answers beside the model's."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gdmux.algebra.field import Array
from gdmux.beats import Port
from gdmux_hdl.catalog.behaviour import Slotted
from gdmux_hdl.catalog.entry import Entry
from gdmux_hdl.catalog.options import Options

from .terms import Side

Model = Callable[[Array], Array]
"""From input frames to output frames."""

Causes = Iterator[str]
"""The mistakes of one kind, in words, of which each explains every answer."""


def frame_model(entry: Entry, options: Options) -> Slotted | None:
    """The core's behaviour, if it is a function of one frame alone."""
    first, *others = entry.behaviour(options)
    if not isinstance(first, Slotted) or others or entry.stateful or first.amend:
        return None
    return first if first.i.width else None


@dataclass(frozen=True, eq=False)
class SeenAnswers:
    """Row by row, in the order in which they came."""

    entry: Entry
    options: Options
    model: Slotted
    inputs: Array
    seen: Array
    unknown: Array
    """For each value that was seen, a mask of its bits that were X or Z."""

    @cached_property
    def i(self) -> Side:
        return Side.of(self.entry, self.options, "i")

    @cached_property
    def o(self) -> Side:
        return Side.of(self.entry, self.options, "o")

    @property
    def port(self) -> Port:
        return self.model.o

    @cached_property
    def expected(self) -> Array:
        return self.model.function(self.inputs).astype(int)

    @cached_property
    def differs(self) -> Array:
        """For each value."""
        return (self.seen != self.expected) | (self.unknown != 0)

    @cached_property
    def wrong(self) -> Array:
        """The numbers of the frames that differ."""
        return np.flatnonzero(self.differs.any(axis=1))

    @cached_property
    def wrong_places(self) -> list[int]:
        """In a frame, of the values that differ in any."""
        return np.flatnonzero(self.differs.any(axis=0)).tolist()

    def follow(self, model: Model) -> bool:
        """Whether `model` gives every answer. Most fail at once, on a few wrong frames."""
        return all(
            np.array_equal(model(self.inputs[rows]), self.seen[rows])
            for rows in (self.wrong[-4:], slice(None))
        )
