import csv
import json
from pathlib import Path

import pytest

from gdmux.ber.model import ModelEngine
from support import slowly

KEYS = {"ebn0_db", "frames", "line_errors", "frame_errors", "bit_errors", "line_error_theory"}


@pytest.mark.parametrize("engine", ["model", *slowly(["rtl"], ["board --port sim"])])
def test_points(gdmux, engine):
    result = gdmux("ber --ebn0 4:8:2 --frames 5000 --seed 1 --json --engine", engine)
    points = json.loads(result.stdout)["points"]
    assert [(point["ebn0_db"], point["frames"]) for point in points] == [
        (4, 5000),
        (6, 5000),
        (8, 5000),
    ]
    for point in points:
        assert KEYS <= set(point)
        assert point["line_errors"] / 5000 == pytest.approx(point["line_error_theory"], abs=0.025)


def test_a_range_in_matlabs_order_is_pointed_out(gdmux):
    result = gdmux("ber --frames 10 --json --ebn0 0:2:10")
    assert [point["ebn0_db"] for point in json.loads(result.stdout)["points"]] == [0]
    assert "from 0 to 2 in steps of 10, which is 1 point" in result.stderr
    assert "write 0:10:2" in result.stderr
    assert "write -10:10:2" in gdmux("ber --frames 10 --ebn0 -10:2:10").stderr
    assert "write 4:10:2" in gdmux("ber --ebn0 4:2:10", status=2).stderr
    assert "Warning" not in gdmux("ber --frames 10 --ebn0 0:10:2,-4:0:2,3:3:1").stderr


def test_every_kind_of_output(gdmux):
    outputs = "-o r.json -o r.csv -o r.png -o r.svg"
    table = gdmux("ber --ebn0 -2,30 --modulation bpsk --frames 1000", outputs).stdout
    report = json.loads(Path("r.json").read_text())
    rows = list(csv.DictReader(Path("r.csv").read_text().splitlines()))
    assert "< 3.68e-03" in table
    assert (report["format_version"], rows[0]["format_version"]) == (1, "1")
    assert [int(row["bit_errors"]) for row in rows] == [p["bit_errors"] for p in report["points"]]
    assert Path("r.png").read_bytes().startswith(b"\x89PNG")
    assert "<svg" in Path("r.svg").read_text()


def test_a_guard_and_a_channel_add_columns_after_the_others(gdmux):
    gdmux("ber --ebn0 14 --frames 100 -o plain.csv")
    flags = "--guard 4 --channel rayleigh --ebn0 14,50 --frames 1000 -o r.csv -o r.svg"
    table = gdmux("ber", flags).stdout
    (plain,) = csv.DictReader(Path("plain.csv").read_text().splitlines())
    row, _ = csv.DictReader(Path("r.csv").read_text().splitlines())
    added = ["guard", "frame_error_theory", "bit_error_theory", "coded_tdm_bit_error"]
    assert list(row) == [*plain, *added, "channel", "duty"]
    assert "Rayleigh fading" in table
    assert f"{float(row['coded_tdm_bit_error']):.2e}" in table


def test_the_hardware_refuses_a_channel_before_it_is_opened(gdmux):
    result = gdmux("ber --port no-such-port --channel pulsed", status=2)
    assert "use --engine model" in result.stderr


def test_ctrl_c_keeps_the_finished_points(gdmux, monkeypatch):
    count = ModelEngine.count

    def interrupted(self, sigma, seed, frames):
        if sigma < 0.15:
            raise KeyboardInterrupt
        return count(self, sigma, seed, frames)

    monkeypatch.setattr(ModelEngine, "count", interrupted)
    report = json.loads(gdmux("ber --ebn0 0,2,20 --frames 100 --json -o r.json", status=130).stdout)
    assert ([point["ebn0_db"] for point in report["points"]], report["complete"]) == ([0, 2], False)
    assert json.loads(Path("r.json").read_text()) == report


@pytest.mark.slow
def test_figures(gdmux):
    gdmux("figures --frames 2000 -o out")
    names = {"constellation", "figure4", "figure5", "figure6", "figure7", "gdm_vs_tdm"}
    names.add("guard_gain")
    assert {
        path.stem for path in Path("out").glob("*.png") if path.stat().st_size > 10_000
    } == names
