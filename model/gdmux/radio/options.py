"""The options of the modem's cores."""

from ..errors import require_range
from ..options import Option

ROLLOFF = Option("rolloff", float, 0.35, "Excess bandwidth of the pulse, 0.2 to 1.", "R")
FOLD = Option(
    "fold", int, 1, "Clocks for each sample; more share the multipliers.", "F", changes_words=False
)
MAX_FOLD = 64
EQUALISER = Option(
    "equaliser",
    int,
    0,
    "Taps of the equaliser, up to 64. From 1 on, the loops also follow a channel that moves.",
    "TAPS",
)
MAX_TAPS = 64


def checked_taps(taps: int) -> int:
    return require_range("the equaliser's taps", taps, 0, MAX_TAPS)
