"""Greedy sharing: repeatedly take out the sum of 2, 3 or 4 terms that saves the most LUTs."""

from collections.abc import Sequence
from random import Random

from .forms import mask_of, members, transpose
from .graph import Graph

_STARTS = 8


def share(rows: Sequence[int], inputs: int, depth: int, rng: Random) -> Graph:
    """`rows` must fit `depth` levels as they are: no row has more than 4^depth terms."""
    columns = dict(enumerate(transpose(rows, inputs)))
    sizes = [row.bit_count() for row in rows]
    room = [4**depth - size for size in sizes]
    weights = [1] * inputs
    terms: list[tuple[int, ...]] = [()] * inputs
    while True:
        common = {term: mask for term, mask in columns.items() if mask & (mask - 1)}
        starts = sorted(common, key=lambda term: -common[term].bit_count() - 2 * rng.random())
        best: tuple[float, tuple[int, ...], list[int], int] = (0.0, (), [], 0)
        for tried, start in enumerate(starts):
            if tried >= _STARTS and best[1]:
                break
            group, sharers = [start], common[start]
            while len(group) < 4:
                count, _, partner = max(
                    ((sharers & mask).bit_count() * (term not in group), -weights[term], term)
                    for term, mask in common.items()
                )
                if count < 2:
                    break
                group.append(partner)
                sharers &= common[partner]
                weight = 4 * max(weights[term] for term in group)
                extra = weight - sum(weights[term] for term in group)
                able = [row for row in members(sharers) if room[row] >= extra]
                gain = sum(_saving(sizes[row], len(group)) for row in able) - 0.99
                if len(able) > 1 and gain > best[0]:
                    best = gain, tuple(group), able, extra
        _, chosen, able, extra = best
        if not chosen:
            break
        for term in chosen:
            columns[term] ^= mask_of(able)
        for row in able:
            sizes[row] -= len(chosen) - 1
            room[row] -= extra
        columns[len(terms)] = mask_of(able)
        terms.append(chosen)
        weights.append(4 * max(weights[term] for term in chosen))
    first = len(terms)
    terms += [tuple(members(row)) for row in transpose(list(columns.values()), len(rows))]
    return Graph.tidy(inputs, terms, range(first, len(terms)))


def _saving(size: int, group: int) -> float:
    """Half in whole LUTs and half in LUT inputs, since later steps may use the inputs freed."""
    return ((size + 1) // 3 - (size - group + 2) // 3 + (group - 1) / 3) / 2
