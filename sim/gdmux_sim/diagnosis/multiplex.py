"""Mistakes in the paper's steps: in the carriers, the leaders and the squares.

Each core of the multiplex has a spectrum inside it, and most mistakes only put that spectrum's
components in other places.
"""

from collections.abc import Iterator
from itertools import combinations
from math import gcd

import numpy as np

from gdmux import Scheme
from gdmux.algebra.field import Array

from .answers import Causes, SeenAnswers
from .terms import listed, power, raised

_FORWARD, _INVERSE = ("users", "signal"), ("line", "spectrum")

Placing = tuple[Array, str]
"""For each component of the spectrum, the one that stands in its place; and that in words."""


def _scheme(answers: SeenAnswers) -> Scheme | None:
    """A guarded demux corrects the line first, so its spectrum is not simply its input's."""
    if answers.i.kind not in (*_FORWARD, *_INVERSE):
        return None
    scheme: Scheme = answers.options.scheme
    return None if scheme.guard and answers.i.kind == "line" else scheme


def _spectra(answers: SeenAnswers, scheme: Scheme, frames: Array) -> Array:
    if answers.i.kind in _FORWARD:
        return scheme.ffft(np.pad(frames, ((0, 0), (0, scheme.guard))))
    return scheme.recover(frames) if answers.i.kind == "line" else frames


def _outputs(answers: SeenAnswers, scheme: Scheme, spectra: Array) -> Array:
    if answers.o.kind == "spectrum":
        return spectra
    if answers.o.kind == "line":
        selects = "format" in answers.entry.uses
        return scheme.select(spectra) if selects else spectra[:, _sent(answers)]
    signal = scheme.ifft(spectra)
    return signal % scheme.field.p if answers.o.kind == "users" else signal


def _sent(answers: SeenAnswers) -> list[int]:
    """The components that a core with a spectrum or a line for its output gives."""
    return [int(name.removeprefix("V")) for name in answers.o.names]


def _roots(answers: SeenAnswers, scheme: Scheme) -> Iterator[Placing]:
    n, field = scheme.users, scheme.field
    forward, inverse = answers.i.kind in _FORWARD, answers.o.kind in _FORWARD
    if not (forward or inverse):
        return
    root = power(field, scheme.root)
    kernels = "the inverse kernel, root^(-ik)", "the forward kernel, root^(ik)"
    used, due = kernels if forward else kernels[::-1]
    yield -np.arange(n) % n, f"it uses {used}, and should use {due}"
    for step in (step for step in range(2, n - 1) if gcd(step, n) == 1):
        other = power(field, int(field.power(scheme.root, step)))
        words = f"the carriers' root is {other}, and should be {root}; no flag chooses another root"
        yield np.arange(n) * (step if forward else pow(step, -1, n)) % n, words


def _placing(n: int, moves: dict[int, int]) -> Array:
    return np.array([moves.get(k, k) for k in range(n)])


def _where_due(moves: dict[int, int]) -> str:
    return listed([f"V{other} where V{k} is due" for k, other in moves.items() if k != other])


def _misplaced_squares(scheme: Scheme, moves: dict[int, int]) -> Placing:
    rule = f"V_k{raised('', scheme.field.p)} is V_{scheme.field.p}k, modulo {scheme.users}"
    powers = "squares" if scheme.field.p == 2 else "powers"
    words = f"the {powers} are in the wrong places: {_where_due(moves)}; {rule}"
    return _placing(scheme.users, moves), words


def _recoveries(scheme: Scheme) -> Iterator[Placing]:
    """Of a core that fills in the cosets from their leaders."""
    cosets = [coset for coset in scheme.cosets if len(coset) > 1]
    # For each coset, the member that the line's symbol is taken for.
    choices = [{coset: member} for coset in cosets for member in coset[1:]]
    for choice in [*choices, {coset: max(coset) for coset in cosets}]:
        moves = {
            k: coset[place - coset.index(member)]
            for coset, member in choice.items()
            for place, k in enumerate(coset)
        }
        taken = [f"V{member} where V{coset[0]} is due" for coset, member in choice.items()]
        words = f"the line is taken to carry {listed(taken)}; a leader is its coset's smallest"
        yield _placing(scheme.users, moves), words
    ascending = {k: j for coset in cosets for k, j in zip(sorted(coset), coset, strict=True)}
    yield _misplaced_squares(scheme, ascending)
    for coset in cosets:
        for k, other in combinations(coset[1:], 2):
            yield _misplaced_squares(scheme, {k: other, other: k})


def _read_off(answers: SeenAnswers, scheme: Scheme) -> Iterator[Placing]:
    """Where the output holds components, each wrong one is looked for in the spectrum."""
    rows, sent = answers.wrong[-64:], _sent(answers)
    spectra = _spectra(answers, scheme, answers.inputs[rows])
    coset_of = {k: coset for coset in scheme.cosets for k in coset}
    moves = {}
    for place in answers.wrong_places:
        seen = [answers.o.element(place, value) for value in answers.seen[rows, place]]
        if not len(fitting := np.flatnonzero((spectra.T == seen).all(axis=1))):
            return
        moves[sent[place]] = int(min(fitting, key=lambda k: k not in coset_of[sent[place]]))
    conjugates = all(other in coset_of[k] for k, other in moves.items())
    if conjugates and answers.o.kind == "spectrum":
        yield _misplaced_squares(scheme, moves)
    elif conjugates and len(sent) < scheme.users:
        words = f"another member of a coset is sent as its leader: {_where_due(moves)}"
        yield _placing(scheme.users, moves), words
    else:
        yield _placing(scheme.users, moves), f"the output has {_where_due(moves)}"


def _fitting(answers: SeenAnswers, scheme: Scheme, placings: list[Placing]) -> Causes:
    if not placings:
        return
    # All are tried at once on one frame, since a transform's time goes into its loop.
    last = answers.wrong[-1]
    (spectrum,) = _spectra(answers, scheme, answers.inputs[[last]])
    tried = _outputs(answers, scheme, spectrum[np.array([places for places, _ in placings])])
    spectra = None
    for number in np.flatnonzero((tried == answers.seen[last]).all(axis=1)):
        places, words = placings[number]
        spectra = _spectra(answers, scheme, answers.inputs) if spectra is None else spectra
        if np.array_equal(_outputs(answers, scheme, spectra[:, places]), answers.seen):
            yield words


def misplaced_components(answers: SeenAnswers) -> Causes:
    if scheme := _scheme(answers):
        recovers = answers.i.kind == "line" and scheme.format != "full"
        placings = [*_roots(answers, scheme), *(_recoveries(scheme) if recovers else ())]
        yield from _fitting(answers, scheme, placings)


def other_components(answers: SeenAnswers) -> Causes:
    if (scheme := _scheme(answers)) and answers.o.kind in _INVERSE:
        yield from _fitting(answers, scheme, list(_read_off(answers, scheme)))


def missing_scale(answers: SeenAnswers) -> Causes:
    if (scheme := _scheme(answers)) and answers.o.kind in _FORWARD:
        field, n = scheme.field, scheme.users % scheme.field.p
        if np.array_equal(field.multiply(answers.expected, n), answers.seen):
            yield f"the factor 1/N is missing; here it is {field.inverse(n)}, modulo {field.p}"


def _elements(answers: SeenAnswers, frames: Array, place: int) -> Array:
    table = [answers.o.element(place, value) for value in range(answers.port.limits[place])]
    return np.array(table)[frames[:, place]]


def _wrong_entry(answers: SeenAnswers, scheme: Scheme, place: int) -> tuple[int, int] | None:
    """The one input value whose factor in this output value is off, and by how much."""
    field, inputs = scheme.field, answers.inputs
    seen, expected = (_elements(answers, f, place) for f in (answers.seen, answers.expected))
    excess = field.add(seen, field.negate(expected))
    row = np.flatnonzero(excess)[0]
    for source in np.flatnonzero(((inputs != 0) == (excess != 0)[:, None]).all(axis=0)):
        factor = int(field.multiply(excess[row], field.inverse(inputs[row, source])))
        if np.array_equal(field.multiply(inputs[:, source], factor), excess):
            return int(source), factor
    return None


def wrong_carriers(answers: SeenAnswers) -> Causes:
    """Reads the design's matrix, where each of its rows has at most one wrong entry."""
    forward = answers.i.kind in _FORWARD
    if (scheme := _scheme(answers)) is None or not (forward or answers.o.kind == "signal"):
        return
    field, faults = scheme.field, []
    for place in answers.wrong_places:
        if (entry := _wrong_entry(answers, scheme, place)) is None:
            return
        source, excess = entry
        user, k = (source, _sent(answers)[place]) if forward else (place, source)
        right = field.power(scheme.root, (user * k if forward else -user * k) % scheme.users)
        # The inverse transform's matrix has 1/N in it, and a carrier has not.
        theirs = field.add(right, field.multiply(excess, 1 if forward else scheme.users % field.p))
        faults.append(
            f"user {user}'s carrier in V{k} is {power(field, int(theirs))}, "
            f"and should be {power(field, int(right))}"
        )
    yield listed(faults, 3, "; ")


def wrong_despreading(answers: SeenAnswers) -> Causes:
    """A demux shows only one digit of each sum, in which a coset's members cannot be told apart."""
    columns = answers.wrong_places
    if (scheme := _scheme(answers)) is None or answers.o.kind != "users" or len(columns) > 1:
        return
    field, (user,) = scheme.field, columns
    excess = (answers.seen - answers.expected)[:, user] % field.p
    rows = answers.wrong[-8:]
    for place, symbols in enumerate(scheme.elements(answers.inputs).T):
        # Every linear map from a symbol to a digit is digit 0 of some multiple of it.
        digits = field.multiply(symbols[rows], np.arange(field.order)[:, None]) % field.p
        for factor in np.flatnonzero((digits == excess[rows]).all(axis=1)):
            if np.array_equal(field.multiply(symbols, factor) % field.p, excess):
                where = "" if scheme.format == "full" else ", or in a member of its coset"
                yield f"user {user}'s carrier is wrong in {answers.i.names[place]}{where}"


def only_invalid_frames(answers: SeenAnswers) -> Causes:
    if (scheme := _scheme(answers)) and answers.o.kind == "users":
        invalid = scheme.decode(answers.inputs).error
        if invalid[answers.wrong].all() and (~invalid).sum() >= scheme.users:
            yield (
                "it is wrong only on frames that no mux sends; there, user i should be the lowest "
                "digit of the inverse transform's output i"
            )
