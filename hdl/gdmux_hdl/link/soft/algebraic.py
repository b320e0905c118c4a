# amaranth: UnusedElaboratable=no
"""The word-a-clock decoder without the word: from syndromes to a short list of errors.

It has the same locator, Chien search and error values as the guarded demux, but carries no frame
through its stages.
"""

from functools import lru_cache
from math import ceil

from amaranth.hdl import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import ceil_log2

from gdmux import ReedSolomon
from gdmux.link.soft.chase import Chase

from ...codes.parallel import peterson
from ...codes.parallel.locator import located_errors
from ...codes.parallel.symbols import Arithmetic, joined, split
from ...flow.logic import delay_valid
from ...flow.probes import drive
from ...logic.block import LogicBlock
from ...logic.gates.circuit import Bit, Circuit, negated
from ...logic.gates.packing import pack
from ...logic.netlist import Netlist
from . import ports
from .slots import Sweep
from .stores import bank_counter

_LEVELS_A_STAGE = 3


def _first(circuit: Circuit, bits: list[Bit]) -> list[Bit]:
    """Only the first high bit stays. Whole groups before a bit are asked as one."""
    size = circuit.lut
    groups = [circuit.any(bits[at : at + size]) for at in range(0, len(bits), size)]
    return [
        circuit.all(
            [bit, *map(negated, [circuit.any(groups[: k // size]), *bits[k - k % size : k]])]
        )
        for k, bit in enumerate(bits)
    ]


def _one_each(circuit: Circuit, hits: list[Bit], limit: int) -> list[list[Bit]]:
    """Up to `limit` high bits, each in a word of its own. The last word takes what is left."""
    words = []
    for _ in range(limit - 1):
        words.append(_first(circuit, hits))
        hits = [circuit.all([hit, negated(t)]) for hit, t in zip(hits, words[-1], strict=True)]
    return [*words, hits]


@lru_cache(maxsize=16)
def _netlist(code: ReedSolomon, limit: int, lut: int) -> Netlist:
    circuit, m = Circuit(lut), code.field.m
    gf = Arithmetic(circuit, code.field)
    syndromes = split(circuit.inputs(code.checks * m), m)
    is_codeword = negated(circuit.any(joined(syndromes)))
    if not limit:
        return pack(circuit, [is_codeword])

    locator = peterson.locate(gf, syndromes, limit)
    hits, located, values = located_errors(gf, code, locator, syndromes)
    outputs = []
    for hit in _one_each(circuit, hits, limit):
        for place in range(ceil_log2(code.n)):
            outputs.append(circuit.any(bit for k, bit in enumerate(hit) if k >> place & 1))
        for place in range(m):
            chosen = [(bit, value[place]) for bit, value in zip(hit, values, strict=True)]
            outputs.append(circuit.all([circuit.sum_of_products(chosen), negated(is_codeword)]))
    return pack(circuit, [*outputs, circuit.any([located, is_codeword])])


def algebraic_latency(chase: Chase, lut: int) -> int:
    return ceil(_netlist(chase.scheme.code, chase.limit, lut).latency / _LEVELS_A_STAGE)


class AlgebraicDecoder(wiring.Component):
    """From each trial to its solution, `latency` clocks later."""

    def __init__(self, chase: Chase, bank_bits: int, lut: int = 4) -> None:
        self._chase, self._lut, self.latency = chase, lut, algebraic_latency(chase, lut)
        super().__init__(
            {"i": In(ports.trials(chase)), "o": Out(ports.solutions(chase, bank_bits))}
        )

    def elaborate(self, platform: object) -> Module:
        m, chase, o = Module(), self._chase, self.o
        netlist = _netlist(chase.scheme.code, chase.limit, self._lut)
        m.submodules.logic = logic = LogicBlock(netlist, self.latency)
        m.d.comb += logic.i.eq(self.i.syndromes)
        size = ports.change_layout(chase).size
        for number, error in enumerate(o.errors):
            drive(m, error, logic.o.word_select(number, size))
        drive(m, o.found, logic.o[-1])
        drive(m, o.start, delay_valid(m, self.i.start, self.latency, "solving"))
        solved = Sweep(m, o.start, chase.patterns, "solved")
        drive(m, o.valid, solved.active)
        drive(m, o.pattern, solved.index)
        drive(m, o.bank, bank_counter(m, len(o.bank), solved.last, "solved"))
        return m
