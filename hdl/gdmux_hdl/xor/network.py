"""The compiler's result: layers of LUTs with a register after each."""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from .forms import Forms, combine, identity, mask_of
from .graph import ZERO, Graph

Layer = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Network:
    """Each cell sums cells of the layer before; a cell with one term is only a register.

    Synthesis undoes sharing inside a combinational cone. A register after every LUT leaves it
    nothing to undo, costs no extra logic cell, and gives the highest clock rate.
    """

    inputs: int
    layers: tuple[Layer, ...]
    outputs: tuple[int, ...]
    """Cells of the last layer, or ZERO."""

    @property
    def depth(self) -> int:
        return len(self.layers)

    @property
    def cells(self) -> int:
        return sum(map(len, self.layers))

    @property
    def luts(self) -> int:
        return sum((len(cell) + 1) // 3 for layer in self.layers for cell in layer)

    def rows(self) -> Forms:
        """The matrix that the network computes."""
        values = identity(self.inputs)
        for layer in self.layers:
            values = tuple(combine(mask_of(cell), values) for cell in layer)
        return tuple(0 if cell == ZERO else values[cell] for cell in self.outputs)


def _split(graph: Graph) -> Graph:
    """Cuts wide sums into LUTs, earliest terms first, without adding a level."""
    levels = graph.levels()
    terms = list(graph.terms)
    for node in range(graph.inputs, len(graph.terms)):
        rest = list(terms[node])
        while len(rest) > 4:
            rest.sort(key=levels.__getitem__)
            # A full LUT early leaves fewer signals to carry forward, but may come too late.
            load = 4 * 4 ** levels[rest[3]] + sum(4 ** levels[term] for term in rest[4:])
            size = 4 if load <= 4 ** levels[node] else (len(rest) - 2) % 3 + 2
            group, rest = rest[:size], [*rest[size:], len(terms)]
            terms.append(tuple(group))
            levels.append(levels[group[-1]] + 1)
        terms[node] = tuple(rest)
    return Graph.tidy(graph.inputs, terms, graph.outputs)


def _schedule(graph: Graph, depth: int) -> tuple[list[int], list[int]]:
    """Each node's layer and the last layer that holds it, with few registers in all."""
    times = [*graph.levels(), depth + 1]
    consumers: list[list[int]] = [[] for _ in graph.terms]
    for node, terms in enumerate((*graph.terms, set(graph.outputs) - {ZERO})):
        for term in terms:
            consumers[term].append(node)

    def registers(node: int, time: int, needed: Sequence[int]) -> int:
        return sum(max(other, time) for other in needed) - time

    rng = Random(0)
    nodes = range(len(graph.terms) - 1, graph.inputs - 1, -1)
    for node in [*nodes] * 4:
        terms = graph.terms[node]
        earliest = 1 + max(times[term] for term in terms)
        latest = min(times[user] for user in consumers[node]) - 1
        if earliest < latest:
            needed = [max((times[u] for u in consumers[t] if u != node), default=0) for t in terms]
            times[node] = min(
                range(earliest, latest + 1),
                key=lambda time: registers(node, time, needed) + rng.random(),
            )
    return times, [max((times[user] for user in users), default=0) - 1 for users in consumers]


def pipelined(graph: Graph, depth: int = 1) -> Network:
    """The graph in at least `depth` layers."""
    graph = _split(graph)
    depth = max(depth, graph.depth)
    born, last = _schedule(graph, depth)
    places = {node: node for node in range(graph.inputs)}
    layers = []
    for time in range(1, depth + 1):
        nodes = [node for node in range(len(last)) if born[node] <= time <= last[node]]
        sums = [graph.terms[node] if born[node] == time else (node,) for node in nodes]
        layers.append(tuple(tuple(places[term] for term in terms) for terms in sums))
        places = {node: place for place, node in enumerate(nodes)}
    return Network(graph.inputs, tuple(layers), tuple(places.get(o, ZERO) for o in graph.outputs))
