# amaranth: UnusedElaboratable=no
"""The piecewise-parabolic interpolator."""

from amaranth.hdl import Module
from amaranth.lib.wiring import In, Out

from gdmux.radio.units.interpolator import BOW_BITS, BOWS, DELAY, MU_BITS
from gdmux.radio.units.matched import POINT_BITS

from ...flow.logic import lookup, register
from ..arithmetic import Pair, products, registers, saturated_pair
from .unit import SampleUnit, cartesian, drive_pair, pair_of


class Interpolator(SampleUnit):
    """`o` is the signal `i` at the fraction `mu` between two samples, and `midpoint` is `o` as it
    was half a symbol ago. The delay is `mu`'s."""

    delay = DELAY

    def __init__(self, fold: int) -> None:
        points = cartesian(POINT_BITS)
        super().__init__(fold, i=In(points), mu=In(MU_BITS), o=Out(points), midpoint=Out(points))

    def elaborate(self, platform: object) -> Module:
        m, tick = Module(), self.enable

        def held(pair: Pair, name: str) -> Pair:
            return registers(m, pair, name, tick)

        after = pair_of(self.i)
        x1 = held(after, "x1")
        x0 = held(x1, "x0")
        before = held(x0, "before")
        # By the time that the products are ready, x0 has moved on twice.
        base = held(before, "base")
        slope = held([x1[k] - x0[k] for k in range(2)], "slope")
        curve = held([(x0[k] + x1[k]) - (before[k] + after[k]) for k in range(2)], "curve")
        bow = register(m, lookup(self.mu, BOWS), "bow", tick)
        mu = register(m, self.mu, "late_mu", tick)
        line = held(products(m, slope, [mu] * 2, tick, "line"), "line")
        arc = held(products(m, curve, [bow] * 2, tick, "arc"), "arc")
        totals = [
            base[k] + (line[k].shift_left(BOW_BITS - MU_BITS) + arc[k]).shift_right(BOW_BITS)
            for k in range(2)
        ]
        point = held(saturated_pair(m, totals, POINT_BITS, "point"), "point")
        drive_pair(m, self.o, point)
        drive_pair(m, self.midpoint, held(held(point, "earlier"), "halfway"))
        return m
