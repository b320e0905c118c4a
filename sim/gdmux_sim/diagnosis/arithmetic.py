"""Mistakes in the field's arithmetic, and designs that are right for other parameters."""

from collections.abc import Iterator
from contextlib import suppress
from math import gcd

import numpy as np

from gdmux import InputError
from gdmux.algebra import polynomials
from gdmux.algebra.field import Array
from gdmux.digits import from_digits, to_digits

from .answers import Causes, SeenAnswers, frame_model

# Every polynomial is tried, and each takes a table of its field.
_LARGEST_FIELD = 1024


def _alternatives(answers: SeenAnswers) -> Iterator[tuple[str, int, str]]:
    """An option, another value for it, and what that is in words."""
    field = answers.options.gf
    for poly in range(field.order, 2 * field.order):
        if polynomials.is_irreducible(poly, field.p):
            text = polynomials.to_text(poly, field.p)
            ours = polynomials.to_text(field.poly, field.p)
            yield "poly", poly, f"the field polynomial is {text}, and should be {ours}"
    for value in range(field.order):
        yield "constant", value, f"the constant is {value}"
        yield "first_root", value, f"the generator's first root has the exponent {value}"
        if gcd(value, field.order - 1) == 1:
            yield "root_step", value, f"the generator's roots have the step {value}"


def other_parameter(answers: SeenAnswers) -> Causes:
    options, field = answers.options, answers.options.gf
    declared = {option.name: option for option in answers.entry.takes}
    if field.order > _LARGEST_FIELD:
        return
    for name, value, words in _alternatives(answers):
        if name in declared:
            # Not every value suits the other options.
            with suppress(InputError):
                model = frame_model(answers.entry, options.replace(**{name: value}))
                if model and model.i == answers.model.i and answers.follow(model.function):
                    shown = polynomials.to_text(value, field.p) if name == "poly" else value
                    yield f"{words}; these answers are right for {declared[name].spelled(shown)}"


def not_reduced(answers: SeenAnswers) -> Causes:
    field = answers.options.gf
    if answers.i.kind != "operands":
        return
    a, b = answers.inputs[:, :1], answers.inputs[:, -1:]
    if "constant" in answers.entry.uses:
        b = np.full_like(a, answers.options.constant)
    left, right = (to_digits(operand, field.p, [field.m]) for operand in (a, b))
    low: Array = np.zeros_like(left)
    for shift in range(field.m):
        low[:, shift:] += left[:, : field.m - shift] * right[:, shift, None]
    what, poly = answers.o.names[0], polynomials.to_text(field.poly, field.p)
    if np.array_equal(answers.seen, from_digits(low % field.p, field.p, [field.m])):
        yield f"{what} is not reduced modulo {poly}"
    if np.array_equal(answers.seen, a * b % field.order):
        yield f"{what} is that of integers, with carries, and is not reduced modulo {poly}"
