"""The bench must catch each of these faults, and say where."""

import re
from dataclasses import replace

import pytest
from amaranth.lib.wiring import In, Out

from faults import FAULTS
from gdmux import GdmuxError
from gdmux_hdl import Squarer
from gdmux_hdl.catalog.table import CORES
from gdmux_hdl.flow.core import Core
from gdmux_hdl.verilog.export import export
from gdmux_sim.bench.runner import run_cocotb, run_together
from gdmux_sim.bench.subject import Subject
from gdmux_sim.simulators import builds
from support import edited, exported, slowly

MESSAGE = r"mismatch at cycle \d+ \(.+\): {}: expected 0x[0-9a-f]+, seen 0[xb][0-9a-fxz]+"


@pytest.mark.parametrize(
    ("fault", "signal"),
    [
        ("wrong constant", "m_axis_tdata"),
        ("dropped beat", "m_axis_tvalid"),
        ("no error flag", "m_axis_tuser"),
        *slowly(
            ("late stage", "m_axis_tvalid"),
            ("ignores stalls", "(m_axis_t.*|s_axis_tready)"),
            ("valid waits for ready", "m_axis_tvalid"),
            ("no last", "m_axis_tlast"),
            ("no reset", "(m_axis_t.*|s_axis_tready)"),
            ("reads idle payload", "m_axis_tdata"),
        ),
    ],
)
def test_the_bench_catches(fault, signal):
    subject = Subject(FAULTS[fault]())
    with pytest.raises(GdmuxError, match=MESSAGE.format(signal)):
        subject.run(subject.standard(17))


@pytest.mark.slow
def test_a_wrong_noise_table_entry_is_caught():
    core = exported("noise")
    entry = re.search(r"(8'd1: \w+ <= 32'd)(\d+);", core.design.text)
    subject = Subject(edited(core, entry[0], f"{entry[1]}{int(entry[2]) + 1};"))
    with pytest.raises(GdmuxError, match="m_axis_tdata"):
        subject.run(subject.standard(40))


@pytest.mark.slow
def test_a_stuck_lock_flag_is_caught():
    core = exported("receiver", interval=4)
    subject = Subject(edited(core, ".locked(locked)", ".locked()"))
    with pytest.raises(GdmuxError, match=MESSAGE.format("locked")):
        subject.run(subject.standard(4))


@pytest.mark.parametrize(("flow", "name"), [(Out, "output extra"), (In, "input extra")])
def test_a_port_that_the_model_does_not_know_is_refused(flow, name):
    class Extended(Core):
        def elaborate(self, platform):
            m = super().elaborate(platform)
            if flow is Out:
                m.d.sync += self.extra.eq(~self.extra)
            return m

    entry = replace(CORES["squarer"], build=lambda o: Extended(Squarer(o.gf), extra=flow(1)))
    subject = Subject(export(entry, entry.options({})))
    with pytest.raises(GdmuxError, match=f"knows nothing of gdmux_squarer's {name}"):
        subject.run(subject.standard(2))
    with pytest.raises(GdmuxError, match=name):
        run_together("one", [(subject.core, subject.standard(2))])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("core", "values", "port"),
    [("demux", {}, "m_axis_tuser"), ("mux", {"arch": "serial"}, "m_axis_tlast")],
)
def test_a_port_that_the_core_lacks_is_missed(core, values, port):
    whole = exported(core, **values)
    outputs = {name: width for name, width in whole.design.outputs.items() if name != port}
    subject = Subject(replace(whole, design=replace(whole.design, outputs=outputs)))
    with pytest.raises(GdmuxError, match=f"{port}: expected 0x1, but there is no such port"):
        subject.run(subject.standard(8))


def test_a_mismatch_exits_with_1(gdmux, monkeypatch):
    monkeypatch.setattr("gdmux_hdl.verilog.export.export", lambda *_: FAULTS["late stage"]())
    result = gdmux("sim mux --json", status=1)
    assert re.search(MESSAGE.format("m_axis_tvalid"), result.stderr)
    assert '"passed": false' in result.stdout


def test_a_run_in_which_no_test_ran_fails(tmp_path):
    design = exported("squarer").design
    command = builds.build_for_cocotb(design.text, design.name, builds.choose(None))
    with pytest.raises(GdmuxError, match="no test ran"):
        run_cocotb(command, design.name, "gdmux.multiplex.paper", tmp_path)
    with pytest.raises(GdmuxError, match="no test ran"):
        Subject(exported("squarer")).run([])


@pytest.mark.slow
def test_a_wrongly_stated_depth_is_caught():
    subject = Subject(replace(exported("mux"), depths=(3,)))
    with pytest.raises(GdmuxError, match="m_axis_tvalid"):
        subject.run(subject.standard(4))


@pytest.mark.slow
def test_cores_in_one_build_are_each_checked(monkeypatch):
    made, build = [], builds.build_for_cocotb
    monkeypatch.setattr(builds, "build_for_cocotb", lambda *a: made.append(a) or build(*a))
    cores = exported("squarer"), FAULTS["late stage"](), exported("demux")
    runs = [(core, Subject(core).standard(2)[:1]) for core in cores]
    with pytest.raises(GdmuxError, match=MESSAGE.format("m_axis_tvalid") + ", in gdmux_multiplier"):
        run_together("three", runs)
    assert len(made) == 1
