"""Polynomials over GF(2) for any logic. A product that would be too long is cut off: a new variable
stands for it. Z3 then gets only what is left after the long sums have cancelled."""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import xor
from typing import Any

import z3

from gdmux.algebra.gf2 import members

from ..algebra import Algebra, AnyOf, same_zeros
from ..claims import NotAttemptedError

_MOST_TERMS = 4096
_MOST_MONOMIALS = 50_000
# In Z3's own count of its work, so that the verdict is the same on every machine.
_SOLVER_WORK = 50_000_000


class Polynomials(Algebra):
    def __init__(self) -> None:
        super().__init__()
        self._products: dict[tuple[int, int], int] = {}
        self._factors: dict[int, tuple[int, int]] = {}

    def unknown(self) -> int:
        return self.variables(1)[0]

    def AND(self, a: Any, b: Any) -> Any:
        if a in (0, 1, None) or b in (0, 1, None):
            return super().AND(a, b)
        if (a, b) not in self._products:
            if len(self._monomials) > 2 * _MOST_MONOMIALS:
                raise NotAttemptedError("the design's logic is too far from linear for this proof")
            short = a.bit_count() * b.bit_count() <= _MOST_TERMS
            fits = short and len(self._monomials) < _MOST_MONOMIALS
            self._products[a, b] = result = self.product(a, b) if fits else self.unknown()
            if result not in (0, a, b):
                self._factors.setdefault(result, (a, b))
        return self._products[a, b]

    def OR(self, a: Any, b: Any) -> Any:
        return self.NOT(self.AND(self.NOT(a), self.NOT(b)))

    def _conjuncts(self, polynomial: int) -> Iterator[int]:
        pending, met = [polynomial], set()
        while pending:
            if (part := pending.pop()) not in met:
                met.add(part)
                pending += self._factors.get(part, ())
                if part not in self._factors:
                    yield part

    def any_of(self, checks: Sequence[int], flag: int | None) -> int:
        """The OR of the checks. That is `flag` itself if it is an OR of sums with the same span."""
        if flag is not None:
            terms = frozenset(part ^ 1 for part in self._conjuncts(flag ^ 1))
            if same_zeros(AnyOf(terms), list(checks)):
                return flag
        return reduce(self.OR, dict.fromkeys(checks), 0)

    def witness(self, differences: Sequence[int], inputs: Sequence[int]) -> list[bool] | None:
        """Values of the `inputs` for which some difference is 1, or None if there are none."""
        solver, names = z3.SolverFor("QF_FD"), dict[int, Any]()
        pending: list[int] = []

        def named(polynomial: int) -> Any:
            if polynomial not in names:
                names[polynomial] = z3.Bool(f"p{len(names)}")
                pending.append(polynomial)
            return names[polynomial]

        def term(place: int) -> Any:
            return z3.And([named(1 << variable) for variable in self._monomials[place]])

        solver.set("rlimit", _SOLVER_WORK)
        solver.add(z3.Or([named(difference) for difference in differences if difference]))
        while pending:
            polynomial = pending.pop()
            if factors := self._factors.get(polynomial):
                value = z3.And(list(map(named, factors)))
            elif polynomial & 1 and polynomial > 1:
                value = z3.Not(named(polynomial ^ 1))
            else:
                value = reduce(xor, map(term, members(polynomial)), z3.BoolVal(False))
            solver.add(names[polynomial] == value)
        if (result := solver.check()) == z3.unsat:
            return None
        if result != z3.sat:
            raise NotAttemptedError("the design's logic is too far from linear for Z3")
        model = solver.model()
        return [bit in names and z3.is_true(model.eval(names[bit])) for bit in inputs]
