"""Sums of sums, of any width: what the search works on before it is cut into LUTs."""

from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter

from .forms import members

ZERO = -1


def lut_count(terms: int) -> int:
    """The 4-input LUTs that a sum of this many terms takes."""
    return (terms + 1) // 3


def level_for(load: int) -> int:
    """The first level at which a sum is ready, `load` being Σ 4^level over its terms."""
    return ((load - 1).bit_length() + 1) // 2


@dataclass(frozen=True)
class Graph:
    """Node a is the sum of `terms[a]`, which come before it. The inputs come first, with none."""

    inputs: int
    terms: tuple[tuple[int, ...], ...]
    outputs: tuple[int, ...]

    @classmethod
    def tidy(cls, inputs: int, terms: Sequence[Sequence[int]], outputs: Sequence[int]) -> "Graph":
        """Orders the nodes, and drops the unused, the repeated and those that are only wires."""
        used: dict[int, Sequence[int]] = {}
        pending = [node for node in outputs if node != ZERO]
        while pending:
            if (node := pending.pop()) not in used:
                used[node] = terms[node]
                pending.extend(terms[node])
        renamed = {node: node for node in range(inputs)} | {ZERO: ZERO}
        known: dict[tuple[int, ...], int] = {(): ZERO} | {(a,): a for a in range(inputs)}
        result: list[tuple[int, ...]] = [()] * inputs
        for node in TopologicalSorter(used).static_order():
            if node >= inputs:
                odd: set[int] = set()
                for term in terms[node]:
                    odd ^= {renamed[term]} - {ZERO}
                if (key := tuple(sorted(odd))) not in known:
                    known[key] = known[len(result),] = len(result)
                    result.append(key)
                renamed[node] = known[key]
        graph = cls(inputs, tuple(result), tuple(renamed[node] for node in outputs))
        # Terms that cancelled can leave more nodes unused.
        needed = {term for key in result for term in key} | set(graph.outputs)
        if needed.issuperset(range(inputs, len(result))):
            return graph
        return cls.tidy(inputs, graph.terms, graph.outputs)

    @classmethod
    def plain(cls, rows: Sequence[int], inputs: int) -> "Graph":
        terms = [()] * inputs + [tuple(members(row)) for row in rows]
        return cls.tidy(inputs, terms, range(inputs, len(terms)))

    @property
    def luts(self) -> int:
        return sum(lut_count(len(terms)) for terms in self.terms)

    def levels(self) -> list[int]:
        levels = [0] * self.inputs
        for terms in self.terms[self.inputs :]:
            levels.append(level_for(sum(4 ** levels[term] for term in terms)))
        return levels

    @property
    def depth(self) -> int:
        return max(self.levels(), default=0)
