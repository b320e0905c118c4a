"""`send`, `receive`, `modulate` and `demodulate`, called from Python."""

import json
import subprocess
import sys
from pathlib import Path
from threading import Event

import numpy as np
import pytest

from gdmux import InputError
from gdmux_sdr import demodulate, modulate, receive, send

FRAMES = np.random.default_rng(0).integers(0, 16, (200, 11))


@pytest.fixture(autouse=True)
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.bin").write_bytes(bytes(range(256)) * 2)


@pytest.fixture(scope="module")
def signal():
    return modulate(FRAMES, guard=4).signal


def test_they_do_what_the_commands_do_in_silence(gdmux, capfd):
    sent = send("a.bin", "ours.cf32", guard=np.int64(4), sample_rate=8000)
    received = receive("ours.cf32", "out", guard=4, soft=True)
    assert capfd.readouterr() == ("", "")
    gdmux("send a.bin -o theirs.cf32 --guard 4")
    assert Path("theirs.cf32").read_bytes() == Path("ours.cf32").read_bytes()
    assert Path("ours.cf32").read_bytes() == send(["a.bin"], guard=4).signal.tobytes()
    assert (sent.signal, sent.seconds) == (None, Path("ours.cf32").stat().st_size / 8 / 8000)
    printed = gdmux("receive ours.cf32 -o again --guard 4 --soft --json").stdout
    assert json.loads(printed) == received.describe()
    assert received
    assert Path("out/a.bin").read_bytes() == Path("a.bin").read_bytes()


@pytest.mark.parametrize(
    "form",
    [
        lambda z: z.astype(complex) * 1e-6,
        lambda z: np.stack([z.real, z.imag]).T.astype(np.float16),
        lambda z: np.rint(z.view(np.float32).reshape(-1, 2) * 127 + 127.5).astype(np.uint8),
    ],
)
@pytest.mark.filterwarnings("error")
def test_arrays_of_any_type_and_scale(signal, form):
    heard = demodulate(form(signal), guard=4, strict=True)
    assert heard
    assert np.array_equal(heard.users, FRAMES)


def test_the_arrays_hold_what_the_files_do(signal):
    slipped = np.delete(signal, np.s_[-9000:-8996])
    heard = demodulate(slipped, guard=4, strict=True)
    written = demodulate(slipped, "frames.npy", flags="flags.txt", guard=4)
    assert (bool(heard), bool(written), written.users) == (False, True, None)
    assert np.array_equal(np.load("frames.npy"), heard.users)
    assert heard.flags.tolist() == list(map(tuple, np.loadtxt("flags.txt", int)))
    assert heard.flags["doubtful"].sum() == heard.doubtful > 0


def test_a_failure_is_a_result_and_leaves_no_file(signal):
    (stop := Event()).set()
    heard = demodulate(signal, flags="flags.txt", guard=4, stop=stop)
    assert not heard
    assert heard.failure == "no frames in the array: it holds no samples"
    assert (heard.users.shape, heard.flags.shape) == ((0, 11), (0,))
    assert [path.name for path in Path().iterdir()] == ["a.bin"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: send([]), "no files"),
        (lambda: send([Path("a.bin")] * 2), "would both arrive as a.bin"),
        (lambda: send("a.bin", "a.bin", to="cf32"), "is an input"),
        (lambda: send("a.bin", "s", to="mp3"), "kind of signal must be one of"),
        (lambda: send("a.bin", to="wav"), "needs one"),
        (lambda: send("a.bin", soft=True), "no option soft, only preset"),
        (lambda: send("a.bin", sps="4"), "sps must be a number"),
        (lambda: modulate([0, 1]), "a frame has 15 user values"),
        (lambda: modulate(np.zeros((0, 15), int)), "holds no frames"),
        (lambda: modulate([0] * 15, from_="npy"), "frames are an array"),
        (lambda: demodulate([1j], from_="cf32"), "signal is an array"),
        (lambda: demodulate([1j], to="npy"), "need one"),
        (lambda: demodulate([1j], soft="no"), "true or false"),
        (lambda: demodulate([1j], correct=1), "needs --guard"),
        (lambda: demodulate("a.bin", "a.bin", from_="cu8"), "is an input"),
        (lambda: receive([1j], "out", guard=0, soft=True), "need a guard"),
        (lambda: receive(np.zeros((2, 99)), "out"), "99 channels"),
        (lambda: receive(b"bytes", "out"), "an array of numbers"),
        (lambda: receive([[1], [1, 2]], "out"), "rows differ"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(InputError, match=message):
        call()
    assert [(path.name, path.stat().st_size) for path in Path().iterdir()] == [("a.bin", 512)]


@pytest.mark.slow
def test_no_command_waits_for_the_radio_to_be_imported():
    code = "import sys, gdmux_cli.group; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "gdmux_sdr" in loaded
    assert not {"gdmux_sdr.frames", "gdmux.link.framing", "scipy.signal", "numba"} & set(loaded)
