"""The options of the four jobs, as flags and as keywords. This module is light, for the help."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

from gdmux.algebra.options import FIELD, POLY
from gdmux.codes.options import CORRECT
from gdmux.errors import InputError
from gdmux.link.options import INTERVAL, IQ_BITS, MODULATION, PATTERNS, SOFT
from gdmux.multiplex.options import FORMAT, GUARD, USERS
from gdmux.options import Option, plain
from gdmux.radio.options import ROLLOFF

SPS = Option("sps", float, 4, "Samples a symbol: any real number from 2.", "S")
SAMPLE_RATE = Option(
    "sample_rate", float, None, "Samples a second.", "HZ", implied="the file's; 48000 for a new WAV"
)
SYMBOL_RATE = Option("symbol_rate", float, None, "With the sample rate, stands for --sps.", "HZ")
CARRIER = Option(
    "carrier", float, None, "The signal's centre. A new WAV is then audio, in one channel.", "HZ"
)

SENDING = (
    *(USERS, FIELD, POLY, FORMAT, GUARD),
    *(MODULATION, IQ_BITS, INTERVAL),
    *(ROLLOFF, SPS, SAMPLE_RATE, SYMBOL_RATE, CARRIER),
)
RECEIVING = (*SENDING, CORRECT, SOFT, PATTERNS)


def _checked(option: Option, value: Any) -> Any:
    option.check(value)
    if option.kind is not float:
        return value
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{option.name} must be a number, not {value!r}")
    return float(value)


def given_options(values: Mapping[str, Any], takes: Sequence[Option]) -> dict[str, Any]:
    """Without those that are None. Ranges are for the code that uses a value to check."""
    known = {option.name: option for option in takes}
    if unknown := [name for name in values if name not in known]:
        raise InputError(f"there is no option {unknown[0]}, only {', '.join(known)}")
    return {
        name: _checked(known[name], plain(value))
        for name, value in values.items()
        if value is not None
    }
