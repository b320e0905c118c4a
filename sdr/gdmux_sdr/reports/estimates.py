"""What the demodulator measured, in the user's units."""

from typing import Any

from ..frontend.tuning import Tuning
from ..reception.reception import Reception

_KEYS = (
    *("snr_db", "carrier_offset", "carrier_offset_hz", "clock_offset_ppm", "mirrored"),
    *("waveform", "sps", "symbol_rate", "carrier_hz"),
    *("equaliser", "echo_db", "echo_symbols", "drift", "drift_hz_per_s"),
)


def _significant(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def estimates(reception: Reception) -> dict[str, Any]:
    """Of the segment that gave the most. Each is None if it is not known."""
    values: dict[str, Any] = dict.fromkeys(_KEYS)
    if not (segment := reception.principal) or not (means := segment.findings.means()):
        return values
    converter, demodulation = segment.origin.converter, segment.demodulation
    sps = means.samples_a_symbol * float(converter.ratio)
    turns = means.turns + means.carrier_offset / converter.tuning.sps
    reference = reception.wanted.reference(Tuning(converter.tuning.view, turns, sps))
    values |= {
        "snr_db": round(means.snr_db, 1),
        "carrier_offset": round((turns - reference.turns) * reference.sps, 5) + 0.0,
        "clock_offset_ppm": round((reference.sps / sps - 1) * 1e6),
        "mirrored": means.is_mirrored,
        "waveform": 2 if segment.header else 1,
        "sps": _significant(sps, 5),
        "equaliser": demodulation.taps,
    }
    if echo := demodulation.echo:
        values["echo_db"], values["echo_symbols"] = echo
    if (drift := segment.findings.drift) is not None:
        values["drift"] = _significant(drift, 2)
    if rate := reception.wanted.sample_rate:
        values |= {
            "carrier_offset_hz": round((turns - reference.turns) * rate, 1) + 0.0,
            "symbol_rate": _significant(rate / sps, 5),
            "carrier_hz": round(turns * rate, 1) + 0.0,
            "drift_hz_per_s": drift and _significant(drift * (rate / sps) ** 2, 2),
        }
    return values
