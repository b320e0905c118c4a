"""The host code against the simulated board, over a line that misbehaves."""

import doctest
from random import Random

import numpy as np
import pytest

from gdmux import GdmuxError, InputError, Scheme
from gdmux.link.modem import Modem
from gdmux_boards import Connection, connect, protocol
from gdmux_boards.host import connection
from gdmux_boards.host.connection import BoardEngine
from gdmux_boards.host.simulated import simulated_board
from gdmux_boards.protocol import Command
from gdmux_hdl.multiplex import parallel
from gdmux_sim.measurements.rtl_engine import RtlEngine, request_word
from rates import assert_agrees_with_theory

SCHEME = Scheme()
USERS = np.random.default_rng(0).integers(0, 2, (6, 15))


class Line:
    """A port that passes the next write, or the next read, through a fault."""

    def __init__(self, port):
        self.port, self.outgoing, self.incoming = port, [], []

    def __getattr__(self, name):
        return getattr(self.port, name)

    def write(self, data):
        self.port.write(self.outgoing.pop(0)(data) if self.outgoing else data)

    def read(self, seconds):
        data = self.port.read(seconds)
        return self.incoming.pop(0)(data) if data and self.incoming else data


@pytest.fixture(scope="module")
def port():
    simulated = simulated_board(SCHEME, "qam16")
    yield simulated
    simulated.close()


@pytest.fixture
def line(port):
    return Line(port)


@pytest.fixture
def board(line, monkeypatch):
    """With the same sequence numbers in each run: they decide which bytes are escaped."""
    monkeypatch.setattr("secrets.randbelow", lambda _: 0)
    return Connection(line)


def test_it_describes_itself_and_passes(board, port):
    assert (board.info.board, board.info.scheme, board.info.modulation) == ("sim", SCHEME, "qam16")
    assert len(board.info.identity) == 16
    board.selftest()
    assert port.leds == {"passed": True, "failed": False}
    assert board.verify() > 2000
    assert board.encode(USERS[0]).tolist() == SCHEME.encode(USERS[0]).tolist()
    assert board.decode([3, 0, 0, 0, 0]).error
    assert board.retries == 0


def test_the_docstrings_examples(line):
    # They share the simulated board that is running already.
    line.close = lambda: None
    failed, tried = doctest.testmod(connection, extraglobs={"connect": lambda _: Connection(line)})
    assert tried > failed == 0
    public = [member for name, member in vars(Connection).items() if not name.startswith("_")]
    assert all(">>>" in member.__doc__ for member in [*public, connect])


def test_bytes_that_need_escaping(board):
    values = [0xC0, 0xDB, 0xDC, 0xDD]
    words = np.array([low | ((high % 128) << 8) for low in values for high in values])
    users = (words[:, None] >> np.arange(15)) & 1
    assert np.array_equal(board.run(users), users)
    assert board.retries == 0


FAULTS = {
    "corrupted": lambda at: lambda data: data[:at] + bytes([data[at] ^ 0x14]) + data[at + 1 :],
    "lost": lambda at: lambda data: data[:at] + data[at + 1 :],
    "repeated": lambda at: lambda data: data[: at + 1] + data[at:],
}


@pytest.mark.parametrize("direction", ["outgoing", "incoming"])
@pytest.mark.parametrize("kind", FAULTS)
def test_a_bad_byte_anywhere_is_retried(board, line, direction, kind):
    for at in range(21 if direction == "outgoing" else 27):
        getattr(line, direction).append(FAULTS[kind](at))
        assert np.array_equal(board.encode(USERS), SCHEME.encode(USERS))
    assert board.retries >= 19


def test_a_repeated_escape_needs_no_retry(board, line):
    board._exchange._sequence = protocol.END - 1
    line.outgoing.append(FAULTS["repeated"](1))
    assert np.array_equal(board.encode(USERS), SCHEME.encode(USERS))
    assert board.retries == 0


def test_noise_at_start_up(line):
    for seed in range(5):
        noise = Random(seed).randbytes(700)
        line.outgoing.append(noise.__add__)
        line.incoming.append(noise.__add__)
        assert Connection(line).info.scheme == SCHEME


def test_frames_are_counted_once_whatever_happens(board, line, port):
    clean = board.ber([8], frames=9000, seed=3)

    def reset_in_mid_run(data):
        port.write(data)
        port.read(0.002)
        port.reset()
        return b""

    late = []
    line.outgoing += [lambda data: data, reset_in_mid_run, lambda data: data * 2]
    line.incoming += [lambda data: late.append(data) or b"", lambda data: late[0] * 2 + data]
    assert board.ber([8], frames=9000, seed=3) == clean
    assert board.retries >= 2


def test_a_long_measurement_that_was_abandoned_does_not_block_the_board(line, port):
    port.write(
        protocol.frame(1, Command.MEASURE, request_word(0, 0, 2**24 - 1).to_bytes(9, "little"))
    )
    port.read(0.002)
    board = Connection(line)
    assert board.ber([30], frames=100)[0]["frames"] == 100


def test_the_mux_and_demux_are_free_after_an_abandoned_measurement(board, port):
    noisy = board.run(USERS, ebn0_db=0, seed=2)
    request = request_word(0, 4000, 2**24 - 1).to_bytes(9, "little")
    port.write(protocol.frame(1, Command.MEASURE, request))
    port.read(0.002)
    assert np.array_equal(board.run(USERS), USERS)
    board.selftest()
    assert np.array_equal(board.run(USERS, ebn0_db=0, seed=2), noisy)


def test_a_dead_line_ends_in_an_error(board, line):
    line.outgoing += [lambda data: b""] * 6
    with pytest.raises(GdmuxError, match="stopped answering"):
        board.selftest()
    line.incoming += [FAULTS["lost"](4)] * 6
    with pytest.raises(GdmuxError, match="arrive damaged"):
        board.selftest()


def reply_to(port, command, payload):
    port.write(protocol.frame(9, command, payload))
    return protocol.unframe(port.read(0.03).strip(b"\xc0"))


def test_requests_outside_the_protocol(port):
    assert reply_to(port, 0x55, b"abc") == (9, 0xD5, b"")
    assert reply_to(port, Command.ENCODE, b"\0") == (9, 0x82, b"")
    assert len(reply_to(port, Command.ENCODE, bytes(504))[2]) == 756
    assert reply_to(port, Command.ENCODE, bytes(505)) is None


@pytest.mark.slow
def test_the_chips_counts_agree_with_theory_and_with_the_rtl_engine(board):
    engine = BoardEngine(board)
    assert_agrees_with_theory(engine, 60_000)
    assert engine.count(0.2, 5, 2000) == RtlEngine(SCHEME, Modem()).count(0.2, 5, 2000)


@pytest.mark.slow
def test_users_frames_through_the_noisy_link(board):
    users = np.random.default_rng(1).integers(0, 2, (1500, 15))
    assert np.array_equal(board.run(users, ebn0_db=30), users)
    noisy = board.run(users, ebn0_db=8, seed=1)
    assert 0.12 < (noisy != users).any(axis=1).mean() < 0.2
    assert np.array_equal(board.run(users, ebn0_db=8, seed=1), noisy)


@pytest.mark.parametrize(
    ("broken", "wrong"),
    [("mux", "wrong line symbols and recovered bits"), ("demux", "wrong recovered bits")],
)
@pytest.mark.slow
def test_a_fault_lights_the_fail_led(broken, wrong, monkeypatch):
    def swapped(network):
        return network._replace(outputs=(*network.outputs[1::-1], *network.outputs[2:]))

    mux, (demux, checks) = parallel.mux_netlist(SCHEME, 1), parallel.demux_netlists(SCHEME, 1)
    if broken == "mux":
        monkeypatch.setattr(parallel, "mux_netlist", lambda *_: swapped(mux))
    else:
        monkeypatch.setattr(parallel, "demux_netlists", lambda *_: (swapped(demux), checks))
    port = simulated_board(SCHEME, None)
    with Connection(port) as board:
        assert port.leds == {"passed": False, "failed": True}
        with pytest.raises(GdmuxError, match=wrong):
            board.selftest()
        with pytest.raises(GdmuxError, match=f"mismatch in the board's {broken}"):
            board.verify()
        with pytest.raises(InputError, match="no noisy link"):
            board.ber([5], frames=10)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scheme", "modulation"),
    [(Scheme(63, format="packed"), "psk8"), (Scheme(3, format="full"), "bpsk")],
    ids=str,
)
def test_other_schemes(scheme, modulation):
    with connect("sim", scheme, modulation=modulation) as board:
        assert board.info.scheme == scheme
        board.selftest()
        assert board.verify() > 2000
        assert_agrees_with_theory(BoardEngine(board), 30_000)
