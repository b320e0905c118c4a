"""`modulate` and `demodulate`, and the files of samples."""

import json
import re
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy.signal import upfirdn

from airwaves import noise, turned
from gdmux_sdr.frontend import filters
from support import shell

AUDIO = "--symbol-rate 6000 --carrier 9000"


@pytest.fixture
def frames(gdmux):
    np.save("in.npy", users := np.random.default_rng(0).integers(0, 2, (301, 15)))
    return users


def comes_back(gdmux, signal, flags="", users=None):
    result = gdmux("demodulate", signal, "-o out.npy --json", flags)
    assert np.array_equal(np.load("out.npy"), np.load("in.npy") if users is None else users)
    return json.loads(result.stdout)


def read(name):
    return np.fromfile(name, np.complex64)


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("s.cf32", ""),
        ("s.ci16", "--sps 2 --modulation qpsk"),
        ("s.ci8", "--sps 7.3 --modulation psk8 --rolloff 0.2"),
        ("s.cu8", "--sample-rate 2048000 --symbol-rate 100000 --carrier -250000"),
        ("s.wav", "--format packed --interval 16 --iq-bits 8"),
        ("s.wav", f"{AUDIO} --modulation bpsk --rolloff 1"),
        ("s.sc16q11", "--interval 20"),
        ("s.s16", f"{AUDIO} --sample-rate 32000"),
    ],
)
def test_a_clean_signal_gives_back_every_frame_and_no_other(gdmux, frames, name, flags):
    gdmux("modulate in.npy -o", name, flags)
    report = comes_back(gdmux, name, f"{flags} --strict")
    assert (report["locks"], report["flagged"], report["warnings"]) == (1, 0, [])


@pytest.mark.parametrize(
    ("written", "named"), [("s.sigmf", "s.sigmf"), ("s.sigmf-meta", "s.sigmf-data")]
)
def test_our_sigmf_needs_no_flag(gdmux, written, named):
    np.save("in.npy", np.random.default_rng(0).integers(0, 8, (50, 5)))
    gdmux(
        "modulate in.npy --users 7 --guard 2 --modulation qpsk --interval 9 --sps 3.1 -o", written
    )
    assert comes_back(gdmux, named)["carrier_offset_hz"] is None


def test_it_says_what_it_found(gdmux):
    rng = np.random.default_rng(0)
    np.save("in.npy", rng.integers(0, 16, (1500, 11)))
    gdmux("modulate in.npy --guard 4 --sps 4.002 -o s.cf32")
    z = read("s.cf32")
    z = z * np.exp(2j * np.pi * 0.01 * np.arange(len(z))) + rng.normal(0, 0.11, (len(z), 2)) @ [
        1,
        1j,
    ]
    (1e-7 * (z.conj() + 0.5)).astype(np.complex64).tofile("t.cf32")
    flags = "--guard 4 --soft --sample-rate 1e6"
    report = comes_back(gdmux, "t.cf32", flags + " --plot p.png")
    assert report["snr_db"] == pytest.approx(16.2, abs=1)
    assert report["carrier_offset_hz"] == pytest.approx(-10_000, abs=20)
    assert report["clock_offset_ppm"] == pytest.approx(-500, abs=20)
    assert report["mirrored"]
    assert report["corrected"] > 20
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
    assert "spectrum mirrored\n1500 frames" in gdmux("demodulate t.cf32", flags).stderr


@pytest.mark.parametrize(
    ("name", "sent", "flags", "advice"),
    [
        ("s.cu8", "", "--from ci8", "try (--from cu8)"),
        ("s.ci8", "", "--from cu8", "try (--from ci8)"),
        ("s.ci16", "", "--from cf32", "try (--from ci16)"),
        ("s.cf32", "", "--from ci16", "try (--from cf32)"),
    ],
)
@pytest.mark.slow
def test_the_advice_for_a_mislabelled_signal_works(gdmux, frames, name, sent, flags, advice):
    gdmux("modulate in.npy -o", name, sent)
    # Bytes of the wrong sign still give the points' phases, roughly.
    locks = name[-1] == "8"
    message = gdmux("demodulate -o out.npy", name, flags, status=int(not locks)).stderr
    assert Path("out.npy").exists() == locks
    comes_back(gdmux, name, f"{flags} {re.search(advice, message)[1]}")


@pytest.mark.parametrize(
    ("name", "sent", "flags"),
    [
        ("s.cf32", "--sps 6.25", ""),
        ("s.wav", AUDIO, ""),
        ("s.wav", AUDIO, "--symbol-rate 6060 --carrier 7000"),
        ("s.cf32", "--sps 9 --sample-rate 1 --carrier -0.3 --interval 13", "--sps 9 --interval 13"),
    ],
)
def test_the_rate_and_the_carrier_are_found(gdmux, frames, name, sent, flags):
    gdmux("modulate in.npy -o", name, sent)
    comes_back(gdmux, name, f"{flags} --strict")


@pytest.mark.parametrize(
    ("change", "flags", "reason"),
    [
        (
            lambda z: z,
            "--guard 4",
            "markers are 362 symbols apart, but these options put them 1022",
        ),
        (lambda z: z[:0], "", "no samples"),
        (lambda z: z, "--sps 5", "has 4.* samples a symbol .*; leave out --sps"),
        (lambda z: z * 0, "", "silent"),
        (lambda z: z[:1000], "", "lasts 2.. symbols"),
        (lambda z: z[:9000], "", "only the lead-in"),
        (
            lambda z: np.random.default_rng(0).normal(0, 1e25, (99_000, 2)) @ [1, 1j],
            "",
            "noise alone",
        ),
    ],
)
def test_other_reasons_for_no_frames(gdmux, frames, change, flags, reason):
    gdmux("modulate in.npy -o s.cf32")
    change(read("s.cf32")).astype(np.complex64).tofile("t.cf32")
    assert re.search(reason, gdmux("demodulate t.cf32", flags, status=1).stderr)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("modulate in.npy -o s.bin", "give --to"),
        ("modulate in.npy -o - --to sigmf", "pipe"),
        ("modulate in.npy -o in.npy --to cf32", "would be overwritten"),
        ("modulate in.npy -o t.cf32 --sps 1.9", "from 2 to 4096"),
        ("modulate in.npy -o t.cf32 --sps nan", "from 2 to 4096"),
        ("modulate in.npy -o t.cf32 --symbol-rate 9600", "needs --sample-rate"),
        ("modulate in.npy -o t.cf32 --carrier 100", "needs --sample-rate"),
        ("modulate in.npy -o t.wav --carrier 1800", "must be from 8100 to 15900"),
        ("modulate in.npy -o t.wav --sps 5 --symbol-rate 1 --sample-rate 8", "only one of --sps"),
        ("modulate in.npy -o t.cf32 --interval 12", "--interval 13 or more"),
        ("modulate in.npy -o t.cf32 --users 8 --field 9", r"not GF\(9\)"),
        ("demodulate s.wav --equaliser 65", "from 0 to 64"),
        ("demodulate s.wav --from ci16", "--from wav"),
        ("demodulate in.npy --from wav", "a .npy file"),
        (f"demodulate /dev/null --from s16 {AUDIO}", "needs --sample-rate$"),
        ("modulate in.npy -o t.s16", "needs a --carrier"),
        ("modulate in.npy -o t.flac", "write a .wav"),
        ("modulate in.npy -o t.sigmf.gz", "write a .sigmf"),
        (f"demodulate s.wav {AUDIO} --flags s.wav", "would be overwritten"),
        (f"demodulate s.wav {AUDIO} -o t.txt --flags t.txt", "both be written"),
        (f"demodulate s.wav {AUDIO} --sample-rate 44100", "leave out --sample-rate"),
        (f"demodulate s.wav {AUDIO} -o s.wav", "would be overwritten"),
        (f"demodulate s.wav {AUDIO} --json", "give -o"),
        ("demodulate absent.sigmf-data", "absent.sigmf-meta is missing"),
    ],
)
def test_bad_usage_is_refused_and_nothing_is_written(gdmux, frames, command, message):
    soundfile.write("s.wav", np.zeros(9), 48_000)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert re.search(message, gdmux(command, status=2).stderr)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(("up", "down"), [(1, 3), (7, 5), (147, 800)])
def test_resampling_in_pieces_is_scipys_of_the_whole(monkeypatch, up, down):
    monkeypatch.setattr(filters, "_RESAMPLED_AT_ONCE", 16)
    z, taps = noise(2000, 1), np.random.default_rng(0).random(9 * up, np.float32)
    resampler = filters.Resampler(taps, up, down)
    pieces = [*map(resampler.feed, np.split(z, [1, 700])), resampler.flush()]
    assert np.allclose(np.concatenate(pieces), upfirdn(taps, z, up, down), atol=1e-4)


def test_filtering_and_mixing_in_pieces_are_those_of_the_whole():
    z, taps = noise(3000, 1), np.random.default_rng(0).random(49, np.float32)
    fir, mixer, pieces = filters.FirFilter(taps), filters.Mixer(0.1), np.split(z, [1, 1, 9, 2100])
    filtered = np.concatenate([*map(fir.feed, pieces), fir.flush()])
    assert np.allclose(filtered, np.convolve(z, taps, "same"), atol=1e-4)
    mixer.slope = 1e-5
    assert np.allclose(
        np.concatenate(list(map(mixer.feed, pieces))), turned(z, 0.1, 1e-5), atol=1e-4
    )


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["cu8", "wav"])
def test_pipes(tmp_path, kind):
    command = f"{sys.executable} -m gdmux_cli"
    script = f"{command} modulate -o - --to {kind} | {command} demodulate - --from {kind}"
    frame = "0 1 1 0 1 0 0 0 1 0 1 1 0 0 1\n"
    assert shell("bash", "-c", script, input=frame * 3, cwd=tmp_path).stdout == frame * 3


@pytest.mark.slow
def test_memory_does_not_grow_with_the_recording(gdmux):
    peaks = []
    for count in 1, 30_000, 240_000:
        np.save("in.npy", np.zeros((count, 15), np.uint8))
        tracemalloc.start()
        gdmux("modulate in.npy -o s.ci8 --sps 4.5")
        gdmux("demodulate s.ci8 -o out.npy --sps 4.5")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.25 * peaks[1]
