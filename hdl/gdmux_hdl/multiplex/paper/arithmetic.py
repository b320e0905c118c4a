# amaranth: UnusedElaboratable=no
"""A multiplier and a squarer of GF(2^m), as boxes with a port for each symbol."""

from itertools import zip_longest

from amaranth.hdl import Cat, Const, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from gdmux import Field
from gdmux.algebra.gf2 import Rows, members, transpose
from gdmux.algebra.polynomials import power_mod

from ...arithmetic.cores import squaring
from ...arithmetic.multiplier import full_latency
from ...flow.logic import delay, register, wire, xor


def mapped(rows: Rows, symbol: Value) -> Value:
    """A linear map as a sum of whole symbols, so that its result stays one wire in the Verilog."""
    terms = ([symbol[bit] for bit in members(row)] for row in rows)
    return xor([Cat(bits) for bits in zip_longest(*terms, fillvalue=Const(0, 1))])


class PipelinedMultiplier(wiring.Component):
    """`product` is `carrier` times `symbol`, `full_latency` clocks later.

    It is long multiplication of the two polynomials, and then the remainder by the field's.
    """

    def __init__(self, field: Field, effort: int) -> None:
        self._field, self._effort = field, effort
        super().__init__({"carrier": In(field.m), "symbol": In(field.m), "product": Out(field.m)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        field, degrees = self._field, 2 * self._field.m - 1
        partial_products = []
        for j, bit in enumerate(self.symbol):
            times_x_to_j = Cat(Const(0, j), self.carrier, Const(0, field.m - 1 - j))
            partial_products.append(wire(m, Mux(bit, times_x_to_j, 0), f"partial_product_{j}"))
        unreduced = register(m, xor(partial_products), "unreduced")
        # It takes as long as the compiled multiplier, which needs more stages in a large field.
        unreduced = delay(m, unreduced, full_latency(field, self._effort) - 2, "unreduced")
        remainders = [power_mod(2, degree, field.poly, 2) for degree in range(degrees)]
        reduced = register(m, mapped(transpose(remainders, field.m), unreduced), "product")
        m.d.comb += self.product.eq(reduced)
        return m


class SquaringUnit(wiring.Component):
    """`square` is `symbol` squared, within the clock. In GF(2^m) that takes only XORs."""

    def __init__(self, field: Field) -> None:
        self._field = field
        super().__init__({"symbol": In(field.m), "square": Out(field.m)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.d.comb += self.square.eq(mapped(squaring(self._field).rows(), self.symbol))
        return m
