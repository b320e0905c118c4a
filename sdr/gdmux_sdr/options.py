"""The options of the four jobs, as flags and as keywords. This module is light, for the help."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from gdmux.algebra.options import FIELD, POLY
from gdmux.codes.options import CORRECT
from gdmux.errors import InputError
from gdmux.link.options import INTERVAL, IQ_BITS, MODULATION, PATTERNS, SOFT
from gdmux.multiplex.options import FORMAT, GUARD, USERS
from gdmux.options import Option, plain
from gdmux.radio.options import EQUALISER, MAX_TAPS, ROLLOFF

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

PRESETS: dict[str, dict[str, Any]] = {
    "voice": {"modulation": "qpsk", "symbol_rate": 2000.0, "carrier": 1800.0},
    "cable": {"modulation": "qam16", "symbol_rate": 12_000.0, "carrier": 10_000.0},
}
PRESET = Option(
    "preset", tuple(PRESETS), None, "Audio: within 300 to 3,400 Hz, or for a sound card's cable."
)
REPAIR = Option(
    "repair",
    float,
    None,
    "The outer code's share of the transmission, 0 to 75.",
    "PERCENT",
    implied="12.5, and more for a short file",
)
MOST_REPAIR, USUAL_GUARD = 75, 4
_OF_SEND = {
    GUARD.name: f"{USUAL_GUARD}, if no other option of the scheme is given",
    INTERVAL.name: "the least that makes 960 symbols and 128 bytes; less is raised to that",
}
SEND = (PRESET, REPAIR, *(replace(o, implied=_OF_SEND.get(o.name, o.implied)) for o in SENDING))

_EQUALISER = replace(
    EQUALISER, default=None, help=f"Taps of the equaliser, up to {MAX_TAPS}.", implied="as needed"
)
_SEARCHED = {
    SPS.name: "found",
    SYMBOL_RATE.name: "found",
    CARRIER.name: "the nearest to the centre",
}
RECEIVING = (
    *(replace(each, implied=_SEARCHED.get(each.name, each.implied)) for each in SENDING),
    *(CORRECT, SOFT, PATTERNS, _EQUALISER),
)
RECEIVE = tuple(replace(o, implied="wherever it can") if o is SOFT else o for o in RECEIVING)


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
