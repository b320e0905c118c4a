"""The compiled demodulator's cache costs only time, whatever has become of it."""

import tempfile

import numba
import numpy as np
import pytest

from gdmux.radio import demodulator
from gdmux.radio.channel import Impairments
from gdmux.radio.compiling import entry_point
from on_air import signal, waveform_of


def tripled(value):
    return 3 * value


def runs():
    return entry_point(tripled, (numba.int64,), "key")(14) == 42


@pytest.fixture
def kept(tmp_path, monkeypatch):
    monkeypatch.setenv("GDMUX_CACHE", str(tmp_path / "cache"))
    assert runs()
    (file,) = (tmp_path / "cache/modem").iterdir()
    return file


def test_a_sound_cache_is_used_and_a_damaged_one_is_made_again(kept):
    sound, made = kept.read_bytes(), kept.stat().st_ino
    assert runs()
    assert kept.stat().st_ino == made
    code = sound.index(b"tripled", len(sound) // 2)
    for damaged in b"", sound[:-99], sound[:code] + bytes(64) + sound[code + 64 :]:
        kept.write_bytes(damaged)
        assert runs()
        assert kept.read_bytes() != damaged


@pytest.mark.parametrize("blocked", ["the file", "the folder", "the scratch folder"])
def test_a_cache_that_cannot_be_written(kept, monkeypatch, blocked):
    """Permissions do not hold for root, so something else stands in the way."""
    if blocked == "the file":
        kept.unlink()
        kept.mkdir()
    elif blocked == "the folder":
        monkeypatch.setenv("GDMUX_CACHE", str(kept / "below"))
    else:
        monkeypatch.setattr(tempfile, "tempdir", str(kept / "below"))
    assert runs()


@pytest.mark.slow
@pytest.mark.parametrize("taps", [0, 4])
def test_without_the_compiler_the_points_are_the_same(monkeypatch, taps):
    waveform, rng = waveform_of(interval=13), np.random.default_rng(0)
    heard = Impairments(0.05, level_db=3, dc=0.3).apply(signal(waveform, 4, rng)[1], 0.05, rng)
    compiled = demodulator.DemodulatorModel(waveform, taps).feed(heard)
    assert compiled.locked[-1]
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    monkeypatch.setattr(demodulator, "_compiled", demodulator._compiled.__wrapped__)
    assert np.array_equal(demodulator.DemodulatorModel(waveform, taps).feed(heard), compiled)
