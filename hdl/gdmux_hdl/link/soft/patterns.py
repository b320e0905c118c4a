# amaranth: UnusedElaboratable=no
"""The test patterns, one on each clock, as what they add to a frame's syndromes."""

import numpy as np
from amaranth.hdl import Cat, Module, Mux
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import ceil_log2

from gdmux.link.soft.chase import Chase
from gdmux.words import to_words

from ...flow.logic import adder_tree, delay, delay_valid, register, register_each, wire, xor
from ...flow.probes import drive
from ...flow.rom import rom
from ...logic.block import delayed
from . import ports
from .ranking import value_at
from .slots import Sweep


def _flip_syndromes(chase: Chase) -> list[int]:
    """For each place, with one more address bit above it: whether it is flipped at all."""
    code, layout = chase.scheme.code, ports.place_layout(chase)
    errors = np.zeros((2, 1 << layout.size, code.n), int)
    for address, error in enumerate(errors[1]):
        place = layout.from_bits(address)
        error[place.position % code.n] = 1 << place.bit % code.field.m
    return to_words(code.syndromes(errors.reshape(-1, code.n)), [code.field.m] * code.checks)


class PatternGenerator(wiring.Component):
    """The frame's `syndromes` come a clock after its `ranking`, and its first trial `latency`
    clocks after that ranking. A pattern's `flips` come `wait` clocks after its trial."""

    latency = 3

    def __init__(self, chase: Chase, wait: int) -> None:
        self._chase, self._wait, trials = chase, wait, ports.trials(chase)
        inputs = {
            "ranking": In(ports.ranking(chase)),
            "syndromes": trials.members["syndromes"].flip(),
        }
        super().__init__(inputs | {"o": Out(trials), "flips": Out(ports.flips(chase))})

    def elaborate(self, platform: object) -> Module:
        m, chase, ranking, start = Module(), self._chase, self.ranking, self.ranking.done
        table, layout = _flip_syndromes(chase), ports.place_layout(chase)
        pattern = Sweep(m, start, chase.patterns, "testing").index
        addends = [register(m, self.syndromes, "hard_syndromes", register(m, start, "started"))]
        weights, values = [], []
        for rank, flipped in enumerate(pattern):
            place = layout(register(m, ranking.places[rank].as_value(), f"place_{rank}", start))
            weight = register(m, ranking.reliabilities[rank], f"weight_{rank}", start)
            addends.append(rom(m, table, Cat(place, flipped), f"flip_{rank}"))
            weights.append(Mux(flipped, weight, 0))
            values.append(Mux(flipped, value_at(chase, place), 0))
        drive(m, self.o.start, delay_valid(m, start, self.latency - 1, "starting"))
        drive(m, self.o.syndromes, register(m, xor(addends), "test_syndromes"))

        metric = adder_tree(m, register_each(m, weights, "weights"), "metric")
        adding = 1 + ceil_log2(chase.ranks)
        fingerprint = delay(m, xor(values), adding, "fingerprint")
        both = Cat(fingerprint, metric[: len(self.flips.metric)])
        late = delayed(m, both, self.latency - 1 + self._wait - adding, "ram", "waiting")
        late = wire(m, late, "late_flips")
        drive(m, self.flips.fingerprint, late[: len(fingerprint)])
        drive(m, self.flips.metric, late[len(fingerprint) :])
        return m
