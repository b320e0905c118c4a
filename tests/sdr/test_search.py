"""`receive` finds a signal of ours wherever it is, and says why if it cannot hear it."""

import re
import shlex
import tracemalloc
from functools import cache
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
from scipy.signal import firwin, oaconvolve, upfirdn

from airwaves import added, echoed, noise, noisy, turned
from gdmux.radio.waveform import root_raised_cosine
from gdmux_sdr import receive, send
from pairs import every_pair

WEAK = {"bpsk": 3, "qpsk": 7, "psk8": 12, "qam16": 14}
"""Es/N0 in dB, each about 1 dB above where files begin to fail."""


@cache
def signal(name="f", size=20, **options):
    with TemporaryDirectory() as folder:
        Path(folder, name).write_bytes(np.random.default_rng(0).bytes(size))
        return send(Path(folder, name), **options).signal


def heard(samples, **options):
    with TemporaryDirectory() as folder:
        return receive(samples, folder, **options)


def names(result):
    return result.failure or [file.name for file in result.files]


def stranger(count, modulation=(1, -1)):
    """Four samples a symbol, with no markers."""
    points = np.random.default_rng(0).choice(modulation, count // 4)
    return (upfirdn(root_raised_cosine(0.35, 10), points, 4) / 2).astype(np.complex64)


@pytest.mark.parametrize(
    ("sps", "place", "modulation", "rolloff"),
    [
        pytest.param(*case, marks=[pytest.mark.slow] if case[0] > 10 else [])
        for case in every_pair((2, 7.7, 31, 140), (-1, 0.37), WEAK, (0.2, 1))
    ],
)
def test_a_weak_burst_after_noise_at_any_rate_and_carrier(sps, place, modulation, rolloff):
    samples = signal(sps=sps, modulation=modulation, rolloff=rolloff)
    turns = place * (0.5 - (1 + rolloff) / 2 / sps)
    burst = np.pad(turned(samples, turns), (int(7000 * sps), 99))
    burst = noisy(burst, WEAK[modulation], sps, power=np.var(samples)).conj() + 0.3
    result = heard(burst, sample_rate=1e6)
    assert (names(result), result.warnings, result.mirrored) == (["f"], [], True)
    assert result.sps == pytest.approx(sps, rel=3e-4)
    assert result.carrier_hz == pytest.approx(-turns * 1e6, abs=1e3 / sps)


@pytest.mark.slow
def test_the_slowest_signal(tmp_path):
    (file := tmp_path / "f").write_text("x")
    options = {"sample_rate": 2_048_000, "symbol_rate": 500, "carrier": -700_000, "repair": 0}
    send(file, tmp_path / "s.ci8", **options)
    result = heard(tmp_path / "s.ci8", sample_rate=2_048_000)
    assert (names(result), result.symbol_rate, result.carrier_hz) == (["f"], 500, -700_000)


@pytest.mark.parametrize("sps", [3.96, 4.007, 4.04])
def test_a_symbol_rate_that_was_given_a_little_wrong(sps):
    result = heard(noisy(signal(sps=sps), 20), sps=4)
    assert (names(result), result.warnings) == (["f"], [])
    assert result.clock_offset_ppm == pytest.approx((4 / sps - 1) * 1e6, abs=50)


def test_a_symbol_rate_that_is_given_narrows_the_search():
    assert re.search("has 4.* a symbol .*; leave out --sps", names(heard(signal(), sps=5)))


@pytest.mark.parametrize("kind", ["noise", "tone", "ours"])
def test_a_neighbour_that_is_30_db_stronger(kind):
    wanted, other = signal(sps=8), signal("other", 3000, sps=8)
    if kind == "noise":
        other = oaconvolve(noise(len(other), 1), firwin(801, 0.675 / 8, fs=1), "same")
    other = np.ones(len(other)) if kind == "tone" else other
    other = other * 10**1.5 * (np.var(wanted) / np.mean(np.abs(other) ** 2)) ** 0.5
    both = added(np.pad(wanted, (30_000, 0)), turned(other, (0.9 if kind == "tone" else 1.5) / 8))
    result = heard(noisy(turned(both, 0.1), 25, 8, power=np.var(wanted)))
    assert (names(result), len(result.warnings)) == (["f"], kind == "ours")
    assert result.snr_db > 19


@pytest.mark.parametrize("late", [0, 70_000])
def test_of_two_signals_the_nearer_is_taken_and_the_advice_gives_the_other(gdmux, late):
    near, far = signal("near", sps=12), signal("far", 9000, sps=6)
    noisy(added(np.pad(turned(near, 0.1), (late, 0)), turned(far, -0.3)), 25).tofile("s.cf32")
    (warning,) = gdmux("receive s.cf32 -o first").stderr.split("Warning: ")[1:]
    gdmux("receive s.cf32 -o second", *shlex.split(re.search("give (.*)", warning)[1]))
    assert [str(path) for path in sorted(Path().glob("*/*"))] == ["first/near", "second/far"]


@pytest.mark.parametrize("turns", [0.2, -0.2])
def test_the_image_of_a_radio_with_unbalanced_i_and_q_is_no_other_signal(turns):
    samples = turned(signal(size=3000, sps=8), turns)
    result = heard(noisy(samples + 0.1 * samples.conj(), 32, 8))
    assert (names(result), result.warnings, result.mirrored) == (["f"], [], False)


@pytest.mark.parametrize("channels", [1, 2])
def test_nor_are_the_harmonics_of_clipped_audio(channels):
    audio = np.sign(signal(preset="voice", sample_rate=16_000))
    result = heard(np.outer(audio, np.ones(channels)), sample_rate=16_000)
    assert (names(result), result.warnings) == (["f"], [])


def test_but_two_signals_in_step_to_either_side_are():
    both = added(turned(signal("up", sps=8), 0.2), turned(signal("down", sps=8), -0.2))
    for name, carrier in ("up", 2), ("down", -2):
        assert names(heard(both, sample_rate=10, carrier=carrier)) == [name]


def test_a_signal_that_comes_into_a_band_of_noise():
    """The band has long been tried in vain by then."""
    hiss = oaconvolve(noise(400_000, 0.35), firwin(99, 0.7 / 4, fs=1), "same")
    assert names(heard(added(hiss, np.pad(signal(modulation="qpsk"), (300_000, 0))))) == ["f"]


@pytest.mark.parametrize(
    "places",
    [
        [(4, 0), (4, 0), (2.5, 0.2), (4, 0.03), (9, 0)],
        # The demodulator would lock on each, and hear only the first.
        [(4, 0), (4.02, 0), (4, 0.005), (4.02, 0)],
        # The first one's window ends after the second.
        [(40, 0), (2, 0), (9, 0)],
    ],
)
def test_signals_that_follow_one_another_are_all_taken(places):
    modulations = cycle(["qam16", "qpsk"])
    parts = [
        turned(signal(str(n), sps=sps, modulation=next(modulations)), turns)
        for n, (sps, turns) in enumerate(places)
    ]
    result = heard(noisy(np.concatenate(parts), 25))
    assert (sorted(names(result)), result.warnings) == (list(map(str, range(len(places)))), [])


def test_a_nearer_signal_that_is_not_ours_is_passed_over():
    ours = np.pad(turned(signal(sps=8), 0.35), (300_000, 0))
    result = heard(noisy(added(ours, stranger(len(ours))), 25))
    assert (names(result), result.warnings) == (["f"], [])


def test_the_mixer_follows_a_carrier_that_leaves_the_filters(tmp_path):
    result = heard(noisy(turned(signal(size=40_000), 0, 1e-6 / 16), 22), sample_rate=4000)
    assert (names(result), result.locks, result.repaired) == (["f"], 1, 0)
    assert (result.drift, result.drift_hz_per_s) == (1e-6, 1)


def wobbling(samples):
    return samples * np.exp(2j * np.sin(np.arange(len(samples)) / 123))


def cut_by_the_edge(samples):
    return oaconvolve(turned(samples, 0.42), firwin(301, 0.49, fs=1), "same")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda z: noisy(z, 8), "the noise is too strong: Es/N0 is about [789] dB"),
        (lambda z: echoed(z, 0.5j, 4 * 90), "an echo of about -[567] dB, 90 symbols late"),
        (lambda z: turned(z, -0.03, 2e-5 / 16), r"drifts by \+(19|20).* Hz a second"),
        (wobbling, "its carrier wanders by"),
        (cut_by_the_edge, "edge of .* band.*; retune"),
        (lambda z: stranger(len(z), (1, -1, 1j, -1j)), "of 1000.* Bd at .*, but no markers"),
        (lambda z: turned(np.ones(len(z)), 0.1), "nothing in it has a symbol rate"),
        (lambda z: noise(len(z), 1), "noise alone"),
    ],
)
def test_a_failure_names_its_cause(change, cause):
    assert re.search(cause, names(heard(noisy(change(signal(size=3000)), 30), sample_rate=4000)))


@pytest.mark.slow
def test_memory_does_not_grow_with_the_recording(tmp_path):
    peaks = []
    for size in 1, 100_000, 300_000:
        (tmp_path / "f").write_bytes(np.random.default_rng(0).bytes(size))
        send(tmp_path / "f", tmp_path / "s.ci8")
        tracemalloc.start()
        assert heard(tmp_path / "s.ci8", sps=4)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.1 * peaks[1]
