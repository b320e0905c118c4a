"""The exports work from any power-up state after one clock of reset, and with no `initial`."""

import re
from dataclasses import replace

import pytest

from gdmux_hdl.catalog.table import CORES
from gdmux_hdl.verilog import tidying
from gdmux_hdl.verilog.export import export
from gdmux_sim.bench.subject import Subject
from support import ROOT, edited, exported, icarus, needs_icarus
from verilog.exports import NEEDS_START_VALUES
from verilog.power_up import at_random, ones, powered_up, verdicts, zeros

pytestmark = needs_icarus

WITH_TABLES = [
    ("rs_decoder", {}),
    pytest.param("demux", {"arch": "serial", "guard": 4}, marks=pytest.mark.slow),
    pytest.param("noise", {}, marks=pytest.mark.slow),
    pytest.param("link", {}, marks=pytest.mark.slow),
    pytest.param("rs_decoder", {"n": 7, "k": 3, "erasures": True}, marks=pytest.mark.slow),
    pytest.param("rs_decoder", {"n": 40, "k": 32, "field": 256}, marks=pytest.mark.slow),
]


@pytest.mark.parametrize(("name", "values"), WITH_TABLES, ids=str)
def test_tables_and_buffers_need_no_initial(name, values, tmp_path):
    assert verdicts(exported(name, **values), tmp_path, [zeros, at_random(0)]) == ["PASS"] * 2


@pytest.mark.parametrize(("name", "values"), WITH_TABLES, ids=str)
def test_a_table_that_an_initial_fills_is_lost(name, values, tmp_path, monkeypatch):
    monkeypatch.setattr(tidying, "tables_as_cases", lambda body: body)
    core = export(CORES[name], CORES[name].options(values))
    assert verdicts(core, tmp_path, [zeros]) == ["FAIL"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_so_do_the_receivers_outputs_that_vectors_do_not_hold(seed):
    core = exported("receiver", interval=4)
    text = powered_up(core.design.text, at_random(seed))
    subject = Subject(replace(core, design=replace(core.design, text=text)), simulator="icarus")
    assert sum(map(len, subject.run(subject.standard(12)).beats)) >= 12


def test_the_bare_channel_is_the_exception_that_the_docs_name(tmp_path):
    assert verdicts(exported(*NEEDS_START_VALUES[:2]), tmp_path, [zeros]) == ["FAIL"]


def test_a_control_register_left_out_of_reset_is_seen(tmp_path):
    core = exported("mux", arch="serial")
    assert verdicts(core, tmp_path, [zeros, ones]) == ["PASS", "PASS"]
    reset = re.search(r"(\bvalid_3 <=)\s+rst \? 1'h0 :", core.design.text)
    broken = edited(core, reset[0], reset[1])
    assert verdicts(broken, tmp_path, [zeros, ones]) == ["PASS", "FAIL"]


def test_the_example_ignores_its_cores_until_they_are_reset(tmp_path):
    for name, module in (("mux", "line_tx"), ("demux", "line_rx")):
        text = exported(name, name=module, arch="serial").design.text
        (tmp_path / f"{module}.v").write_text(powered_up(text, ones))
    result = icarus(tmp_path, ROOT / "examples/verilog_design.v", "line_tx.v", "line_rx.v")
    assert result.stdout.startswith("PASS")
