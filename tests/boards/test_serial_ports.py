"""pyserial, on pseudo-terminals that the tests open themselves."""

import errno
import json
import os
import select
import shutil
import sys
import threading
from contextlib import contextmanager

import pytest
import serial

import survey
from gdmux import GdmuxError, InputError, Scheme
from gdmux_boards import connect, protocol
from gdmux_boards.host import ports
from gdmux_boards.host.simulated import simulated_board
from support import ROOT, shell


@contextmanager
def device(answer):
    """A serial port whose far end gives `answer(bytes)` for what it is sent."""
    master, slave = os.openpty()
    stop = threading.Event()

    def serve():
        while not stop.is_set():
            if select.select([master], [], [], 0.01)[0]:
                os.write(master, answer(os.read(master, 4096)))

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield os.ttyname(slave)
    finally:
        stop.set()
        thread.join()
        os.close(master)
        os.close(slave)


def answering_info(payload):
    def answer(data):
        sequence, command, _ = protocol.unframe(data.strip(b"\xc0"))
        return protocol.frame(sequence, command | protocol.REPLY, payload)

    return answer


@pytest.mark.slow
def test_the_simulated_board_behind_a_real_port(gdmux, monkeypatch):
    monkeypatch.setattr(ports.SerialPort, "slack", 5)
    chip = simulated_board(Scheme(5), "qam16")
    with device(lambda data: chip.write(data) or chip.read(0.01)) as name:
        assert gdmux("board encode --port", name, input="0 1 1 0 1").stdout == "1 11\n"
        assert "built for 5 users" in gdmux("board info --users 15 --port", name, status=2).stderr
    chip.close()


@pytest.mark.slow
def test_a_board_without_a_guard_answers_as_a_released_one():
    released = json.loads((ROOT / "tests/release/734122e/board.json").read_text())
    assert survey.conversation(simulated_board(Scheme(5), "qam16")) == released["learnt"]


@pytest.fixture(scope="module")
def released_host(tmp_path_factory):
    """Runs a command of release 734122e, which it takes from the project's history."""
    folder = tmp_path_factory.mktemp("released")
    packages = ("model", "hdl", "sim", "boards", "cli")
    archive = "git", "archive", "-o", folder / "source.tar", "734122e", *packages
    if not shutil.which("git") or shell(*archive, cwd=ROOT).returncode:
        pytest.skip("the project's history is not here")
    shell("tar", "xf", "source.tar", cwd=folder, check=True)
    path = os.pathsep.join(str(folder / package) for package in packages)
    environment = os.environ | {"PYTHONPATH": path}
    return lambda *words: shell(sys.executable, "-m", "gdmux_cli", *words, env=environment)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("guard", "status", "said"),
    [(0, 0, "hx8k-breakout"), (4, 1, "protocol version 2, and this gdmux version 1")],
)
def test_a_released_host_refuses_only_a_guarded_board(released_host, guard, status, said):
    info = protocol.Info("hx8k-breakout", Scheme(format="full", guard=guard), "qam16", 10**7, "")
    with device(answering_info(info.pack())) as name:
        result = released_host("board", "info", "--port", name)
    assert said in result.stdout + result.stderr
    assert result.returncode == status


GUARDED_INFO = protocol.Info("any", Scheme(guard=4), None, 10**7, "").pack()


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda data: b"", "no board answers"),
        (lambda data: data, "foreign bitstream"),
        (lambda data: b"login: ", "foreign bitstream"),
        (answering_info(b"other design"), "foreign bitstream"),
        (answering_info(b"GDMX\x09"), "protocol version 9"),
        (answering_info(GUARDED_INFO[:-1]), "foreign bitstream"),
        (answering_info(GUARDED_INFO[:-1] + b"\0"), "foreign bitstream"),
        (answering_info(GUARDED_INFO[:-1] + b"\x0f"), "foreign bitstream"),
    ],
)
def test_strangers(answer, message, monkeypatch):
    monkeypatch.setattr(ports.SerialPort, "slack", 0.1)
    with device(answer) as name, pytest.raises(GdmuxError, match=message):
        connect(name)


@pytest.mark.parametrize("refusal", [None, AttributeError, NotImplementedError, ValueError])
def test_low_latency_is_asked_for_and_may_be_refused(refusal, monkeypatch):
    asked = []

    def ask(port, low):
        asked.append(low)
        if refusal:
            raise refusal

    monkeypatch.setattr(serial.Serial, "set_low_latency_mode", ask, raising=False)
    info = protocol.Info("mock", Scheme(), None, 12_000_000, "00" * 8)
    with device(answering_info(info.pack())) as name, connect(name) as board:
        assert board.info == info
    assert asked == [True]


def test_no_such_port_and_not_a_port(tmp_path):
    with pytest.raises(InputError, match="no board at"):
        connect(str(tmp_path / "ttyUSB9"))
    (tmp_path / "file").write_text("kept")
    with pytest.raises(InputError, match="not a usable serial port"):
        connect(str(tmp_path / "file"))
    assert (tmp_path / "file").read_text() == "kept"


def test_a_busy_port():
    with device(lambda data: b"") as name, serial.Serial(name, exclusive=True):
        with pytest.raises(GdmuxError, match="is busy"):
            connect(name)


def test_no_permission(monkeypatch, tmp_path):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    # File modes do not stop root, who may be running the tests.
    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        with pytest.raises(GdmuxError, match=r"no permission.*dialout"):
            connect(str(tmp_path / "tty"))


def test_a_port_that_goes_away():
    with device(lambda data: b"") as name:
        port = ports.SerialPort(name)
    with pytest.raises(GdmuxError, match="unplugged"):
        port.read(1)
    port.close()
