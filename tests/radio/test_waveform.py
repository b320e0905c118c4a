"""What goes on the air."""

from hashlib import sha256

import numpy as np
import pytest
from scipy.signal import welch

from gdmux import InputError, Scheme
from gdmux.link.modem import MODULATIONS
from gdmux.radio.modulator import Shaper
from gdmux.radio.waveform import SAMPLE_UNIT, root_raised_cosine
from gdmux_sdr.frames.modulation import modulated
from on_air import signal, waveform_of


@pytest.mark.parametrize("rolloff", [0.2, 0.35, 2 / 3, 1])
def test_the_pulses_power_spectrum_is_a_raised_cosine(rolloff):
    power = np.abs(np.fft.rfft(root_raised_cosine(rolloff, 128)) / 4) ** 2
    into_the_edge = ((np.fft.rfftfreq(512, 1 / 4) - (1 - rolloff) / 2) / rolloff).clip(0, 1)
    assert np.allclose(power, (1 + np.cos(np.pi * into_the_edge)) / 2, atol=2e-3)


@pytest.mark.parametrize("modulation", MODULATIONS)
def test_the_power_is_one_and_stays_in_its_band(modulation):
    _, samples = signal(waveform_of(modulation), 8, np.random.default_rng(0))
    rates, power = welch(samples @ [1, 1j], fs=4, nperseg=1024, return_onesided=False)
    assert power[np.abs(rates) > 0.75].sum() / power.sum() < 1e-4
    assert np.mean(np.abs(samples @ [1, 1j] / SAMPLE_UNIT) ** 2) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(("width", "interval"), [(4, 2), (20, 64), (60, 64), (8, 17), (2040, 99)])
def test_pilots_are_at_most_3_percent_and_never_missing(width, interval):
    waveform = waveform_of(line_width=width, interval=interval)
    _, is_pilot = waveform.symbols(np.zeros((2 * waveform.framing.superframe_symbols, 2), int))
    assert len(is_pilot) == 2 * waveform.superframe_symbols
    assert 0 < is_pilot.mean() <= 0.03


def test_pieces_give_the_samples_of_the_whole():
    points, whole = signal(waveform := waveform_of(), 2, np.random.default_rng(0))
    shaper = Shaper(waveform)
    assert np.array_equal(
        np.vstack(list(map(shaper.feed, np.split(points, [1, 1, 33, 352])))), whole
    )


def test_version_1_stays_as_it_is():
    """Its fill, pilots and pulse. A change needs a new version, and a reader for both."""
    users = np.arange(200 * 11).reshape(-1, 11) ** 2 % 251 % 16
    blocks = modulated([users], Scheme(guard=4), waveform_of(line_width=60))
    samples = np.concatenate(list(blocks)).astype("<c8")
    assert sha256(samples.tobytes()).hexdigest()[:16] == "5278c054e3cad772"


@pytest.mark.parametrize("rolloff", [0.19, 1.01, float("nan"), "0.35", True])
def test_a_bad_rolloff_is_refused(rolloff):
    with pytest.raises(InputError, match=r"rolloff must be from 0\.2 to 1"):
        waveform_of(rolloff=rolloff)
