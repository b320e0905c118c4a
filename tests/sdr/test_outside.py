"""Our signal through other people's programs: liquid-dsp, SoX and the sigmf package."""

import json
import shutil
from ctypes import c_float
from pathlib import Path

import numpy as np
import pytest
import sigmf

from liquid import Liquid
from on_air import signal, waveform_of
from support import shell

pytestmark = pytest.mark.slow


def through_liquids_channel(samples, snr_db, radians_a_sample, rate):
    Liquid.library().srand(1)
    channel = Liquid("channel_cccf")
    channel.call("add_awgn", c_float(-40), c_float(snr_db))
    channel.call("add_carrier_offset", c_float(radians_a_sample), c_float(2.1))
    resampler = Liquid("resamp_crcf", c_float(rate), 12, c_float(0.45), c_float(60), 256)
    return channel.run("execute_block", resampler.run("execute_block", samples), counts=False)


@pytest.fixture
def file(gdmux):
    Path("a.bin").write_bytes(content := np.random.default_rng(0).bytes(3000))
    return content


def test_a_file_comes_through_liquids_channel(gdmux, file):
    gdmux("send a.bin -o s.cf32")
    through_liquids_channel(2 * np.fromfile("s.cf32", np.complex64), 10, 0.07, 1.0008).tofile(
        "t.cf32"
    )
    report = json.loads(gdmux("receive t.cf32 -o out --json").stdout)
    assert Path("out/a.bin").read_bytes() == file
    # The matched filter gains 6 dB on noise that fills the band.
    assert report["snr_db"] == pytest.approx(16, abs=1)
    assert report["carrier_offset"] == pytest.approx(0.07 * 4 / (2 * np.pi), abs=2e-4)
    assert report["clock_offset_ppm"] == pytest.approx(-800, abs=20)


def test_liquids_own_receiver_recovers_our_qpsk_points():
    waveform = waveform_of("qpsk")
    points, samples = signal(waveform, 20, np.random.default_rng(0))
    sent = waveform.symbols(points)[0] @ [1, 1j] / waveform.modem.unit
    heard = through_liquids_channel(samples @ [1, 1j] / 2**14, 20, 0.001, 1.0001)
    library = Liquid.library()
    kinds = library.liquid_getopt_str2firfilt(b"rrcos"), library.liquid_getopt_str2mod(b"qpsk")
    tracker = Liquid("symtrack_cccf", kinds[0], 4, 7, c_float(0.35), kinds[1])
    last = tracker.run("execute_block", heard)[-4100:-100]
    match = np.correlate(sent, last)
    at = np.abs(match).argmax()
    # It leaves the phase open by quarter turns.
    last *= 1j ** round(np.angle(match[at]) / (np.pi / 2))
    wanted = sent[at:][: len(last)]
    assert np.array_equal(np.sign([last.real, last.imag]), np.sign([wanted.real, wanted.imag]))


def needs(*programs):
    missing = [name for name in programs if not shutil.which(name)]
    return pytest.mark.skipif(bool(missing), reason=f"not installed: {missing}")


@needs("sox")
@pytest.mark.parametrize(
    ("preset", "output"),
    [
        ("voice", "-r 8000 -e u-law t.wav speed 1.0007 vol 0.5 sinc 300-3400"),
        ("voice", "-r 22050 -b 8 -c 2 t.wav pad 3 1"),
        ("cable", "-r 44100 t.wav speed 0.999 vol 0.1 highpass 20"),
        ("cable", "-r 96000 -b 24 t.wav remix 0 1 dcshift 0.1"),
    ],
)
def test_the_presets_come_through_sox(gdmux, file, preset, output):
    gdmux("send a.bin -o s.wav --preset", preset)
    assert shell("sox", "-R", "s.wav", *output.split()).returncode == 0
    gdmux("receive t.wav -o out")
    assert Path("out/a.bin").read_bytes() == file


@needs("lame", "opusenc")
@pytest.mark.parametrize(
    ("preset", "coding"),
    [
        ("voice", "lame -b 16 s.wav t.mp3"),
        ("voice", "opusenc --bitrate 24 s.wav t.opus"),
        ("cable", "lame -b 112 s.wav t.mp3"),
        ("cable", "opusenc --bitrate 128 s.wav t.opus"),
    ],
)
def test_the_presets_come_through_mp3_and_opus(gdmux, file, preset, coding):
    gdmux("send a.bin -o s.wav --preset", preset)
    assert shell(*coding.split()).returncode == 0
    gdmux("receive -o out", coding.split()[-1])
    assert Path("out/a.bin").read_bytes() == file


@pytest.mark.parametrize("name", ["s.sigmf", "s.sigmf-meta"])
@pytest.mark.filterwarnings("error")
def test_sigmf_validates_and_reads_our_recordings(gdmux, file, name):
    for output in name, "s.cf32":
        gdmux("send a.bin --guard 4 --sample-rate 1e6 -o", output)
    recording = sigmf.fromfile(name)
    recording.validate()
    assert recording.get_global_field("core:sample_rate") == 1e6
    assert np.array_equal(recording.read_samples(), np.fromfile("s.cf32", np.complex64))
