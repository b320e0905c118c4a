"""Cores at a latency and a size of LUT of the user's choice."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gdmux import Field, InputError, Scheme
from gdmux.tools import reporting
from gdmux_hdl import Mapper, Multiplier, Mux, Squarer
from gdmux_hdl.logic.retiming import retime
from gdmux_hdl.logic.xor.compiler import compile_map, rows_of
from gdmux_hdl.multiplex import parallel
from gdmux_sim.bench.subject import Subject
from netlists import longest_stage, widest
from support import exported, needs_icarus, slowly


@given(
    st.lists(st.integers(0, 2**40 - 1), min_size=1, max_size=12),
    st.integers(0, 6),
    st.sampled_from([4, 6]),
)
def test_any_matrix_at_any_latency(rows, stages, lut):
    depth = compile_map(rows, 40, effort=0, lut=lut).latency
    netlist = compile_map(rows, 40, effort=0, stages=stages, lut=lut)
    assert (rows_of(netlist), netlist.latency) == (tuple(rows), stages)
    assert widest(netlist) <= lut
    schedule = retime(netlist)
    assert longest_stage(netlist, schedule.stages) <= -(-depth // max(stages, 1))
    assert max(schedule.stages) < max(stages, 1)


@pytest.mark.slow
def test_searching_for_the_cuts_beats_retiming_alone():
    full = parallel.transform_netlist(Scheme(), False, 1)
    searched = parallel.transform_netlist(Scheme(), False, 1, 2)
    assert rows_of(searched) == rows_of(full)
    assert retime(searched).cells < retime(full.staged(2)).cells < retime(full).cells


def test_a_search_reports_steady_progress(networks):
    seen = []
    with reporting(lambda what, done, total: seen.append((what, done / total))):
        compile_map([0b1110111, 0b0111111, 0b1011101], 7)
    shares = [share for _, share in seen]
    assert {what for what, _ in seen} == {"searching for a network of 7 by 3 bits"}
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    assert len(set(shares)) > 20


def test_only_stages_of_several_levels_hold_their_luts():
    assert "keep_hierarchy" in exported("mux", "bare", stages=1).design.text
    assert "keep_hierarchy" not in exported("mux", "bare").design.text


@needs_icarus
@pytest.mark.parametrize(
    ("core", "values"),
    [
        ("demux", {"stages": 1, "skid": False}),
        *slowly(
            ("multiplier", {"stages": 1, "lut": 6, "field": 256}),
            ("mapper", {"stages": 0}),
            ("mapper", {"stages": 3}),
            ("slicer", {"stages": 0}),
            ("slicer", {"stages": 1}),
            ("slicer", {"stages": 3, "skid": False}),
        ),
    ],
    ids=str,
)
def test_cores_match_the_model_at_the_latency_asked(core, values):
    design = exported(core, **values)
    assert design.latency == values["stages"]
    assert design.skid_buffer == (values.get("skid", True) and values["stages"] > 0)
    subject = Subject(design, seed=1)
    assert sum(map(len, subject.run(subject.standard(17)).beats)) >= 17


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Mux(Scheme(255), stages=65), "from 0 to 64"),
        (lambda: Mux(Scheme(), arch="serial", stages=2), "--stages is for --arch parallel"),
        (lambda: Mux(Scheme(), arch="serial", lut=6), "--lut is for --arch parallel"),
        (lambda: Squarer(Field(), lut=5), "4 or 6 inputs, not 5"),
        (lambda: Multiplier(Field(), stages=True), "whole number"),
        (lambda: Mapper(stages=-1), "from 0 to 64"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(InputError, match=message):
        build()
