# amaranth: UnusedElaboratable=no
"""The equaliser, on as few multipliers as the steps between two symbols allow.

A complex product (a + jb)(c + jd) takes three real ones, by Gauss's trick: ac, bd and
(a + b)(c + d). A *lane* has one multiplier, and gives each of its taps a *slot* of three steps.
Points and weights pass through it word by word, in chains of registers, so that nothing has to
select among the taps.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from amaranth.hdl import Cat, Const, EnableInserter, Module, Mux, Signal, Value, signed
from amaranth.lib.wiring import In, Out
from amaranth.utils import ceil_log2

from gdmux.radio.units import equaliser as model
from gdmux.radio.units.equaliser import (
    COEFFICIENT_FRACTION_BITS,
    DELAY,
    LOOP_DELAY,
    WEIGHT_BITS,
    WEIGHT_FRACTION_BITS,
)
from gdmux.radio.units.matched import POINT_BITS

from ...flow.logic import (
    adder_tree,
    choose,
    counter,
    cut,
    delay,
    delay_valid,
    lookup,
    register,
    wire,
)
from ..arithmetic import Pair, axes, plus_or_minus, registers, saturated_pair, state
from .adaptation import CHANGE
from .unit import STATUS, Unit, cartesian, drive_pair, pair_of

_WORDS = 3
"""Of a point: I, Q and their sum."""
_TO_PRODUCT = 3
"""The steps from a word's entering a lane."""
_COEFFICIENT_BITS = WEIGHT_BITS - WEIGHT_FRACTION_BITS + COEFFICIENT_FRACTION_BITS


class _Turn(NamedTuple):
    """Where the lanes are in their work on a symbol."""

    slot: Value
    word: Value
    """One bit for each."""


class _Update(NamedTuple):
    """What a symbol asks of the weights."""

    change: Pair
    keeps: Value


def _chain(name: str, length: int, bits: int) -> list[Signal]:
    return [Signal(signed(bits), name=f"{name}_{place}") for place in range(length)]


def _shift(m: Module, chain: Sequence[Signal], new: Value) -> None:
    m.d.sync += [after.eq(before) for before, after in pairwise([new, *chain])]


def _points(m: Module, turn: _Turn, slots: int, newest: Value, name: str) -> list[Signal]:
    """The chain is a slot longer than the work, so each point comes round a slot later."""
    chain = _chain(name, _WORDS * (slots + 1 if slots > 1 else 1), POINT_BITS + 1)
    _shift(m, chain, Mux(turn.slot == 0, newest, chain[-1]) if slots > 1 else newest)
    return chain


def _coefficient(
    m: Module, turn: _Turn, update: _Update, signs: Sequence[Value | int], name: str
) -> Value:
    """The weights' words, two steps after their turn. For each slot, `signs` has those of the
    point that made the error, or else the value at which the weight stays."""
    chain = _chain(name, 2 * len(signs), WEIGHT_BITS)
    options = [Const(0, 2) if isinstance(own, int) else own for own in signs]
    left, below = wire(m, choose(turn.slot, options), f"{name}_signs")
    is_odd, is_imaginary = left ^ below, turn.word[1]
    term = Mux(is_odd ^ is_imaginary, update.change[1], update.change[0])
    moved = plus_or_minus(chain[-1], term, below ^ (is_odd & is_imaginary))
    adapts = lookup(turn.slot, [not isinstance(s, int) for s in signs])
    is_one = lookup(turn.slot, [isinstance(s, int) and s == 1 for s in signs]) & ~is_imaginary
    with m.If(~turn.word[2]):
        _shift(m, chain, Mux(adapts & update.keeps, moved, is_one << WEIGHT_FRACTION_BITS))
    newer, older = (word[-_COEFFICIENT_BITS:].as_signed() for word in chain[:2])
    return register(m, newer + Mux(turn.word[0], older, 0), f"{name}_coefficient")


class Equaliser(Unit):
    """Filters the points `i`, which need hold only with the tick. The delay is the cursor's.

    `change` is for the point that came in `LOOP_DELAY` ticks before. With a `fold`, its ticks must
    be that many times as far apart as other units', and a multiplier serves that many taps.
    """

    def __init__(self, taps: int, fold: int) -> None:
        self._taps, self.delay = taps, model.delay(taps)
        self._lanes = ceil(taps / fold)
        self._slots = ceil(taps / self._lanes)
        points = cartesian(POINT_BITS)
        super().__init__(i=In(points), change=In(CHANGE), lock=In(STATUS), o=Out(points))

    def elaborate(self, platform: object) -> Module:
        m, work, tick = Module(), Module(), self.tick
        busy, word = Signal(), Signal(_WORDS, init=1)
        m.submodules.lanes = EnableInserter(busy)(work)
        work.d.sync += word.eq(word.rotate_left(1))
        turn = _Turn(counter(work, self._slots, word[-1], "slot"), word)
        is_last = wire(m, word[-1] & (turn.slot == self._slots - 1), "is_last")
        m.d.sync += busy.eq(tick | (busy & ~is_last))

        update = _Update(
            registers(m, pair_of(self.change), "change", tick),
            register(m, self.lock.keep_tracking, "keeps", tick),
        )
        point = registers(m, pair_of(self.i), "newest", tick)
        terms = self._products(work, turn, point, update, self._signs(m))
        totals, ticks_of_work = self._totals(work, turn, is_last, terms)
        scaled = [total.shift_right(COEFFICIENT_FRACTION_BITS) for total in totals]
        result = saturated_pair(m, scaled, POINT_BITS, "total")
        for wait in range(DELAY - ticks_of_work):
            named = zip(result, axes(f"equalised_{wait}"), strict=True)
            result = [state(m, value, name, tick) for value, name in named]
        drive_pair(m, self.o, result)
        return m

    def _signs(self, m: Module) -> list[Value | int]:
        """For each slot of each lane. The cursor stays at 1, and slots beyond the taps at 0."""
        line = Signal(2 * (LOOP_DELAY + self._taps), name="signs")
        with m.If(self.tick):
            m.d.sync += line.eq(Cat(self.i.re[-1], self.i.im[-1], line))
        signs: list[Value | int] = [line.word_select(LOOP_DELAY + k, 2) for k in range(self._taps)]
        signs[model.precursors(self._taps)] = 1
        return signs + [0] * (self._lanes * self._slots - self._taps)

    def _products(
        self, m: Module, turn: _Turn, point: Pair, update: _Update, signs: list[Value | int]
    ) -> list[Value]:
        newest = Mux(turn.word[1], 0, point[0]) + Mux(turn.word[0], 0, point[1])
        products: list[Value] = []
        for lane in range(self._lanes):
            words = _points(m, turn, self._slots, newest, f"point_{lane}")
            own = signs[lane * self._slots :][: self._slots]
            coefficient = _coefficient(m, turn, update, own, f"weight_{lane}")
            products.append(register(m, words[1] * coefficient, f"product_{lane}"))
            newest = words[_WORDS - 1]
        return products

    def _totals(
        self, m: Module, turn: _Turn, is_last: Value, terms: list[Value]
    ) -> tuple[Pair, int]:
        """The sums over all taps, and the ticks that pass before they are loaded."""
        steps, bits = (
            _WORDS * self._slots,
            POINT_BITS + _COEFFICIENT_BITS + 1 + ceil_log2(self._taps),
        )
        term, lag = adder_tree(m, terms, "sum"), _TO_PRODUCT + ceil_log2(self._lanes)
        # The last step may or may not come with the next tick, so no result is loaded in it.
        if lag % steps == steps - 1:
            term, lag = delay(m, term, 1, "late_sum"), lag + 1
        sums = of_sums, of_q, of_i = _chain("sum", _WORDS, bits)
        if self._slots > 1:
            is_first = delay_valid(m, turn.slot == 0, lag, "is_first")
            term = term + Mux(is_first, 0, sums[-1])
        _shift(m, sums, term)
        is_whole = delay_valid(m, is_last, lag + 1, "is_whole")
        totals = of_i - of_q, of_sums - (of_i + of_q)
        named = zip(totals, axes("total"), strict=True)
        return [
            state(m, cut(total, bits), name, is_whole) for total, name in named
        ], 1 + lag // steps
