"""Ctrl-C, `kill` and a closed terminal lose nothing that has come down the pipe."""

import os
import signal
import subprocess
import sys
from pathlib import Path
from threading import Event, Thread

import pytest

from gdmux.files import TERMINATING
from gdmux_cli import stopping
from gdmux_sdr.recordings.files import read_signal

CONTENT = bytes(range(256)) * 2
FRAMES = "0 1 1 0 1 0 0 0 1 0 1 1 0 0 1\n" * 3


@pytest.fixture
def usual_ctrl_c():
    """A test run in the background has it ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def recorder(usual_ctrl_c):
    """Writes a file into a new pipe, presses Ctrl-C, and leaves the pipe open."""
    done = Event()

    def record(data):
        with open("pipe", "wb", buffering=0) as pipe:
            pipe.write(data)
            os.kill(os.getpid(), signal.SIGINT)
            done.wait()

    def start(name, size=None):
        os.mkfifo("pipe")
        Thread(target=record, args=[Path(name).read_bytes()[:size]], daemon=True).start()

    yield start
    done.set()


def test_ctrl_c_keeps_a_file_that_has_only_just_come(gdmux, recorder):
    Path("f").write_bytes(CONTENT)
    gdmux("send f -o s.wav --guard 4")
    recorder("s.wav")
    assert "intact" in gdmux("receive pipe --from wav --guard 4 -o out", status=130).stdout
    assert [path.read_bytes() for path in Path("out").iterdir()] == [CONTENT]


def test_ctrl_c_keeps_the_frames(gdmux, recorder):
    gdmux("modulate -o s.cu8", input=FRAMES)
    recorder("s.cu8")
    gdmux("demodulate pipe --from cu8 -o out.txt", status=130)
    assert Path("out.txt").read_text() == FRAMES


def test_ctrl_c_still_tells_why_nothing_came(gdmux, recorder):
    gdmux("modulate -o s.cu8 --sps 5", input=FRAMES)
    recorder("s.cu8")
    assert "leave out --sps" in gdmux("receive pipe --from cu8 -o out --sps 4", status=130).stderr


def test_a_file_ends_where_it_is(tmp_path):
    (file := tmp_path / "s.ci8").write_bytes(bytes(1 << 20))
    blocks = read_signal(file, "ci8", stop := Event()).blocks
    assert len(next(blocks)) < 1 << 19
    stop.set()
    assert list(blocks) == []


def test_a_second_ctrl_c_does_not_wait(usual_ctrl_c, monkeypatch):
    monkeypatch.setattr(stopping, "_SAME_REQUEST_SECONDS", -1)
    survived = []

    def press_twice():
        with stopping.deferred() as stop:
            for _ in range(2):
                signal.raise_signal(signal.SIGINT)
                survived.append(stop.is_set())

    with pytest.raises(KeyboardInterrupt):
        press_twice()
    assert survived == [True]


@pytest.mark.slow
@pytest.mark.parametrize("number", TERMINATING)
def test_a_signal_saves_what_there_is_of_a_file(gdmux, number):
    Path("f").write_bytes(CONTENT * 40)
    gdmux("send f -o s.cf32 --guard 4")
    with subprocess.Popen(
        [sys.executable, "-m", "gdmux_cli", *"receive - --from cf32 --guard 4 -o out".split()],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as process:
        # More than a pipe holds, so the command has begun once this returns.
        process.stdin.write(Path("s.cf32").read_bytes()[:1_400_000])
        process.stdin.flush()
        process.send_signal(number)
        assert process.wait() == 128 + number
    assert os.listdir("out") == ["f.partial"]
    kept = Path("out/f.partial").read_bytes()
    assert (len(kept), kept[: 24 * 512], kept[-512:]) == (40 * 512, CONTENT * 24, bytes(512))
