"""The frame count of pipelines that have too many states to search."""

import re
from dataclasses import replace

import pytest

from faults import wrapped
from gdmux import GdmuxError
from gdmux_hdl.catalog.table import CORES
from gdmux_synth import prove
from gdmux_synth.proof import streams
from gdmux_synth.proof.prover import Prover
from pairs import every_pair
from support import TRANSFORMS, exported

pytestmark = pytest.mark.slow

SEARCHED = streams._MOST_STAGES_SEARCHED
BY_FORMULA = "counts the words in the pipeline"
COUNTS = "axis: no frame is lost or repeated"

# The squarer's ports and latency, around a pipeline that shares no name and no encoding with ours.
FOREIGN = """
module gdmux_squarer(input clk, rst, s_axis_tvalid, m_axis_tready, input [7:0] s_axis_tdata,
  output s_axis_tready, m_axis_tvalid, output [7:0] m_axis_tdata);
  reg [8:0] bubbles = 9'h1ff;
  reg full = 0;
  reg [2:0] address = 0;
  reg [7:0] ram [0:7];
  reg [7:0] read, caught;
  assign s_axis_tready = !full, m_axis_tvalid = full || !bubbles[0];
  assign m_axis_tdata = full ? caught : read;
  always @(posedge clk) begin
    if (!full) bubbles <= {!s_axis_tvalid, bubbles[8:1]};
    if (!full) begin
      ram[address] <= s_axis_tdata;
      {caught, read, address} <= {read, ram[address], address + 3'd1};
    end
    full <= m_axis_tvalid && !m_axis_tready;
    if (rst) {bubbles, full} <= {9'h1ff, 1'b0};
  end
endmodule
"""


def foreign(old="", new=""):
    assert old in FOREIGN
    core = exported("squarer", stages=9)
    return replace(core, design=replace(core.design, text=FOREIGN.replace(old, new)))


def test_flags_and_a_skid_buffer_past_the_threshold():
    verdicts = {verdict.claim: verdict for verdict in prove("demux", stages=9)}
    assert {verdict.result for verdict in verdicts.values()} == {"proved"}
    assert BY_FORMULA in verdicts[COUNTS].detail


def test_a_search_of_all_states_agrees_with_the_formula(monkeypatch):
    monkeypatch.setattr(streams, "_MOST_STAGES_SEARCHED", 9)
    assert re.search(r"of \d+ states", Prover(exported("demux", stages=9)).counts())


def test_other_names_polarities_and_a_delay_in_ram_make_no_difference():
    assert BY_FORMULA in Prover(foreign()).counts()


BROKEN = {
    "the stages ignore a stall": ("if (!full) bubbles", "bubbles"),
    "the skid buffer catches nothing": ("full <= m_axis_tvalid && !m_axis_tready", "full <= 0"),
    "the skid buffer is never shown": ("full || !bubbles[0]", "!bubbles[0]"),
    "ready stays high": ("s_axis_tready = !full", "s_axis_tready = 1"),
    "reset misses a stage": ("{9'h1ff, 1'b0}", "{9'h1ef | bubbles, 1'b0}"),
    "a word at power-up": ("bubbles = 9'h1ff", "bubbles = 9'h1ef"),
}


@pytest.mark.parametrize("fault", BROKEN)
def test_the_solver_alone_refuses_a_broken_pipeline(fault, monkeypatch):
    monkeypatch.setattr(streams, "_sample", lambda *_: dict.fromkeys(streams.COVERS, 0))
    with pytest.raises(GdmuxError, match=r"(base case|induction step) fails"):
        Prover(foreign(*BROKEN[fault])).counts()


def test_a_fault_that_no_random_run_reaches():
    core = wrapped(
        exported("demux", stages=9),
        "reg [19:0] n = 0; always @(posedge clk) n <= n + 1;",
        s_axis_tvalid="s_axis_tvalid && n != 1000000",
    )
    with pytest.raises(GdmuxError, match="induction step"):
        Prover(core).counts()


# What a core needs to be built small and to take a word on every clock.
SMALL = {
    "constant_multiplier": {"constant": 3},
    "rs_encoder": {"n": 7, "k": 5, "arch": "parallel"},
    "rs_decoder": {"n": 7, "k": 5, "arch": "parallel"},
    "bch_encoder": {"k": 7, "t": 2},
    "bch_decoder": {"k": 7, "t": 2},
}
PROVABLE = [name for name, entry in CORES.items() if not entry.stateful]
PIPELINES = [
    *((name, SMALL.get(name, {})) for name in PROVABLE if "stages" in CORES[name].uses),
    ("demux", {"users": 7, "guard": 2}),
    ("demux", {"users": 4, "field": 9}),
    ("rs_decoder", SMALL["rs_decoder"] | {"erasures": True}),
]


def assert_holds(name, values):
    """What a core computes may be out of reach, but the stream rules never are."""
    verdicts = {verdict.claim: verdict for verdict in prove(name, **values)}
    left_out = {claim for claim, verdict in verdicts.items() if verdict.result != "proved"}
    if name in ("mapper", "slicer", "gearbox", "degearbox") or values.get("erasures"):
        assert len(left_out) == len(verdicts) - 2
    elif values.get("field") == 9:
        assert left_out == {"bare: equals the chain of separate blocks"}
    else:
        assert left_out == set()
    assert {verdicts[claim].result for claim in left_out} <= {"not attempted"}
    assert verdicts["axis: a stalled output holds"].result == verdicts[COUNTS].result == "proved"
    return verdicts[COUNTS].detail


@pytest.mark.parametrize(
    ("pipeline", "stages", "skid"),
    every_pair(PIPELINES, [SEARCHED, SEARCHED + 1], [True, False]),
    ids=str,
)
def test_every_pipeline_on_both_sides_of_the_threshold(pipeline, stages, skid):
    name, values = pipeline
    effort = {"effort": 0} if "effort" in CORES[name].uses else {}
    invariant = assert_holds(name, values | effort | {"stages": stages, "skid": skid})
    assert (BY_FORMULA in invariant) == (stages > SEARCHED)


@pytest.mark.parametrize("name", [name for name in PROVABLE if "stages" not in CORES[name].uses])
def test_every_other_core(name):
    assert BY_FORMULA not in assert_holds(name, {})


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("rs_decoder", {"n": 7, "k": 5}),
        ("rs_decoder", {"n": 7, "k": 5, "correct": 0}),
        ("rs_decoder", {"n": 3, "k": 1, "erasures": True}),
        ("rs_decoder", {"n": 5, "k": 4}),
        ("demux", {"users": 5, "guard": 2, "correct": 0}),
    ],
    ids=str,
)
def test_a_short_serial_decoder_loses_no_frame(name, values):
    verdicts = {v.claim: v.result for v in prove(name, arch="serial", effort=0, **values)}
    assert verdicts["axis: a stalled output holds"] == verdicts[COUNTS] == "proved"


@pytest.mark.parametrize("name", [*TRANSFORMS, "rs_encoder"])
def test_every_serial_core(name):
    size = {"n": 7, "k": 5} if name == "rs_encoder" else {"users": 5}
    assert BY_FORMULA not in assert_holds(name, size | {"arch": "serial", "effort": 0})
