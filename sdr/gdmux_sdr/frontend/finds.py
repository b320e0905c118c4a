"""A signal that the search has found, and the copies of it that are no signals of their own."""

from typing import NamedTuple

from .tuning import Tuning

_SAME_SYMBOLS, _SAME_RATE, _SAME_CARRIER = 6, 0.002, 0.05
_WEAKER_DB, _HIGHEST_HARMONIC = 6, 25
_HANDICAP = 1.25


class Find(NamedTuple):
    tuning: Tuning
    first: int
    last: int
    """The samples at which the first of its markers came, and the last."""
    quality: float
    level_db: float

    def is_copy_of(self, original: "Find") -> bool:
        """Clipped audio has harmonics with the same markers. A radio whose I and Q are unbalanced
        has such an image, and so has audio that is read as I and Q, at its full strength."""
        own, other = self.tuning, original.tuning
        is_in_step = abs(self.last - original.last) < _SAME_SYMBOLS * own.sps
        if not is_in_step or abs(own.sps / other.sps - 1) > _SAME_RATE or own.overlaps(other):
            return False
        is_weaker = self.level_db < original.level_db - _WEAKER_DB
        may_be_audio = own.view.is_real or own.view.channel is None
        harmonics = range(2, _HIGHEST_HARMONIC + 1) if may_be_audio and is_weaker else ()
        factors = [*harmonics, *(-each for each in harmonics)]
        factors += [-1] * (is_weaker or may_be_audio)
        misses = ((own.turns - factor * other.turns + 0.5) % 1 - 0.5 for factor in factors)
        return any(abs(miss) * own.sps < _SAME_CARRIER for miss in misses)


def distinct(finds: list[Find]) -> list[Find]:
    """Of a signal that shows in several views, or with its copies, only the best."""

    def are_twins(one: Find, other: Find) -> bool:
        return one.is_copy_of(other) and other.is_copy_of(one)

    def disturbance(find: Find) -> float:
        # Without noise, one channel is as good as two. Then a twin tells that it is audio.
        has_twin = any(are_twins(find, other) for other in finds)
        return (1 / find.quality - 1) * _HANDICAP ** (2 * has_twin + find.tuning.view.is_real)

    def is_same(one: Find, other: Find) -> bool:
        is_other_view = one.tuning.view != other.tuning.view and one.tuning.is_like(other.tuning)
        return is_other_view or are_twins(one, other)

    best: list[Find] = []
    for find in sorted(finds, key=disturbance):
        is_copy = any(find.is_copy_of(other) and not other.is_copy_of(find) for other in finds)
        if not is_copy and not any(is_same(find, better) for better in best):
            best.append(find)
    return best
