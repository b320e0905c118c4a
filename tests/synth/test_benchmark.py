"""The benchmark's machinery. Its targets are for `make bench` to judge."""

import json
from dataclasses import replace

import pytest

from gdmux import Scheme
from gdmux_hdl.catalog.table import CORES
from gdmux_hdl.multiplex import parallel
from gdmux_synth.benchmark import measure, runner, suite
from gdmux_synth.benchmark.case import Target
from gdmux_synth.benchmark.targets import subjects
from gdmux_synth.reports import Area
from support import exported


@pytest.mark.slow
def test_a_run_gives_table_json_and_plot(gdmux, tmp_path):
    result = gdmux("bench mux --users 7 --stages 0,1 --family ice40 --seeds 1 -o out")
    combinational, row = json.loads((tmp_path / "out/bench.json").read_text())["rows"]
    plain = row["baseline"]
    assert 0 < row["luts"] <= plain["luts"]
    assert row["mbit_per_second"] == round(7 * min(row["estimated_mhz"], 275), 1)
    per_cell = [r["mbit_per_second"] / r["logic_cells"] for r in (row, plain)]
    assert abs(row["gain"] - per_cell[0] / per_cell[1]) < 0.01
    assert f" {row['luts']} " in result.stdout
    assert combinational["flip_flops"] >= row["flip_flops"]
    assert combinational["mhz"] > 0
    for name in ("bench.png", "stages.png"):
        assert (tmp_path / "out" / name).read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("core", "values", "family"),
    [
        ("mux", {}, "ice40"),
        ("demux", {"stages": 1}, "ice40"),
        ("mux", {"stages": 1}, "ecp5"),
        ("mux", {"stages": 1, "lut": 6}, "xc7"),
    ],
    ids=str,
)
def test_synthesis_keeps_the_compilers_sharing(core, values, family, tmp_path):
    """The demux's checks go with `err`, though they are kept LUTs too."""
    if core == "mux":
        network = parallel.mux_netlist(Scheme(), 1, **values)
    else:
        network, _ = parallel.demux_netlists(Scheme(), 1, **values)
    text = measure.harness(exported(core, "bare", **values).design)
    assert Area.of(measure.synthesise(text, family, tmp_path)).luts == network.luts


@pytest.mark.slow
def test_a_plain_matrix_that_would_not_route_is_only_counted(monkeypatch):
    family = replace(measure.FAMILIES["ice40"], most_plain_luts=3)
    monkeypatch.setitem(measure.FAMILIES, "ice40", family)
    text = measure.harness(exported("mux", "bare", users=7).design)
    result = measure.measure(text, "ice40", seeds=1, plain=True)
    assert result["luts"] > 3
    assert result["logic_cells"] is None


def test_each_kind_of_miss_is_reported():
    limits = {"luts": 27, "mhz": 275, "logic_cells": 42, "block_rams": 0, "lut_ratio": 2}
    target = Target(**limits, gain=1, elaboration_seconds=2)
    good = limits | {"gain": 1.01, "elaboration_seconds": 1.9}
    bad = {"luts": 28, "mhz": 274, "logic_cells": 43, "block_rams": 1, "lut_ratio": 1.9}
    assert runner.misses(good, target) == []
    for key, value in (bad | {"gain": 1.0, "elaboration_seconds": 2}).items():
        assert runner.misses(good | {key: value}, target) == [key]
        assert runner.misses(good | {key: None}, target) == [key]


def test_every_declared_row_has_valid_options():
    cases = [case for module in subjects().values() for case in module.CASES]
    assert len(cases) > 50
    for case in cases:
        assert case.family in measure.FAMILIES
        CORES[case.core].options(case.values)


def test_targets_apply_only_to_their_own_parameters():
    def target(values):
        return suite.chosen_rows(["mux"], [], values, None, ["ice40"])[0].target

    assert target({}).luts == 27
    assert target({"stages": 1}).logic_cells == 42
    assert target({"poly": 25}) is target({"arch": "serial"}) is target({"effort": 0}) is None
