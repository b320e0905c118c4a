"""From a locator polynomial to the errors, all at once: Chien search, Forney's formula.

Position i of a word has the field element X_i, and the syndromes are the sums of
r_i * X_i^(first + j). The locator is zero at 1 / X_i for each error and erasure.

R. T. Chien, "Cyclic decoding procedures for Bose-Chaudhuri-Hocquenghem codes", 1964. G. D. Forney,
"On decoding BCH codes", 1965.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gdmux import ReedSolomon
from gdmux.algebra.field import Array

from ...logic.gates.circuit import Bit, negated
from ...logic.gates.parts import count_ones
from .symbols import Arithmetic, Symbol


class Locator(NamedTuple):
    """If it is `usable` and has `length` roots among the positions, the word is correctable. The
    coefficients come lowest power first, and none above that length is other than zero."""

    coefficients: list[Symbol]
    length: list[Bit]
    usable: Bit
    fullest: list[Symbol]
    """Coefficients that may be ready sooner. They hold only if the length is the greatest."""


def product_term(
    gf: Arithmetic, coefficients: Sequence[Symbol], syndromes: Sequence[Symbol], power: int
) -> Symbol:
    """One coefficient of a locator times the syndromes' polynomial."""
    return gf.dot(zip(syndromes[power::-1], coefficients, strict=False))


def _halves(gf: Arithmetic, locator: Locator, points: Array) -> tuple[list[Symbol], list[Symbol]]:
    """The sums of the even powers and of the odd ones."""
    coefficients, powers = locator.coefficients, range(len(locator.coefficients))
    even, odd = (gf.values(coefficients[k::2], points, powers[k::2]) for k in range(2))
    return even, odd


def roots(gf: Arithmetic, locator: Locator, points: Array) -> list[Bit]:
    """Chien's search. `points` are the 1 / X_i."""
    coefficients = locator.coefficients
    if len(coefficients) <= 3:
        # Divided by x it has the same roots, and the middle coefficient's bits go in as they are.
        sums = gf.value_terms(coefficients, points, range(-1, len(coefficients) - 1))
    else:
        pairs = zip(*_halves(gf, locator, points), strict=True)
        sums = [list(map(list, zip(even, odd, strict=True))) for even, odd in pairs]
    return [negated(gf.circuit.any_sum(terms)) for terms in sums]


def has_all_roots(gf: Arithmetic, locator: Locator, hits: Sequence[Bit]) -> list[Bit]:
    """Conditions that all hold if it has. A repeated root counts once, and one in the part of
    the word that shortening took away does not count."""
    circuit, length = gf.circuit, locator.length
    if len(locator.coefficients) > 3:
        pairs = zip(count_ones(circuit, hits, len(length)), length, strict=True)
        return [negated(circuit.xor(pair)) for pair in pairs]
    # Of at most two roots, it is enough to know whether there are any, and an odd number.
    some = circuit.any([*hits, negated(length[-1])])
    return [some] if len(length) == 1 else [some, negated(circuit.xor([*hits, length[0]]))]


def error_values(
    gf: Arithmetic, locator: Locator, syndromes: Sequence[Symbol], points: Array, first: int
) -> list[Symbol]:
    """What to add at each position, if it is a root.

    Forney's formula takes a divider for each position. Up to two errors need none: the error at
    X is (s0 + (s0 * X + s1) / (X1 + X2)) / X^first, and the locator holds X1 + X2. For one
    error s0 * X + s1 is zero, and the divisor does not matter.
    """
    coefficients, degree = locator.coefficients, len(locator.coefficients) - 1
    if degree == 1:
        return gf.values(syndromes[:1], points, [first])
    if degree == 2:
        s0, s1 = syndromes[:2]
        ratio = gf.multiply(locator.fullest[0], gf.inverse(locator.fullest[1]))
        line = [gf.dot([(s1, ratio)], [s0]), gf.multiply(s0, ratio)]
        return gf.values(line, points, [first, first - 1])
    evaluator = [product_term(gf, coefficients, syndromes, power) for power in range(degree)]
    numerators = gf.values(evaluator, points, range(first, first + degree))
    _, denominators = _halves(gf, locator, points)
    return list(map(gf.multiply, numerators, map(gf.inverse, denominators)))


def located_errors(
    gf: Arithmetic, code: ReedSolomon, locator: Locator, syndromes: list[Symbol]
) -> tuple[list[Bit], Bit, list[Symbol]]:
    """Whether each position is in error, whether those are all the errors, and their values."""
    points = code.field.exp(-code.root_step * np.arange(code.n)[::-1])
    hits = roots(gf, locator, points)
    found = gf.circuit.all([locator.usable, *has_all_roots(gf, locator, hits)])
    return hits, found, error_values(gf, locator, syndromes, points, code.first_root)
