# amaranth: UnusedElaboratable=no
"""Correcting a Reed-Solomon word: all that its decoder and the guarded demux share."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from amaranth.lib.wiring import In

from gdmux import ReedSolomon

from ...logic.block import LogicBlock
from ...logic.gates.circuit import HIGH, LOW, Bit, Circuit, negated
from ...logic.gates.parts import compiled
from ...logic.mapping import Mapping
from ...logic.netlist import Netlist
from ...logic.xor.steps import Factorisation
from ..status import count_width, status_ports
from . import massey, peterson
from .locator import located_errors
from .symbols import Arithmetic, basis_of, joined, split


class CorrectedWord(NamedTuple):
    """Where there is an `error`, the `word` is as it came and `corrected` is zero."""

    word: list[Bit]
    error: Bit
    corrected: list[Bit]
    probes: dict[str, list[Bit]]
    """For the waves, by their names there."""


def correct_word(
    circuit: Circuit,
    code: ReedSolomon,
    erasures: bool,
    limit: int,
    effort: int,
    factorisations: Iterable[Factorisation] = (),
) -> CorrectedWord:
    """Gives an empty circuit its inputs: a word, and with `erasures` a flag for each symbol.
    It corrects up to `limit` errors. `factorisations` are ways to factor the syndromes."""
    gf, m = Arithmetic(circuit, code.field), code.field.m
    word, erased = circuit.inputs(code.n * m), circuit.inputs(code.n if erasures else 0)
    evaluation = Mapping(code.syndromes, [m] * code.n, [m] * code.checks)
    syndromes = split(compiled(circuit, evaluation.rows(), word, effort, factorisations), m)
    disturbed = circuit.any(joined(syndromes))
    count = [LOW] * count_width(code, erasures)
    probes = {"syndromes": joined(syndromes)}
    if not erasures and not limit:
        return CorrectedWord(word, disturbed, count, probes)

    if erasures:
        exponents = code.root_step * np.arange(code.n)[::-1]
        locator = massey.locate(gf, syndromes, code.field.exp(exponents).tolist(), erased, limit)
    else:
        locator = peterson.locate(gf, syndromes, limit)
    hits, found, values = located_errors(gf, code, locator, syndromes)

    on_the_line = code.to_line(basis_of(code.field))
    symbols, errors = [], []
    for symbol, hit, value in zip(split(word, m), hits, values, strict=True):
        errors.append(gf.masked(circuit.all([hit, found]), gf.mapped(on_the_line, value)))
        symbols.append(gf.add(symbol, errors[-1]))
    probes |= {"error_locator": joined(locator.coefficients), "error_value": joined(errors)}
    # Peterson's locators are of one error or more, so a codeword is not `found`.
    error = circuit.all([negated(found), HIGH if erasures else disturbed])
    count[: len(locator.length)] = [circuit.all([found, bit]) for bit in locator.length]
    return CorrectedWord(joined(symbols), error, count, probes)


def decoder_block(
    netlist: Netlist, code: ReedSolomon, erasures: bool, stages: int | None
) -> LogicBlock:
    """For a circuit that `correct_word` began, and that gives data, the flag and the count."""
    erased = {"erased": In(code.n)} if erasures else {}
    return LogicBlock(netlist, stages, **erased, **status_ports(code, erasures))
