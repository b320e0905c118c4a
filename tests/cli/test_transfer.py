import json
import random
from pathlib import Path

import pytest

from gdmux import Scheme
from gdmux_sim.measurements.transfer import transfer
from support import slowly


@pytest.fixture
def files(tmp_path):
    rng = random.Random(0)
    paths = [tmp_path / f"user {number}.bin" for number in range(15)]
    for number, path in enumerate(paths):
        path.write_bytes(rng.randbytes(number * 9) + bytes(number % 3))
    return paths


@pytest.mark.parametrize(
    "options",
    [
        "",
        *slowly(["--arch serial --format packed"], ["--simulator verilator"]),
        *slowly(["--modulation qpsk"], ["--port sim"]),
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


@pytest.mark.slow
@pytest.mark.parametrize("options", ["", "--port sim"])
def test_run_reports_each_users_errors(gdmux, files, options):
    users = json.loads(gdmux("run", *files, "-o out --ebn0 8 --json", options).stdout)["users"]
    for path, user in zip(files, users, strict=True):
        sent, received = (int.from_bytes(p.read_bytes()) for p in (path, Path("out", path.name)))
        assert user["bit_errors"] == (sent ^ received).bit_count()
    assert users[-1]["bit_errors"] > 0


def test_run_fails_on_broken_hardware_and_writes_nothing(gdmux, files, monkeypatch):
    from faults import FAULTS
    from gdmux_sim.measurements.transfer import export as sound

    monkeypatch.setattr(
        "gdmux_sim.measurements.transfer.export",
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
        ([*files, "--guard 4 -o out"], "too many for 11 users; raise --users or lower --guard"),
        ([files[1], "-o ."], "is an input"),
        ([files[1], Path("twin", files[1].name), "-o out"], "would both be written"),
        (["absent -o out"], "does not exist"),
        (["huge -o out"], "limit of 64 MiB"),
    ):
        assert message in gdmux("run", *arguments, status=2).stderr


@pytest.mark.parametrize(
    "options",
    [
        "--users 7 --guard 2",
        *slowly(["--users 5 --guard 2 --ebn0 15"], ["--guard 4 --arch serial"]),
        *slowly(["--users 127 --guard 9"]),
    ],
)
def test_run_with_a_guard(gdmux, files, options):
    chosen = [files[1], files[5], files[7]]
    gdmux("run", *chosen, "-o out", options)
    assert all(Path("out", path.name).read_bytes() == path.read_bytes() for path in chosen)


@pytest.mark.parametrize("users", [3, 7, 31, 127, 255])
def test_symbols_of_any_width_across_several_blocks(users, tmp_path):
    scheme, data = Scheme(users, guard=1), random.Random(1).randbytes(20_000)
    (tmp_path / "long").write_bytes(data)
    seen = []

    def carrier(blocks, frames):
        seen.extend(blocks)
        assert sum(map(len, seen)) == frames
        return seen

    transfer([tmp_path / "long"], scheme, tmp_path / "out", carrier, exact=True)
    assert (tmp_path / "out" / "long").read_bytes() == data
    number, m = int.from_bytes(data, "little"), scheme.field.m
    assert seen[0][:9, 0].tolist() == [(number >> (m * t)) % 2**m for t in range(9)]
    assert len(seen) > 1
