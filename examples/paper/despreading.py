"""Section 3.4: v_i is the sum of V_k α^(-ik). The factor 1/N is 1, since 15 is odd."""

from functools import reduce
from operator import xor

from amaranth.hdl import Cat, Module, Mux
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

POWERS = [1, 2, 4, 8, 3, 6, 12, 11, 5, 10, 7, 14, 15, 13, 9]
COSETS = [[0], [1, 2, 4, 8], [3, 6, 12, 9], [5, 10], [7, 14, 13, 11]]


def linear(element, exponents):
    """Bit b of an element stands for α^b. This sends it to α^exponents[b]."""
    return reduce(xor, (Mux(element[b], POWERS[e % 15], 0) for b, e in enumerate(exponents)))


class IFFT(wiring.Component):
    spectrum: In(60)
    symbols: Out(60)

    def elaborate(self, platform):
        m = Module()
        for i in range(15):
            terms = (
                linear(self.spectrum.word_select(k, 4), [b - i * k for b in range(4)])
                for k in range(15)
            )
            m.d.comb += self.symbols.word_select(i, 4).eq(reduce(xor, terms))
        return m


class Demux(wiring.Component):
    line: In(20)
    users: Out(15)
    error: Out(1)

    def elaborate(self, platform):
        m = Module()
        m.submodules.ifft = ifft = IFFT()
        for place, coset in enumerate(COSETS):
            leader = self.line.word_select(place, 4)
            for squarings, k in enumerate(coset):
                square = linear(leader, [b << squarings for b in range(4)])
                m.d.comb += ifft.spectrum.word_select(k, 4).eq(square)
        m.d.sync += self.users.eq(ifft.symbols[::4])
        # A frame that a mux sent gives only zeros and ones.
        m.d.sync += self.error.eq(Cat(ifft.symbols[bit::4] for bit in (1, 2, 3)).any())
        return m
