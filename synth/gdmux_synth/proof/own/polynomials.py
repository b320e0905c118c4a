"""Polynomials over GF(2) for any logic. A product that would be too long is cut off: a new variable
stands for it. Z3 then gets only what is left after the long sums have cancelled."""

from collections.abc import Sequence
from functools import reduce
from operator import xor
from typing import Any

import z3

from gdmux.algebra.gf2 import members

from ..algebra import Algebra, AnyOf, same_zeros
from ..claims import NotAttemptedError

_MOST_TERMS, _SYMBOL_TERMS = 4096, 64
_MOST_MONOMIALS = 50_000
# In Z3's own count of its work, so that the verdict is the same on every machine.
_SOLVER_WORK, _WORK_FOR_A_SUM = 50_000_000, 200_000


def _solver(work: int) -> Any:
    solver = z3.SolverFor("QF_FD")
    solver.set("rlimit", work)
    return solver


class Polynomials(Algebra):
    """Unless it `expands`, only products within one symbol are multiplied out. That keeps the shape
    of an error flag's logic, but cannot see that a table is linear."""

    def __init__(self, expands: bool) -> None:
        super().__init__()
        self._most_terms = _MOST_TERMS if expands else _SYMBOL_TERMS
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
            short = a.bit_count() * b.bit_count() <= self._most_terms
            fits = short and len(self._monomials) < _MOST_MONOMIALS
            self._products[a, b] = result = self.product(a, b) if fits else self.unknown()
            if result not in (0, a, b):
                self._factors.setdefault(result, (a, b))
        return self._products[a, b]

    def OR(self, a: Any, b: Any) -> Any:
        return self.NOT(self.AND(self.NOT(a), self.NOT(b)))

    def _define(self, solver: Any, polynomials: Sequence[int], free: int = 0) -> dict[int, Any]:
        """Z3's variable for each of these, and for each polynomial that they are made of.

        A sum of the monomials in `free` is left to take any value, so no long XOR reaches Z3.
        """
        names, pending = dict[int, Any](), list[int]()

        def named(polynomial: int) -> Any:
            if polynomial not in names:
                names[polynomial] = z3.Bool(f"p{len(names)}")
                pending.append(polynomial)
            return names[polynomial]

        def term(place: int) -> Any:
            return z3.And([named(1 << variable) for variable in self._monomials[place]])

        for polynomial in polynomials:
            named(polynomial)
        while pending:
            polynomial = pending.pop()
            if factors := self._factors.get(polynomial):
                value = z3.And(list(map(named, factors)))
            elif polynomial & 1 and polynomial > 1:
                value = z3.Not(named(polynomial ^ 1))
            else:
                start = named(polynomial & free) if polynomial & free else z3.BoolVal(False)
                value = reduce(xor, map(term, members(polynomial & ~free)), start)
            solver.add(names[polynomial] == value)
        return names

    def _is_any_of(self, flag: int, checks: Sequence[int], inputs: Sequence[int]) -> bool:
        """Finds the sums that a low flag forces to zero. They must be enough to keep it low, and
        span the same space as the checks."""
        solver, free = _solver(_WORK_FOR_A_SUM), reduce(xor, inputs)
        names = self._define(solver, [flag], free)
        sums = [polynomial for polynomial in names if polynomial and not polynomial & ~free]
        forced = []
        for polynomial in sums:
            if (result := solver.check(~names[flag], names[polynomial])) == z3.unknown:
                return False
            forced += [polynomial] * (result == z3.unsat)
        enough = solver.check(names[flag], *(~names[s] for s in forced)) == z3.unsat
        return enough and same_zeros(AnyOf(frozenset(forced)), list(checks))

    def any_of(self, checks: Sequence[int], flag: int | None, inputs: Sequence[int]) -> int:
        """The OR of the checks, which are sums of the `inputs`: `flag` itself, if it is that."""
        if flag is not None and self._is_any_of(flag, checks, inputs):
            return flag
        return reduce(self.OR, dict.fromkeys(checks), 0)

    def witness(self, differences: Sequence[int], inputs: Sequence[int]) -> list[bool] | None:
        """Values of the `inputs` for which some difference is 1, or None if there are none."""
        solver = _solver(_SOLVER_WORK)
        names = self._define(solver, differences)
        solver.add(z3.Or([names[difference] for difference in differences]))
        if (result := solver.check()) == z3.unsat:
            return None
        if result != z3.sat:
            raise NotAttemptedError("the design's logic is too far from linear for Z3")
        model = solver.model()
        return [bit in names and z3.is_true(model.eval(names[bit])) for bit in inputs]
