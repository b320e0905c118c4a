"""Mistakes that any core can have: of order, of timing, and a bit that does not move."""

from functools import partial
from itertools import product

import numpy as np

from gdmux.algebra.field import Array
from gdmux.digits import from_digits, to_digits
from gdmux.formats.source import counted

from .answers import Causes, SeenAnswers
from .terms import Side, listed

_LATEST = 128


def _orders(side: Side, where: str) -> dict[str, Array]:
    """The places that a frame's digits are taken from, for each way to reverse it."""
    straight = np.arange(sum(side.digits))
    values = np.split(straight, np.cumsum(side.digits)[:-1])
    digits = "bits" if side.field.p == 2 else "digits"
    orders = {"": straight}
    if len(values) > 1:
        what = "users" if side.kind == "users" else f"{where}'s symbols"
        # The first value lies in the highest bits.
        starts = len(straight) - np.cumsum(side.digits)
        places = [start + np.arange(n) for start, n in zip(starts, side.digits, strict=True)]
        orders[f"the {what}"] = np.hstack(places if where == "input" else values[::-1])
    if max(side.digits) > 1:
        orders[f"the {digits} of each {where} symbol"] = np.hstack([v[::-1] for v in values])
        orders[f"the {digits} of the whole {where}"] = straight[::-1]
    return orders


def _reordered(side: Side, order: Array, frames: Array) -> Array:
    p = side.field.p
    return from_digits(to_digits(frames.astype(int), p, side.digits)[:, order], p, side.digits)


def reversed_order(answers: SeenAnswers) -> Causes:
    i, o = answers.i, answers.o

    def model(before: Array, after: Array, frames: Array) -> Array:
        return _reordered(o, after, answers.model.function(_reordered(i, before, frames)))

    if (answers.inputs < 0).any():
        return
    pairs = product(_orders(i, "input").items(), _orders(o, "output").items())
    # One reversal is likelier than two that come to the same.
    for (first, before), (second, after) in sorted(pairs, key=lambda p: all((p[0][0], p[1][0]))):
        if answers.follow(partial(model, before, after)):
            what = " and ".join(filter(None, (first, second)))
            yield f"{what} are in reverse order; the first belongs in the lowest bits"


def shifted(answers: SeenAnswers) -> Causes:
    """The values that are wrong are right for another frame. What was seen before the first
    answer was due, or after the last, can be anything."""
    columns = answers.wrong_places
    seen = np.where(answers.unknown, -1, answers.seen)[:, columns]
    expected = answers.expected[:, columns]
    names = [answers.o.names[place] for place in columns]
    what = "the result" if names == answers.o.names else listed(names)
    for distance in range(1, min(len(seen) // 2, _LATEST) + 1):
        for when, behind, ahead in (("late", seen, expected), ("early", expected, seen)):
            overlap = behind[distance:]
            if np.array_equal(overlap, ahead[:-distance]) and np.ptp(overlap, axis=0).any():
                yield f"{what} comes {counted(distance, 'frame')} {when}"


def _bit_name(side: Side, digit: int) -> str:
    place = int(np.searchsorted(np.cumsum(side.digits), digit, "right"))
    if side.digits[place] == 1:
        return side.names[place]
    unit = "bit" if side.field.p == 2 else "digit"
    return f"{unit} {digit - sum(side.digits[:place])} of {side.names[place]}"


def stuck_outputs(answers: SeenAnswers) -> Causes:
    p, side = answers.o.field.p, answers.o
    seen, expected = (to_digits(f, p, side.digits) for f in (answers.seen, answers.expected))
    wrong = np.flatnonzero((seen != expected).any(axis=0)).tolist()
    if not np.ptp(answers.seen, axis=0).any():
        yield "the output never changes"
    elif not np.ptp(seen[:, wrong], axis=0).any():
        yield listed([f"{_bit_name(side, d)} is stuck at {seen[0, d]}" for d in wrong])


def stuck_input(answers: SeenAnswers) -> Causes:
    p, side = answers.i.field.p, answers.i

    def model(digit: int, value: int, frames: Array) -> Array:
        digits = to_digits(frames, p, side.digits)
        digits[:, digit] = value
        return answers.model.function(from_digits(digits, p, side.digits))

    if (answers.inputs < 0).any():
        return
    in_wrong_frames = to_digits(answers.inputs[answers.wrong[:64]], p, side.digits)
    for value in range(p):
        for digit in np.flatnonzero((in_wrong_frames != value).all(axis=0)).tolist():
            if answers.follow(partial(model, digit, value)):
                yield f"at the input, {_bit_name(side, digit)} is stuck at {value}"


def undriven(answers: SeenAnswers) -> Causes:
    always = np.bitwise_and.reduce(answers.unknown, axis=0)
    if always.any() and not ((answers.seen ^ answers.expected) & ~always).any():
        names = [answers.o.names[place] for place in np.flatnonzero(always)]
        yield (
            f"{listed(names)} always {'has' if len(names) == 1 else 'have'} bits that are X or Z: "
            "nothing drives them, or they come from a variable that is never given a first value"
        )
