"""The options of both ends, from a user's flags and from what a recording says of itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gdmux.errors import InputError
from gdmux.formats.source import quoted
from gdmux.link.framing import INTERVAL, Framing
from gdmux.link.modem import Modem
from gdmux.multiplex.scheme import Scheme
from gdmux.radio.options import ROLLOFF
from gdmux.radio.waveform import Waveform

from ..frontend.rates import SignalRates
from ..frontend.tuning import Wanted
from ..recordings.recording import Recording

SCHEME_KEYS = ("users", "field", "poly", "format", "guard")

_WAVEFORMS = (1, 2)
_MODEM_KEYS = ("modulation", "iq_bits")
_LARGEST_FIELD = 256
_LARGEST_NUMBER = 1e18


@dataclass(frozen=True)
class Settings:
    """All that says which symbols are sent, at whatever rate."""

    scheme: Scheme
    waveform: Waveform

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "Settings":
        """`values` has those options that were given."""

        def some(keys: tuple[str, ...]) -> dict[str, Any]:
            return {key: values[key] for key in keys if key in values}

        scheme = Scheme(**some(SCHEME_KEYS))
        if scheme.field.p != 2 or scheme.field.order > _LARGEST_FIELD:
            raise InputError(f"the modem carries GF(4) to GF({_LARGEST_FIELD}), not {scheme.field}")
        modem = Modem(**some(_MODEM_KEYS))
        framing = Framing(modem, scheme.line_width, values.get("interval", INTERVAL))
        return cls(scheme, Waveform(framing, values.get("rolloff", ROLLOFF.default)))

    def stored(self, version: int, rates: SignalRates) -> dict[str, Any]:
        """All that a receiver needs, for a recording to carry. `version` is the waveform's."""
        waveform, modem = self.waveform, self.waveform.modem
        values = {"waveform": version, **self.scheme.arguments()}
        values |= {"modulation": modem.modulation, "iq_bits": modem.iq_bits}
        values |= {"interval": waveform.framing.interval, "rolloff": waveform.rolloff}
        values |= {"sps": rates.sps, "carrier": rates.carrier}
        return {key: value for key, value in values.items() if value is not None}


def to_read(given: Mapping[str, Any], recording: Recording) -> tuple[Settings, Wanted]:
    """What to assume of a signal that has no header, and where to look."""
    name, rate = recording.name, recording.sample_rate
    values = _with_stored(given, recording.settings, name)
    if rate and values.setdefault("sample_rate", rate) != rate:
        raise InputError(f"{name} has {rate:.10g} samples a second; leave out --sample-rate")
    try:
        settings = Settings.of(values)
        return settings, Wanted.of(values, recording.is_audio, settings.waveform.rolloff)
    except InputError as error:
        if not recording.settings:
            raise
        raise InputError(f"{error} (the options that were not given are {name}'s)") from None


def _is_plausible(key: str, value: Any) -> bool:
    if key in ("format", "modulation"):
        return isinstance(value, str)
    # JSON's integers may be too large for a float.
    return type(value) in (int, float) and abs(value) < _LARGEST_NUMBER


def _with_stored(given: Mapping[str, Any], stored: Mapping[str, Any], name: str) -> dict[str, Any]:
    """The user's options win. Any of a scheme's stand for the whole scheme."""
    if not stored:
        return dict(given)
    if (version := stored.get("waveform")) not in _WAVEFORMS:
        raise InputError(
            f"{name} has version {quoted(str(version))} of the waveform, and this gdmux knows only "
            f"{' and '.join(map(str, _WAVEFORMS))}; upgrade gdmux"
        )
    keys = [*_MODEM_KEYS, "interval", "rolloff", "carrier"]
    keys += [] if "symbol_rate" in given else ["sps"]
    keys += (
        []
        if any(given.get(k, stored.get(k)) != stored.get(k) for k in SCHEME_KEYS)
        else SCHEME_KEYS
    )
    for key in keys:
        if key in stored and not _is_plausible(key, stored[key]):
            raise InputError(
                f"{name} is damaged: it has {quoted(str(stored[key]))} for gdmux:{key}"
            )
    return {key: stored[key] for key in keys if key in stored} | dict(given)
