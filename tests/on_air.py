"""Signals for the tests of the radio, and what the demodulator's model makes of them."""

import numpy as np

from gdmux.link.framing import Framing
from gdmux.link.modem import Modem
from gdmux.radio.channel import random_points
from gdmux.radio.demodulator import DemodulatorModel
from gdmux.radio.modulator import Shaper
from gdmux.radio.waveform import Waveform


def waveform_of(modulation="qam16", line_width=20, interval=64, rolloff=0.35):
    return Waveform(Framing(Modem(modulation), line_width, interval), rolloff)


def sigma_for(esn0_db):
    return (10 ** (-esn0_db / 10) / 2) ** 0.5


def signal(waveform, superframes, rng):
    """The points, and their samples."""
    points = random_points(waveform, superframes * waveform.framing.superframe_symbols, rng)
    return points, Shaper(waveform).feed(points)


def last_lock(waveform, samples, points, taps=0):
    """The sample at which the lock began that lasts to the end, and the points' errors since."""
    return errors_in_last_lock(waveform, DemodulatorModel(waveform, taps).feed(samples), points)


def errors_in_last_lock(waveform, symbols, points):
    assert symbols.locked[-1]
    start = np.flatnonzero(symbols.locked == 0)[-1] + 1
    heard = (symbols.i + 1j * symbols.q)[start:][symbols.gives[start:] == 1]
    sent = np.append(points[:, 0] + 1j * points[:, 1], np.zeros(len(heard)))
    # A lock begins with a superframe.
    places = range(0, len(points), waveform.framing.superframe_symbols)
    at = min(places, key=lambda at: np.abs(sent[at:][: len(heard)] - heard)[:2000].sum())
    sent = sent[at:][: len(heard)]
    # In strong noise the points come out a little small, which is nothing to a PSK.
    scale = np.abs(heard @ sent.conj() / (sent @ sent.conj())) if waveform.modem.bits < 4 else 1
    return symbols.sample[start], (heard / scale - sent) / waveform.modem.unit


def decibels(errors):
    return 10 * np.log10(np.mean(np.abs(errors) ** 2))
