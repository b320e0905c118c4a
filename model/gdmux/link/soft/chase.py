"""Chase's second algorithm for a guarded frame, exactly as the hardware runs it.

D. Chase, "A class of algorithms for decoding block codes with channel measurement information",
IEEE Trans. Inf. Theory 18(1), 1972.

Each modulation symbol offers its least reliable bit, and the weakest few of those are ranked. Test
pattern n flips rank r if bit r of n is set. The guard's algebraic decoder turns each flipped word
into a candidate or fails. A candidate's metric is the sum of the reliabilities of the bits that it
changes, and the least wins. All ties go to the earliest.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...algebra.field import Array
from ...codes.parallel_limits import MAX_CHECKS, MAX_LENGTH
from ...errors import InputError, require_range
from ...multiplex.decoded import Decoded
from ...multiplex.scheme import Scheme
from ...words import from_bits
from ..modem import TITLES, Modem
from ..options import SOFT
from .demapping import RELIABILITY_BITS, SUREST
from .syndromes import SyndromeDecoder

USUAL_PATTERNS, MAX_PATTERNS = 16, 64

RIVAL_MARGIN = 4
"""By how much every other candidate must be worse than the winner."""
_METRIC_FOR_AN_ERROR = 5
_FAINT_RELIABILITY = 2
NO_CANDIDATE = np.uint16(2**15)


class Winners(NamedTuple):
    """For each frame."""

    changes: Array
    """What to add to each line symbol. Zeros if there was no candidate."""
    error: Array
    corrected: Array


def _require_scheme(scheme: Scheme) -> None:
    if not scheme.guard:
        guard = min(4, scheme.users - 1)
        raise InputError(f"soft decisions need a guard's redundancy: add --guard {guard}")
    if scheme.field.p != 2 or scheme.field.m > 8:
        raise InputError(f"--soft is for GF(4) to GF(256), not {scheme.field}; try --field 16")
    if scheme.users > MAX_LENGTH or scheme.guard > MAX_CHECKS:
        users = min(scheme.users, MAX_LENGTH)
        raise InputError(
            f"--soft needs a decoder that takes a word on every clock, and that stops at "
            f"N = {MAX_LENGTH} and G = {MAX_CHECKS}; leave out --soft, or try --users {users} "
            f"--guard {min(scheme.guard, MAX_CHECKS)}"
        )


@dataclass(frozen=True)
class Chase:
    """Its algebraic decoder corrects up to `limit` symbols. Make one with `chase_of`."""

    scheme: Scheme
    modem: Modem
    patterns: int
    limit: int

    @property
    def slots(self) -> int:
        """The modulation symbols of a frame."""
        return self.modem.symbols(self.scheme.line_width)

    @property
    def ranks(self) -> int:
        """The bits that the test patterns flip."""
        return (self.patterns - 1).bit_length()

    @property
    def count_bits(self) -> int:
        """The width of `corrected`."""
        return (self.scheme.code.t + self.ranks).bit_length()

    @property
    def farthest(self) -> int:
        """The largest metric of a winner that is not flagged."""
        return _METRIC_FOR_AN_ERROR * (self.limit + 1)

    @property
    def faintest(self) -> int:
        """The least that the symbols' weakest bits may add up to. On a dead line all points lie on
        a border, and every candidate would seem near."""
        return _FAINT_RELIABILITY * self.slots

    @property
    def unquestioned(self) -> int:
        """A winner that changes no more symbols than this is never flagged. Noise makes so few
        such words that the code alone vouches for it."""
        return max(self.limit - 1, 0)

    @cached_property
    def _algebraic(self) -> SyndromeDecoder:
        return SyndromeDecoder(self.scheme.code, self.limit)

    def decode(self, labels: Array, reliabilities: Array) -> Decoded:
        """From [frame, slot] of labels and [frame, slot, bit] of their reliabilities.

        A flagged frame still gives the winner, if there is one.
        """
        scheme = self.scheme
        line = from_bits(self.modem.line_bits(labels, scheme.line_width), scheme.widths)
        changes, error, corrected = self.search(line, np.moveaxis(reliabilities, 0, -1))
        return Decoded(scheme.decode(line ^ changes, correct=0).users, error, corrected)

    def search(self, line: Array, reliabilities: Array) -> Winners:
        """`line` is [frame, symbol] of hard decisions, and `reliabilities` [slot, bit, frame].

        Only a frame's syndromes matter, so the line's errors may stand for the line.
        """
        syndromes, count = self._algebraic.syndromes(line), len(line)
        winners = Winners(np.zeros_like(line), np.zeros(count, bool), np.zeros(count, np.int64))
        # A codeword wins outright, with the first pattern and a metric of 0.
        if len(hit := np.flatnonzero(syndromes)):
            found = self._search(syndromes[hit], reliabilities.take(hit, axis=-1))
            for whole, part in zip(winners, found, strict=True):
                whole[hit] = part
        return winners

    def weakest(self, reliabilities: Array) -> tuple[Array, Array, Array]:
        """[rank, frame] of the weakest bits' places on the line and of their reliabilities, and for
        each frame the sum of all its symbols' weakest."""
        slots, bits, _ = reliabilities.shape
        place_bits = (slots * bits).bit_length()
        assert place_bits + RELIABILITY_BITS <= 16
        places = np.arange(slots * bits, dtype=np.uint16).reshape(slots, bits, 1)
        keys = (reliabilities.astype(np.uint16) << place_bits | places).min(axis=1)
        ranked = np.sort(keys, axis=0)[: self.ranks]
        strength = (keys >> place_bits).sum(axis=0, dtype=np.uint16)
        return ranked % (1 << place_bits), ranked >> place_bits, strength

    def _by_pattern(self, join: np.ufunc, start: Array, by_rank: Array) -> Array:
        """[pattern, frame]: `start`, joined with the value of each rank that the pattern flips."""
        table = start[None]
        for value in by_rank:
            table = np.vstack([table, join(table[: self.patterns - len(table)], value)])
        return table

    def select(self, metrics: Array, fingerprints: Array) -> tuple[Array, Array, Array]:
        """From [pattern, frame] of the candidates: each frame's best pattern, whether that gave a
        candidate at all, and whether it is far from the frame or has a rival close behind."""
        frames, pattern = np.arange(metrics.shape[1]), metrics.argmin(axis=0)
        best, is_winner = metrics[pattern, frames], fingerprints == fingerprints[pattern, frames]
        rival = np.where(is_winner, NO_CANDIDATE, metrics).min(axis=0)
        doubtful = (best > self.farthest) | (rival - best < RIVAL_MARGIN)
        return pattern, best != NO_CANDIDATE, doubtful

    def _search(self, syndromes: Array, reliabilities: Array) -> Winners:
        m, count = self.scheme.field.m, len(syndromes)
        by_place = reliabilities.reshape(-1, count)
        by_place[self.scheme.line_width :] = SUREST
        places, weights, strength = self.weakest(by_place.reshape(reliabilities.shape))
        flip_positions, flip_values = places // m, (1 << places % m).astype(np.uint8)

        tests = self._by_pattern(np.bitwise_xor, syndromes, self._algebraic.of_bits[places])
        metrics = self._by_pattern(np.add, np.zeros(count, np.uint16), weights)
        # The sum of a candidate's changes tells it from the others: it is one more syndrome, so
        # two codewords at the least distance never share it.
        sums = self._by_pattern(np.bitwise_xor, np.zeros(count, np.uint8), flip_values)
        found, positions, values = self._algebraic.errors(tests.reshape(-1))
        cells = positions * np.intp(m * count) + found % count
        added = np.zeros(positions.shape, np.uint8)
        for bit in range(m):
            added += by_place.reshape(-1)[bit * count :].take(cells) * (values >> bit & 1)
        candidates = np.full_like(metrics, NO_CANDIDATE)
        candidates.reshape(-1)[found] = metrics.take(found) + added.sum(axis=0, dtype=np.uint16)
        sums.reshape(-1)[found] ^= np.bitwise_xor.reduce(values, axis=0)

        frames, (pattern, has_winner, doubtful) = np.arange(count), self.select(candidates, sums)

        # Without a candidate the pattern is 0, which flips nothing.
        changes = np.zeros((count, self.scheme.users), np.uint8)
        for rank in range(self.ranks):
            changes[frames, flip_positions[rank]] ^= flip_values[rank] * (pattern >> rank & 1 > 0)
        won = np.flatnonzero(has_winner)
        chosen = np.searchsorted(found, pattern[won] * count + won)
        for position, value in zip(positions[:, chosen], values[:, chosen], strict=True):
            changes[won, position] ^= value
        corrected = np.count_nonzero(changes, axis=1)
        doubtful |= strength < self.faintest
        error = ~has_winner | (doubtful & (corrected > self.unquestioned))
        return Winners(changes, error, corrected)


def chase_of(
    scheme: Scheme,
    modem: Modem,
    soft: bool | None,
    patterns: int | None = None,
    limit: int | None = None,
) -> Chase | None:
    """Checks what a user gave. Without `soft` there is no such decoder.

    >>> chase_of(Scheme(guard=4), Modem("qam16"), soft=True).patterns
    15
    """
    if soft is not None:
        SOFT.check(soft)
    if not soft:
        if patterns is not None:
            raise InputError("--patterns goes with --soft")
        return None
    _require_scheme(scheme)
    slots = modem.symbols(scheme.line_width)
    most = min(slots, MAX_PATTERNS)
    if patterns is None:
        patterns = min(most, USUAL_PATTERNS)
    what = f"with a frame of {slots} {TITLES[modem.modulation]} symbols, --patterns"
    patterns = require_range(what, patterns, 2, most)
    return Chase(scheme, modem, patterns, scheme.code.t if limit is None else limit)


def require_built_with(built: int | None, soft: bool | None, patterns: int | None) -> None:
    """Holds what a user asked for, if anything, against a board's test patterns."""
    if soft not in (None, built is not None) or patterns not in (None, built):
        has = f"soft decisions with {built} patterns" if built else "hard decisions"
        raise InputError(
            f"the board was built for {has}; leave out --soft and --patterns, or give them to "
            "`gdmux build` too"
        )
