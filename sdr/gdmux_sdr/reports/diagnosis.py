"""The likely reason why a recording gave no frames."""

from dataclasses import replace

import numpy as np

from gdmux.errors import InputError
from gdmux.radio.channel import MOST_CARRIER_OFFSET

from ..frames.findings import Observations
from ..frames.reception import Reception
from ..frontend.rates import SignalRates
from ..frontend.spectrum import SIZE, Spectrum

_LINK_FLAGS = "--modulation, --interval and the scheme's options"
_LEAST_SUPERFRAMES = 2
_SYMMETRIC_SHARE = 0.8


def _band(spectrum: Spectrum, is_real: bool, symbol_rate: float) -> tuple[float, float] | None:
    """The centre and the width, in cycles a sample, of what stands clear of the noise."""
    power = spectrum.smoothed(int(np.clip(symbol_rate * SIZE / 8, 4, 64)))
    floor, peak = np.quantile(power, 0.1), power.max()
    if peak <= 2 * floor:
        return None
    top = np.median(power[power > (floor + peak) / 2])
    is_inside = power > (floor + top) / 2
    # Stereo audio is read as I and Q, and then shows twice, to either side of zero.
    is_twice = is_inside[::-1][is_inside].mean() > _SYMMETRIC_SHARE and not is_inside[SIZE // 2]
    if is_real or is_twice:
        is_inside &= spectrum.frequencies >= 0
    inside = spectrum.frequencies[is_inside]
    return (float(np.median(inside)), len(inside) / SIZE) if len(inside) else None


def _symbol_rate(spectrum: Spectrum, width: float) -> float | None:
    """From the envelope's line near the band's width, by the centre of its three bins."""
    (near,) = np.nonzero(np.abs(spectrum.frequencies / width - 1) < 0.25)
    if len(near) < 8:
        return None
    line = near[spectrum.envelope[near].argmax()]
    around = slice(line - 1, line + 2)
    excess = spectrum.envelope[around] - np.median(spectrum.envelope[near])
    if excess[1] < 3 * np.median(spectrum.envelope[near]):
        return None
    return float(np.average(spectrum.frequencies[around], weights=excess.clip(0)))


def _of_markers(findings: Observations) -> str | None:
    expected = findings.waveform.superframe_symbols
    spacing, count = (findings.spacings.most_common(1) or [(0, 0)])[0]
    if count < 2:
        return None
    if spacing % expected:
        return (
            f"its markers are {spacing} symbols apart, but these options put them {expected} "
            f"apart; give the sender's {_LINK_FLAGS}"
        )
    return (
        "its markers come where they should, but the carrier does not hold still; is it too noisy?"
    )


def _of_spectrum(findings: Observations, spectrum: Spectrum) -> str | None:
    rates = findings.rates
    if (band := _band(spectrum, rates.is_real, 1 / rates.sps)) is None:
        return "its spectrum is flat, as that of noise alone"
    centre, width = band
    symbol_rate = _symbol_rate(spectrum, width)
    if symbol_rate is None and abs(width * rates.sps - 1) > 0.2:
        return f"what it holds is {width * rates.sps:.2g} times as wide as the signal should be"
    faults, sps, turns = [], rates.sps, rates.turns_a_sample
    if symbol_rate and abs(symbol_rate * sps - 1) > 0.003:
        faults.append(f"a symbol seems to last {1 / symbol_rate:.4g} samples, not {sps:g}")
        sps = 1 / symbol_rate
    if abs(off := (centre - turns) * sps) > 1.2 * MOST_CARRIER_OFFSET:
        faults.append(f"the signal lies {off:+.2f} symbol rates off the carrier, too far")
        if spectrum.has_dc and not rates.is_real and abs(centre * sps) < (1 + rates.rolloff) / 2:
            return (
                f"{', and '.join(faults)}; retune the radio, whose DC offset lies in the signal's "
                "band and is removed only at the carrier"
            )
        turns = centre
    return f"{', and '.join(faults)}; {_advice(rates, sps, turns)}" if faults else None


def _advice(rates: SignalRates, sps: float, turns: float) -> str:
    """All the flags that must change, and none that would be refused: the refusal would send the
    user back."""
    rate, moves = rates.sample_rate, turns != rates.turns_a_sample
    try:
        replace(rates, sps=sps, sample_rate=rate or 1, carrier=turns * (rate or 1) or None)
    except InputError:
        return "so it does not fit into this recording, which needs a higher sample rate"
    flags = [f"--sps {sps:.5g}"] * (sps != rates.sps)
    if moves and not rate:
        return (
            f"give {', '.join([*flags, '--sample-rate'])}, and {turns:.4g} times that as --carrier"
        )
    other = f", or --symbol-rate {rate / sps:.5g} in place of --sps" if rate and flags else ""
    if moves and rate:
        flags.append(f"--carrier {round(turns * rate, 3):.7g}")
    return f"try {' '.join(flags)}{other}"


def why_no_frames(reception: Reception) -> str:
    findings, spectrum = reception.findings, reception.spectrum
    if not reception.samples:
        return "it holds no samples"
    if spectrum.is_silent:
        return "it is silent: all its samples are the same"
    if reception.timeline.current:
        return "it holds only the lead-in or the tail of a signal"
    least = _LEAST_SUPERFRAMES * findings.waveform.superframe_symbols
    too_short = f"it lasts {findings.symbols} symbols, and a lock takes up to {least} and more"
    return (
        _of_markers(findings)
        or reception.recording.suspicion
        or (too_short if findings.symbols < 1.5 * least else None)
        or _of_spectrum(findings, spectrum)
        or "it holds a signal, but no markers; it may be too noisy, or not gdmux's"
    )
