# amaranth: UnusedElaboratable=no
"""The clock enable of the units that tick with each sample."""

from amaranth.hdl import Module, Mux
from amaranth.lib import wiring
from amaranth.lib.wiring import Out


def turn_of(fold: int) -> wiring.Member:
    """Without a fold there is one turn, and its bit stays 0."""
    return Out(range(max(fold, 2)), init=fold - 1)


class SampleEnable(wiring.Component):
    """`tick` is high in every `fold`-th step, from the first after a reset. `turn` counts the
    steps after a tick from 0."""

    def __init__(self, fold: int) -> None:
        self._fold = fold
        super().__init__({"tick": Out(1, init=1), "turn": turn_of(fold)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        if self._fold > 1:
            m.d.sync += [
                self.turn.eq(Mux(self.tick, 0, self.turn + 1)),
                self.tick.eq(self.turn == self._fold - 2),
            ]
        return m
