"""Simulated annealing over rewrites that keep every output's value.

Unlike greedy sharing, the rewrites let terms cancel, and can change what a shared sum holds.
"""

from math import inf, log
from random import Random

from .forms import mask_of, members
from .graph import Graph, lut_count

_HOT, _COLD, _FROZEN = 0.18, 0.1, 0.06
_STEPS = 40
_MOVES_TO_SET = 4000

# Rounded, because the last bit of a logarithm differs from one machine to another.
_EXPONENTIAL = [round(-log((index + 0.5) / 16384), 4) for index in range(16384)]

# The weight of LUT inputs against whole LUTs in the energy. Without it the landscape is all
# plateaus; with too much of it, half-empty LUTs look cheap.
_SMOOTH = 0.2


class _State:
    """A graph that can be edited, with each node's consumers and its weight, 4^level."""

    def __init__(self, graph: Graph, depth: int, register_price: float) -> None:
        spare = len(graph.terms) + 8
        self.limit, self.register_price = 4**depth, register_price
        self.terms = [*graph.terms, *[()] * spare]
        self.masks = [mask_of(terms) for terms in self.terms]
        self.weights = [4**level for level in graph.levels()] + [1] * spare
        self.consumers: list[list[int]] = [[] for _ in self.terms]
        for node, terms in enumerate(self.terms):
            for term in terms:
                self.consumers[term].append(node)
        self.outputs = set(graph.outputs)
        self.fixed = {*range(graph.inputs), *graph.outputs}
        self.live = list(range(graph.inputs, len(graph.terms)))
        self.free = list(range(len(graph.terms), len(self.terms)))
        self.luts = graph.luts
        self.held = list(map(self._held, range(len(self.terms))))
        self.registers = sum(self.held)

    def _held(self, node: int) -> int:
        """The layers that only carry the node, if every sum is made as early as it can be."""
        if node in self.outputs:
            latest = 4 * self.limit
        elif users := self.consumers[node]:
            latest = max(map(self.weights.__getitem__, users))
        else:
            return 0
        return (latest.bit_length() - self.weights[node].bit_length()) // 2 - 1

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

    def _relevel(self, pending: list[int], moved: list[tuple[int, int]]) -> bool:
        """Whether all still fits the depth. A loop shows up as too deep."""
        terms, weights = self.terms, self.weights
        for node in pending:
            load = 0
            for term in terms[node]:
                load += weights[term]
            weight = 1 << ((max(load, 2) - 1).bit_length() + 1 & ~1)
            if weight > self.limit:
                return False
            if weight != weights[node]:
                moved.append((node, weights[node]))
                weights[node] = weight
                pending += self.consumers[node]
        return True

    def _afford(self, touched: set[int], slack: float) -> bool:
        """Recounts the registers of these nodes, unless their price rises by more than `slack`."""
        held = list(map(self._held, touched))
        more = sum(held) - sum(map(self.held.__getitem__, touched))
        if more * self.register_price > slack:
            return False
        self.registers += more
        for node, count in zip(touched, held, strict=True):
            self.held[node] = count
        return True

    def rewrite(self, changes: list[tuple[int, int]], slack: float) -> bool:
        """Gives nodes new terms, unless that is too deep or costs too many registers."""
        terms = self.terms
        before = [(node, self.masks[node], terms[node]) for node, _ in changes]
        for node, mask in changes:
            self._assign(node, mask, tuple(members(mask)))
        moved: list[tuple[int, int]] = []
        fits = self._relevel([node for node, _ in changes], moved)
        if fits and self.register_price:
            touched = {node for node, _ in moved}
            touched.update(*[terms[node] for node in touched])
            for node, mask, _ in before:
                touched.update(members(mask ^ self.masks[node]))
            fits = self._afford(touched, slack)
        if fits:
            for _, _, old in before:
                self._sweep(old)
        else:
            for node, weight in reversed(moved):
                self.weights[node] = weight
            for entry in before:
                self._assign(*entry)
        return fits

    def _sweep(self, nodes: tuple[int, ...]) -> None:
        for node in nodes:
            if not self.consumers[node] and node not in self.fixed and (old := self.terms[node]):
                self._assign(node, 0, ())
                self.live.remove(node)
                self.free.append(node)
                if self.register_price:
                    self._afford({node, *old}, inf)
                self._sweep(old)


def anneal(graph: Graph, depth: int, moves: int, rng: Random, register_price: float = 0.0) -> Graph:
    """The cheapest graph met in `moves` tries, at most `depth` levels deep.

    A LUT costs 1, and a register that only carries a signal costs `register_price`.
    """
    state = _State(graph, depth, register_price)
    terms, masks, consumers, weights = state.terms, state.masks, state.consumers, state.weights
    live, fixed, rewrite, random = state.live, state.fixed, state.rewrite, rng.random
    sizes = range(1, len(terms) + 1)
    cost = [inf, *((1 - _SMOOTH) * lut_count(n) + _SMOOTH * (n - 1) / 3 for n in sizes)]
    best_price, best = graph.luts + register_price * state.registers, graph.terms
    # A large graph melts if it is heated, and has no time to set again.
    hot = _COLD + (_HOT - _COLD) * min(moves / _MOVES_TO_SET / max(graph.luts, 1), 1)
    for step in range(_STEPS if live else 0):
        temperature = hot + (_FROZEN - hot) * step * step / (_STEPS - 1) ** 2
        for _ in range(moves // _STEPS):
            a = live[int(random() * len(live))]
            own, mask = terms[a], masks[a]
            term = own[int(random() * len(own))]
            # What the move may cost and still be taken.
            slack = cost[len(own)] + temperature * _EXPONENTIAL[int(random() * len(_EXPONENTIAL))]
            kind = random()
            if kind < 0.25:
                # Write a term out in full.
                if not terms[term]:
                    continue
                new = mask ^ masks[term] ^ 1 << term
                slack -= cost[new.bit_count()]
                if len(consumers[term]) == 1 and term not in fixed:
                    slack += cost[len(terms[term])]
                if slack < 0 or not rewrite([(a, new)], slack):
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
                if slack < 0 or not rewrite([(b, masks[b] ^ bit) for b in (a, *users)], slack):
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
                    slack -= cost[new.bit_count()]
                    if slack < 0 or weights[b] >= state.limit or masks[b] >> a & 1:
                        continue
                    if not rewrite([(a, new)], slack):
                        continue
                else:
                    # Make the common terms a sum of their own.
                    size = len(terms[b])
                    slack += cost[size] - cost[size - shared + 1]
                    slack -= cost[shared] + cost[len(own) - shared + 1]
                    if slack < 0 or not state.free or shared in (size, len(own)):
                        continue
                    place = len(state.free) - 1
                    node = state.free[place]
                    swap = common | 1 << node
                    if not rewrite([(node, common), (a, mask ^ swap), (b, masks[b] ^ swap)], slack):
                        continue
                    live.append(state.free.pop(place))
            if (price := state.luts + register_price * state.registers) < best_price:
                best_price, best = price, tuple(terms)
    return Graph.tidy(graph.inputs, best, graph.outputs)
