"""A reception in one picture: the spectrum, the constellation, and the lock over time."""

import numpy as np
from matplotlib.figure import Figure

from gdmux.plotting import new_figure
from gdmux.radio.waveform import SAMPLES_A_SYMBOL

from ..frames.findings import Observations
from ..frontend.spectrum import Spectrum


def reception_figure(findings: Observations, spectrum: Spectrum) -> Figure:
    figure, rates, modem = new_figure(10, 7), findings.rates, findings.waveform.modem
    panels = figure.subplot_mosaic("SSC;LLL", height_ratios=(3, 2))

    axes, power = panels["S"], spectrum.smoothed(8)
    decibels = 10 * np.log10(power / (power.max() or 1) + 1e-10)
    scale, unit = (rates.sample_rate, "Hz") if rates.sample_rate else (rates.sps, "symbol rates")
    axes.plot(spectrum.frequencies * scale, decibels, lw=1)
    half = (1 + rates.rolloff) / 2 / rates.sps
    band = (rates.turns_a_sample - half) * scale, (rates.turns_a_sample + half) * scale
    axes.axvspan(*band, color="C2", alpha=0.12, label="where the signal should be")
    axes.set(
        title="Spectrum",
        xlabel=unit,
        ylabel="dB",
        xlim=(0 if rates.is_real else -scale / 2, scale / 2),
    )
    axes.legend(loc="lower right")

    axes = panels["C"]
    axes.plot(*findings.points.T / modem.unit, ".", ms=2, alpha=0.4)
    axes.plot(modem.points.real, modem.points.imag, "r+")
    axes.set(
        title="The last points",
        xlabel="I",
        ylabel="Q",
        xlim=(-1.6, 1.6),
        ylim=(-1.6, 1.6),
        aspect=1,
    )

    axes, (sample, locked, snr) = panels["L"], findings.moments.T
    each, unit = (rates.sps / rates.sample_rate, "seconds") if rates.sample_rate else (1, "symbols")
    time = sample / SAMPLES_A_SYMBOL * each
    across = axes.get_xaxis_transform()
    axes.fill_between(
        time, locked, step="post", color="C2", alpha=0.2, transform=across, label="locked"
    )
    axes.plot(time, np.where(locked, snr, np.nan), lw=1, label="estimate")
    axes.set(title="Lock", xlabel=unit, ylabel="Es/N0 (dB)", ylim=(-5, 35))
    axes.legend(loc="lower right", ncols=2)
    for axes in panels.values():
        axes.grid(alpha=0.3)
    return figure
