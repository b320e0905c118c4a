# amaranth: UnusedElaboratable=no
"""From the winner's test pattern back to the changes that make its codeword."""

from amaranth.hdl import Cat, Module, Mux
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from gdmux.link.soft.chase import Chase

from ...flow.logic import delay_valid, register, split
from ...flow.probes import drive
from . import ports
from .ranking import value_at
from .stores import NO_INDEX, Store, bank_counter


class ChangeLookup(wiring.Component):
    """Keeps each frame's `ranking` and all its `solutions` until its winner comes on `i`."""

    latency = 1

    def __init__(self, chase: Chase, bank_bits: int) -> None:
        self._chase, self._bank_bits = chase, bank_bits
        super().__init__(
            {
                "ranking": In(ports.ranking(chase)),
                "solutions": In(ports.solutions(chase, bank_bits)),
                "i": In(ports.winner(chase)),
                "o": Out(ports.verdict(chase)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, chase, ranking, winner = Module(), self._chase, self.ranking, self.i
        bank = bank_counter(m, self._bank_bits, winner.done, "winner")
        won = register(m, winner.found, "won", winner.done)
        pattern = register(m, Mux(winner.found, winner.pattern, 0), "pattern", winner.done)

        ranked_bank = bank_counter(m, self._bank_bits, ranking.done, "ranking")
        word = Cat(*ranking.places, ranking.faint)
        ranks = Store(m, word, NO_INDEX, ranked_bank, ranking.done, "ranks")
        word = ranks.read(NO_INDEX, bank, winner.done)
        places, faint = map(ports.place_layout(chase), split(word[:-1], chase.ranks)), word[-1]
        changes = [
            Cat(place.position, Mux(flipped, value_at(chase, place), 0))
            for place, flipped in zip(places, pattern, strict=True)
        ]
        if chase.limit:
            solved = self.solutions
            lists = Store(m, Cat(solved.errors), solved.pattern, solved.bank, solved.valid, "lists")
            word = lists.read(winner.pattern, bank, winner.done)
            errors = map(ports.change_layout(chase), split(word, chase.limit))
            changes += [Cat(error.position, Mux(won, error.value, 0)) for error in errors]
        for port, change in zip(self.o.changes, changes, strict=True):
            drive(m, port, change)

        just_decided = delay_valid(m, winner.done, 1, "just_decided")
        drive(m, self.o.start, winner.done)
        drive(m, self.o.lost, register(m, ~won, "lost", just_decided))
        drive(m, self.o.doubtful, register(m, winner.doubtful | faint, "doubtful", just_decided))
        return m
