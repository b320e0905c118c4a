"""The commands, with nothing set for it, through channels that are not flat."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import butter, lfilter

from gdmux.radio import multipath
from gdmux.radio.channel import Impairments
from gdmux_sdr import demodulate, modulate, receive, send
from on_air import sigma_for

pytestmark = pytest.mark.slow

CHANNELS = multipath.channels()


@pytest.mark.parametrize("name", CHANNELS)
def test_a_recording_at_25_db_gives_every_frame_and_no_other(name):
    rng, (_, echoes, response) = np.random.default_rng(0), CHANNELS[name]
    users = rng.integers(0, 2, (2000, 15))
    samples = np.pad(modulate(users).signal, (0, 400)).view(np.float32).reshape(-1, 2) * 2**15
    for _ in range(3):
        channel = replace(Impairments.worst(rng), echoes=echoes, response=response, level_db=-18)
        heard = channel.apply(samples, sigma_for(25), rng) @ [1, 1j]
        assert np.array_equal(demodulate(heard).users, users)
    assert not np.array_equal(demodulate(heard, equaliser=0).users, users)


def test_the_voice_preset_stands_de_emphasis(tmp_path):
    rng, rate = np.random.default_rng(0), 48_000
    (tmp_path / "a.bin").write_bytes(content := rng.bytes(4000))
    audio = lfilter(*butter(1, 300, fs=rate), send(tmp_path / "a.bin", preset="voice").signal)
    # This is 7.5 dB of signal to noise in 3 kHz.
    heard = audio + rng.normal(0, audio.std() * (8 / 10**0.75) ** 0.5, len(audio))
    plain = receive(heard, tmp_path / "plain", sample_rate=rate, equaliser=0)
    assert receive(heard, tmp_path / "out", sample_rate=rate).corrected < 0.75 * plain.corrected
    assert (tmp_path / "out/a.bin").read_bytes() == content
