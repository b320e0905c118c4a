import json
from pathlib import Path

import pytest

from support import EXAMPLE_1


@pytest.mark.parametrize("options", ["", "--arch serial --format packed"])
def test_sim_answers_as_encode_and_decode_do(gdmux, options):
    frames = f"{EXAMPLE_1}\n{'1' * 15}\n"
    line = gdmux("sim mux --input -", options, input=frames).stdout
    assert line == gdmux("encode", options.removeprefix("--arch serial"), input=frames).stdout
    assert (
        gdmux("sim demux --input -", options, input=line).stdout.split()[:15] == EXAMPLE_1.split()
    )


def test_sim_reports_and_writes_waves(gdmux):
    report = json.loads(gdmux("sim multiplier --poly 11 --waves --seed 4 --json").stdout)
    assert report["passed"]
    assert report["words"] > 64
    assert "$enddefinitions" in Path("gdmux_multiplier.vcd").read_text()
    assert "error flag" in gdmux("sim demux --input -", input="3 0 7 6 7").stderr


@pytest.mark.parametrize(("simulator", "package"), [("icarus", "iverilog"), ("verilator", "g++")])
def test_a_missing_simulator_says_what_to_install(gdmux, monkeypatch, simulator, package):
    monkeypatch.setenv("PATH", "")
    assert f"apt install {package}" in gdmux("sim squarer --simulator", simulator, status=2).stderr


@pytest.mark.slow
def test_prove(gdmux):
    assert gdmux("prove squarer").stdout.count("proved: ") == 4


@pytest.mark.slow
def test_board_commands(gdmux):
    assert json.loads(gdmux("board info --port sim --json").stdout)["users"] == 15
    assert "PASS" in gdmux("board --port sim selftest").stdout
    assert gdmux("board encode --port sim", input=EXAMPLE_1).stdout == "1 0 7 6 7\n"
    assert gdmux("board decode --port sim", input="1 0 7 6 7").stdout == EXAMPLE_1 + "\n"
    gdmux("vectors demux --arch serial --frames 30 -o set")
    assert "all 30 frames" in gdmux("board verify --port sim --vectors set").stdout
    words = Path("set/expected.hex").read_text().split()
    Path("set/expected.hex").write_text("\n".join([*words[:7], "0001", *words[8:]]))
    assert "word 7" in gdmux("board verify --port sim --vectors set", status=1).stderr
