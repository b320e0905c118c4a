import json
from functools import cache

import numpy as np
import pytest

from gdmux import GdmuxError, Scheme
from gdmux.words import to_words
from gdmux_boards import protocol
from gdmux_boards.gateware.system import System
from gdmux_hdl.verilog import interfaces
from gdmux_hdl.verilog.convert import convert
from gdmux_sim.bench.runner import run_cocotb
from gdmux_sim.simulators import builds

pytestmark = pytest.mark.slow

SCHEME = Scheme()


@cache
def simulator(clock_hz):
    system = System(protocol.Info("test", SCHEME, None, clock_hz, ""))
    design = convert(interfaces.clocked(system), "system")
    return builds.build_for_cocotb(design.text, "system", builds.choose(None))


def exchange(mhz, error, folder):
    users = np.random.default_rng(0).integers(0, 2, (24, 15))
    users[0], users[1] = 0, 1
    request = b"".join(word.to_bytes(2, "little") for word in to_words(users, [1] * 15))
    reply = b"".join(w.to_bytes(3, "little") for w in to_words(SCHEME.encode(users), SCHEME.widths))
    case = {
        "clock_hz": mhz * 10**6,
        "baud": protocol.BAUD * (1 + error),
        "request": list(protocol.frame(7, protocol.Command.ENCODE, request)),
        "reply": list(protocol.frame(7, protocol.Command.ENCODE | protocol.REPLY, reply)),
    }
    (folder / "case.json").write_text(json.dumps(case))
    run_cocotb(simulator(mhz * 10**6), "system", "benches.uart", folder)
    return (folder / "results.xml").read_text()


@pytest.mark.parametrize("error", [-0.02, 0.02])
@pytest.mark.parametrize("mhz", [12, 30, 75])
def test_back_to_back_bytes_at_2_percent(mhz, error, tmp_path):
    assert "a_packet_back_to_back" in exchange(mhz, error, tmp_path)


def test_10_percent_is_too_much(tmp_path):
    with pytest.raises(GdmuxError, match="tests failed"):
        exchange(12, 0.1, tmp_path)
