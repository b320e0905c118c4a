"""Simulated annealing over rewrites that keep every output's value.

Unlike greedy sharing, the rewrites let terms cancel, and can change what a shared sum holds.
"""

from math import log
from random import Random

from .forms import mask_of, members
from .graph import Graph, lut_count

_HOT, _COLD = 0.18, 0.09
_STEPS = 40

# The weight of LUT inputs against whole LUTs in the energy. Without it the landscape is all
# plateaus; with too much of it, half-empty LUTs look cheap.
_SMOOTH = 0.2


class _State:
    """A graph that can be edited, with each node's consumers and its weight, 4^level."""

    def __init__(self, graph: Graph, depth: int) -> None:
        spare = len(graph.terms) + 8
        self.graph = graph
        self.limit = 4**depth
        self.terms = [*graph.terms, *[()] * spare]
        self.masks = [mask_of(terms) for terms in self.terms]
        self.weights = [4**level for level in graph.levels()] + [1] * spare
        self.consumers: list[list[int]] = [[] for _ in self.terms]
        for node, terms in enumerate(self.terms):
            for term in terms:
                self.consumers[term].append(node)
        self.fixed = {*range(graph.inputs), *graph.outputs}
        self.live = list(range(graph.inputs, len(graph.terms)))
        self.free = list(range(len(graph.terms), len(self.terms)))
        self.luts = graph.luts

    def _assign(self, node: int, mask: int, terms: tuple[int, ...]) -> None:
        old = self.masks[node]
        for term in self.terms[node]:
            if not mask >> term & 1:
                self.consumers[term].remove(node)
        for term in terms:
            if not old >> term & 1:
                self.consumers[term].append(node)
        self.luts += (len(terms) + 1) // 3 - (len(self.terms[node]) + 1) // 3
        self.masks[node], self.terms[node] = mask, terms

    def rewrite(self, changes: list[tuple[int, int]]) -> bool:
        """Gives nodes new terms, unless that is too deep. A loop shows up as too deep."""
        terms, weights = self.terms, self.weights
        before = [(node, self.masks[node], terms[node]) for node, _ in changes]
        for node, mask in changes:
            self._assign(node, mask, tuple(members(mask)))
        pending = [node for node, _ in changes]
        moved: list[tuple[int, int]] = []
        for node in pending:
            load = 0
            for term in terms[node]:
                load += weights[term]
            weight = 1 << ((max(load, 2) - 1).bit_length() + 1 & ~1)
            if weight > self.limit:
                for node, weight in reversed(moved):
                    weights[node] = weight
                for entry in before:
                    self._assign(*entry)
                return False
            if weight != weights[node]:
                moved.append((node, weights[node]))
                weights[node] = weight
                pending += self.consumers[node]
        for _, _, old in before:
            self._sweep(old)
        return True

    def _sweep(self, nodes: tuple[int, ...]) -> None:
        for node in nodes:
            if not self.consumers[node] and node not in self.fixed and (old := self.terms[node]):
                self._assign(node, 0, ())
                self.live.remove(node)
                self.free.append(node)
                self._sweep(old)


def anneal(graph: Graph, depth: int, moves: int, rng: Random, heat: float = 1.0) -> Graph:
    """The graph with the fewest LUTs met in `moves` tries, at most `depth` levels deep."""
    state = _State(graph, depth)
    terms, masks, consumers, weights = state.terms, state.masks, state.consumers, state.weights
    live, fixed, rewrite, limit, random = (
        state.live,
        state.fixed,
        state.rewrite,
        state.limit,
        rng.random,
    )
    cost = [
        (1 - _SMOOTH) * lut_count(size) + _SMOOTH * (size - 1) / 3 for size in range(len(terms) + 1)
    ]
    cost[0] = 1e9
    best_luts, best = graph.luts, graph.terms
    for step in range(_STEPS if live else 0):
        temperature = _COLD + heat * (_HOT - _COLD) * (1 - step / (_STEPS - 1))
        for _ in range(moves // _STEPS):
            a = live[int(random() * len(live))]
            own, mask = terms[a], masks[a]
            term = own[int(random() * len(own))]
            slack = cost[len(own)] - temperature * log(1 - random())
            kind = random()
            if kind < 0.25:
                # Write a term out in full.
                if not terms[term]:
                    continue
                new = mask ^ masks[term] ^ 1 << term
                if len(consumers[term]) == 1 and term not in fixed:
                    slack += cost[len(terms[term])]
                if cost[new.bit_count()] > slack or not rewrite([(a, new)]):
                    continue
            elif kind < 0.5 and a not in fixed:
                # Add a term to a shared sum, or take one out, and make up for it in its consumers.
                users = consumers[a]
                if kind < 0.4:
                    others = terms[users[int(random() * len(users))]]
                    term = others[int(random() * len(others))]
                    if term == a or term in users:
                        continue
                bit = 1 << term
                slack -= cost[(mask ^ bit).bit_count()]
                for user in users:
                    slack += cost[len(terms[user])] - cost[(masks[user] ^ bit).bit_count()]
                if slack < 0 or not rewrite([(b, masks[b] ^ bit) for b in (a, *users)]):
                    continue
            else:
                users = consumers[term]
                b = users[int(random() * len(users))]
                common = mask & masks[b]
                shared = common.bit_count()
                if shared < 2 or a == b:
                    continue
                if kind < 0.8:
                    # Build on a sum that has terms in common.
                    new = mask ^ masks[b] ^ 1 << b
                    if cost[new.bit_count()] > slack or weights[b] >= limit or masks[b] >> a & 1:
                        continue
                    if not rewrite([(a, new)]):
                        continue
                else:
                    # Make the common terms a sum of their own.
                    size = len(terms[b])
                    slack += cost[size] - cost[size - shared + 1] - cost[shared]
                    if cost[len(own) - shared + 1] > slack or not state.free:
                        continue
                    if shared == size or shared == len(own):
                        continue
                    node = state.free[-1]
                    swap = common | 1 << node
                    position = len(state.free) - 1
                    if not rewrite([(node, common), (a, mask ^ swap), (b, masks[b] ^ swap)]):
                        continue
                    live.append(state.free.pop(position))
            if state.luts < best_luts:
                best_luts, best = state.luts, tuple(terms)
    return Graph.tidy(graph.inputs, best, graph.outputs)
