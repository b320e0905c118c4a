"""What an export tells the design around it, and what its bench asks of a module."""

import re
from itertools import pairwise

import pytest
from amaranth.back import rtlil

from gdmux_hdl import BridgeTx
from gdmux_sim.vectors import bundle
from support import ROOT, exported, icarus, needs_icarus

MARKED = re.compile(
    r'\(\* ASYNC_REG = "TRUE",\s+altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION '
    r'FORCED_IF_ASYNCHRONOUS" \*\)\n  (?:output )?reg +(?:\S+ )?(\w+)\b(?!:)'
)
SMALL_BRIDGE = {"users": 7, "guard": 2, "bytes": 1}


def header(core):
    return core.design.text.partition("`timescale")[0]


@pytest.mark.parametrize(
    ("name", "chain"),
    [
        ("bridge_rx", ["line", "gdmux_sync_1", "gdmux_sync_2"]),
        ("bridge_tx", ["pins", "gdmux_sync_1"]),
    ],
)
def test_every_register_of_a_synchroniser_is_marked_and_the_first_is_constrained(name, chain):
    core = exported(name, **SMALL_BRIDGE)
    text = core.design.text
    assert sorted(MARKED.findall(text)) == chain[1:]
    for source, register in pairwise(chain):
        assert re.search(rf"{register} <= .*\b{source}\b", text)
    commands = re.findall(r"set_false_path .*gdmux_sync_1.*", header(core))
    manual = (ROOT / "docs/export.md").read_text().replace("\\|", "|")
    assert [command in manual for command in commands] == [True, True]


def test_the_marks_also_reach_an_amaranth_design():
    assert 'attribute \\ASYNC_REG "TRUE"' in rtlil.convert(BridgeTx(pins=1))


@pytest.mark.parametrize(
    ("name", "interface", "values", "remedy"),
    [
        ("bridge_rx", "axis", SMALL_BRIDGE, "hold rst high"),
        ("noise", "axis", {}, "hold rst high"),
        ("squarer", "bare", {"field": 256, "stages": 6, "delay": "ram"}, "no input that matters"),
    ],
    ids=["a memory", "a table", "a delay line"],
)
def test_an_export_with_a_ram_says_how_long_to_wait(name, interface, values, remedy):
    words = " ".join(header(exported(name, interface, **values)).replace("//  ", "").split())
    assert f"{remedy} for the first 15 us" in words


def test_an_export_with_neither_says_nothing_of_them():
    assert not re.search("iCE40|set_false_path|ASYNC_REG", exported("mux", users=5).design.text)


@needs_icarus
@pytest.mark.parametrize(
    ("old", "new", "verdict"),
    [
        ("", "", "PASS"),
        ("<= {v1, v0}", "<= s_axis_tvalid ? {v1, v0} : 8'bx", "PASS"),
        ("<= {v1, v0}", "<= {v1, v0[3:1], 1'bx}", "FAIL: an output is unknown"),
        ("if (rst) m_axis_tvalid <= 1'b0;", "", "FAIL: an output is unknown"),
        ("4'd12", "4'd13", "FAIL: word"),
    ],
)
def test_the_bench_lets_data_be_unknown_only_while_valid_is_low(old, new, verdict, tmp_path):
    bundle.write(exported("mux", name="my_mux", users=5), tmp_path)
    own = (ROOT / "examples/own_bench/my_mux.v").read_text()
    assert old in own
    (tmp_path / "own.v").write_text(own.replace(old, new))
    assert verdict in icarus(tmp_path, "my_mux_tb.v", "own.v").stdout
