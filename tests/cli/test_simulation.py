import json
import random
from pathlib import Path

import pytest

from support import EXAMPLE_1


@pytest.fixture
def files(tmp_path):
    rng = random.Random(0)
    paths = [tmp_path / f"user {number}.bin" for number in range(15)]
    for number, path in enumerate(paths):
        path.write_bytes(rng.randbytes(number * 9) + bytes(number % 3))
    return paths


@pytest.mark.parametrize("arch", ["parallel", "serial"])
def test_demo(gdmux, arch):
    text = gdmux("demo --arch", arch).stdout
    for line in ("1 0 0 7 0 6 6 7 0 6 7 6 7 7 6", "1 0 7 6 7\n", "1 11 9 14 13", "1 11\n", "PASS"):
        assert line in text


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


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--arch serial --format packed",
        "--simulator verilator",
        "--modulation qpsk",
        "--port sim",
    ],
)
def test_run_returns_15_files_byte_for_byte(gdmux, files, options):
    gdmux("run", *files, "-o out", options)
    assert [Path("out", path.name).read_bytes() for path in files] == [
        p.read_bytes() for p in files
    ]


def test_run_across_several_blocks_with_idle_users(gdmux):
    Path("long").write_bytes(random.Random(1).randbytes(4500))
    Path("short").write_bytes(b"x" * 2048)
    gdmux("run long short --users 5 -o out")
    assert all(
        Path("out", name).read_bytes() == Path(name).read_bytes() for name in ("long", "short")
    )


@pytest.mark.parametrize("options", ["", "--port sim"])
def test_run_reports_each_users_errors(gdmux, files, options):
    users = json.loads(gdmux("run", *files, "-o out --ebn0 8 --json", options).stdout)["users"]
    for path, user in zip(files, users, strict=True):
        sent, received = (int.from_bytes(p.read_bytes()) for p in (path, Path("out", path.name)))
        assert user["bit_errors"] == (sent ^ received).bit_count()
    assert users[-1]["bit_errors"] > 0


def test_run_fails_on_broken_hardware_and_writes_nothing(gdmux, files, monkeypatch):
    from faults import FAULTS
    from gdmux_sim import transfer

    sound = transfer.export
    monkeypatch.setattr(
        transfer,
        "export",
        lambda e, o: FAULTS["wrong constant"]() if e.name == "mux" else sound(e, o),
    )
    assert "wrong bits" in gdmux("run", *files, "-o out", status=1).stderr
    assert not list(Path("out").iterdir())


def test_run_refuses(gdmux, files):
    Path("twin").mkdir()
    Path("twin", files[1].name).write_text("other")
    with Path("huge").open("wb") as file:
        file.truncate(1 << 30)
    for arguments, message in (
        ([*files, "--users 5 -o out"], "too many for 5 users"),
        ([files[1], "-o ."], "is an input"),
        ([files[1], Path("twin", files[1].name), "-o out"], "would both be written"),
        (["absent -o out"], "does not exist"),
        (["huge -o out"], "limit of 64 MiB"),
    ):
        assert message in gdmux("run", *arguments, status=2).stderr


def test_prove(gdmux):
    assert gdmux("prove squarer").stdout.count("proved: ") == 4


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
