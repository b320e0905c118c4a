"""A reception in one picture: the spectrum, the channel, the constellation, and the lock."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gdmux.algebra.field import Array
from gdmux.link.modem import Modem
from gdmux.plotting import new_figure
from gdmux.radio.waveform import SAMPLES_A_SYMBOL

from ..frontend.spectrum import Spectrum
from ..frontend.views import views_of
from ..reception.reception import Reception
from ..reception.segments import Segment

_REACH = (-1.6, 1.6)
_FAINTEST_ECHO_DB = -40


def _spectrum(axes: Axes, reception: Reception, spectrum: Spectrum) -> None:
    rate, segment = reception.wanted.sample_rate, reception.principal
    scale, unit = (rate, "Hz") if rate else (1, "cycles a sample")
    axes.plot(spectrum.frequencies * scale, spectrum.decibels(), lw=1)
    lowest = 0 if views_of(reception.recording)[0].is_real else -scale / 2
    axes.set(title="Spectrum", xlabel=unit, ylabel="dB", xlim=(lowest, scale / 2))
    if segment:
        tuning = segment.origin.converter.tuning
        half = (1 + segment.settings.waveform.rolloff) / 2 / tuning.sps
        band = (tuning.turns - half) * scale, (tuning.turns + half) * scale
        axes.axvspan(*band, color="C2", alpha=0.12, label="what was tuned to")
        axes.legend(loc="lower right")


def _channel(axes: Axes, response: Array | None) -> None:
    axes.set(title="Channel", xlabel="symbols late", ylabel="dB", ylim=(_FAINTEST_ECHO_DB, 3))
    if response is not None:
        size = np.abs(response)
        late = (np.arange(len(size)) - size.argmax()) / SAMPLES_A_SYMBOL
        axes.plot(late, 20 * np.log10(size + 1e-6), lw=1)


def _constellation(axes: Axes, title: str, points: Array, modem: Modem) -> None:
    axes.plot(points.real, points.imag, ".", ms=2, alpha=0.4)
    axes.plot(modem.points.real, modem.points.imag, "r+")
    axes.set(title=title, xlabel="I", ylabel="Q", xlim=_REACH, ylim=_REACH, aspect=1)


def _lock(axes: Axes, segment: Segment, rate: float | None) -> None:
    sample, locked, snr, _ = segment.findings.moments.T
    time = np.array(list(map(segment.origin.time, sample))) / (rate or 1)
    across = axes.get_xaxis_transform()
    axes.fill_between(
        time, locked, step="post", color="C2", alpha=0.2, transform=across, label="locked"
    )
    axes.plot(time, np.where(locked, snr, np.nan), lw=1, label="estimate")
    axes.set(xlabel="seconds" if rate else "samples", ylabel="Es/N0 (dB)", ylim=(-5, 35))
    axes.set(title="Lock")
    axes.legend(loc="lower right", ncols=2)


def reception_figure(reception: Reception) -> Figure:
    figure = new_figure(11, 9)
    panels = figure.subplot_mosaic("SSS;CBA;LLL", height_ratios=(2, 3, 2))
    if reception.spectrum:
        _spectrum(panels["S"], reception, reception.spectrum)
    if segment := reception.principal:
        modem, demodulation = segment.settings.waveform.modem, segment.demodulation
        _channel(panels["C"], demodulation.response())
        _constellation(panels["B"], "Before the equaliser", demodulation.unequalised, modem)
        _constellation(
            panels["A"], "After it", segment.findings.points @ [1, 1j] / modem.unit, modem
        )
        _lock(panels["L"], segment, reception.wanted.sample_rate)
    for axes in panels.values():
        axes.grid(alpha=0.3)
    return figure
