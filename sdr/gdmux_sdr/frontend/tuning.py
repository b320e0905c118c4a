"""Where a signal lies in a recording, and where the user expects one."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from gdmux.radio.channel import MOST_CLOCK_OFFSET
from gdmux.radio.waveform import SAMPLES_A_SYMBOL

from .rates import MOST_SPS, SignalRates
from .views import View

RATE_TOLERANCE = 0.03
"""By which share a signal may miss the symbol rate that was given."""

_WRONG_RATE = 0.1
_EDGE = 0.6
"""From the carrier, in symbol rates."""
_LIKE_WIDTH, _LIKE_CARRIER, _NEAR_CARRIER = 1.8, 0.3, 0.03
# Within these of what is expected, in symbol rates and as a share, a signal counts as there.
_EXACT_CARRIER, _EXACT_RATE = 0.01, 3e-4


@dataclass(frozen=True)
class Tuning:
    view: View
    turns: float
    """The carrier, in cycles a sample."""
    sps: float

    def _apart(self, other: "Tuning") -> float:
        """In cycles a sample. Audio that is read as I and Q shows to both sides of zero."""
        if self.view.is_real or other.view.is_real:
            return abs(abs(self.turns) - abs(other.turns))
        return abs((self.turns - other.turns + 0.5) % 1 - 0.5)

    def overlaps(self, other: "Tuning") -> bool:
        return self._apart(other) < (1 / self.sps + 1 / other.sps) / 2

    def may_be(self, other: "Tuning") -> bool:
        """Whether the two may be one signal, tuned to wrongly."""
        return self.overlaps(other) and abs(self.sps / other.sps - 1) < _WRONG_RATE

    def is_like(self, other: "Tuning") -> bool:
        """Whether the two may be one signal, roughly seen."""
        is_as_wide = 1 / _LIKE_WIDTH < self.sps / other.sps < _LIKE_WIDTH
        return is_as_wide and self._apart(other) * self.sps < _LIKE_CARRIER

    def covers(self, other: "Tuning") -> bool:
        """Whether the other is this one, or a part of it."""
        return self.is_like(other) or (other.sps > self.sps and self._apart(other) * self.sps < 0.5)

    def is_near(self, other: "Tuning") -> bool:
        """So near that a demodulator would gain nothing by moving."""
        return (
            self.view == other.view
            and self._apart(other) * self.sps < _NEAR_CARRIER
            and abs(self.sps / other.sps - 1) < MOST_CLOCK_OFFSET
        )

    def is_at_the_edge(self) -> bool:
        """Whether the recording's band ends within the signal's."""
        half = _EDGE / self.sps
        return abs(self.turns) + half > 0.5 or (self.view.is_real and self.turns < half)


@dataclass(frozen=True)
class Wanted:
    """What is known before the search."""

    sample_rate: float | None
    sps: float | None
    turns: float | None

    @classmethod
    def of(cls, values: Mapping[str, Any], is_real: bool, rolloff: float) -> "Wanted":
        """From the options that were given. What is left to the search is not checked."""
        has_rate, has_carrier = "sps" in values or "symbol_rate" in values, "carrier" in values
        narrowest = {} if has_rate else {"sps": MOST_SPS}
        rates = SignalRates.of({**values, **narrowest}, is_real, rolloff)
        turns = rates.turns_a_sample if has_carrier else None
        return cls(rates.sample_rate, rates.sps if has_rate else None, turns)

    def expected(self, view: View) -> Tuning:
        return Tuning(view, self.turns or 0.0, self.sps or SAMPLES_A_SYMBOL)

    def admits(self, tuning: Tuning) -> bool:
        return self.sps is None or abs(tuning.sps / self.sps - 1) < RATE_TOLERANCE

    def distance(self, tuning: Tuning) -> float:
        """From the given carrier or else the band's centre, in cycles a sample."""
        centre = 0.25 if tuning.view.is_real else 0.0
        return abs(tuning.turns - (centre if self.turns is None else self.turns))

    def reference(self, found: Tuning) -> Tuning:
        """What a signal's offsets are reported against. That is the signal itself where there was
        nothing to expect."""
        expected = self.expected(found.view)
        if found.view.is_real and self.turns is None:
            expected = replace(expected, turns=found.turns)
        is_expected_rate = abs(found.sps / expected.sps - 1) < RATE_TOLERANCE
        return expected if is_expected_rate else replace(expected, sps=found.sps)

    def rounded(self, found: Tuning) -> Tuning:
        """To what was expected or is simple, where that is as good, and is less work."""
        expected = self.expected(found.view)
        if abs(found.turns - expected.turns) * found.sps < _EXACT_CARRIER:
            found = replace(found, turns=expected.turns)
        simple = (float(Fraction(found.sps).limit_denominator(most)) for most in (1, 16, 256))
        as_good = (s for s in (expected.sps, *simple) if abs(found.sps / s - 1) < _EXACT_RATE)
        return replace(found, sps=next(as_good, found.sps))
