"""Folding wires into their readers leaves the logic as it was."""

import re

import pytest

from gdmux import GdmuxError
from gdmux_hdl.verilog import expressions, tidying
from gdmux_hdl.verilog.expressions import as_expressions
from gdmux_synth import toolchain
from support import exported

DECLARED = [
    "  wire [3:0] a;",
    "  wire [3:0] b;",
    "  wire [4:0] wide;",
    "  wire signed [3:0] s;",
    "  wire c;",
    "  wire [3:0] y;",
    "  wire [3:0] _1_;",
]


def folded(first, reader):
    lines = as_expressions([*DECLARED, f"  assign _1_ = {first};", f"  assign {reader};"])
    return lines[-1].removeprefix("  assign ").removesuffix(";")


@pytest.mark.parametrize(
    ("first", "reader", "result"),
    [
        ("a ^ b", "y = _1_ & a", "y = (a ^ b) & a"),
        ("a ^ b", "y = _1_ ^ a", "y = a ^ b ^ a"),
        ("a ^ b", "y = a ^ _1_", "y = a ^ (a ^ b)"),
        ("~ a", "c = & _1_", "c = &(~a)"),
        ("~ a", "c = _1_ == b", "c = ~a == b"),
        ("a | 4'h0", "y = ~ _1_", "y = ~a"),
        ("c ? a : b", "y = a[0] ? b : _1_", "y = a[0] ? b : c ? a : b"),
        ("~ a", "wide = { c, _1_ }", "wide = {c, ~a}"),
    ],
)
def test_a_wire_that_is_read_once_goes_into_its_reader(first, reader, result):
    assert folded(first, reader) == result


@pytest.mark.parametrize(
    ("first", "reader"),
    [
        ("~ a", "wide = _1_ ^ wide"),
        ("~ a", "wide = _1_"),
        ("~ a", "c = _1_ == wide"),
        ("~ a", "y = _1_ + b"),
        ("~ a", "c = _1_[2]"),
        ("~ a", "y = _1_ ^ _1_"),
        ("~ s", "c = _1_ < a"),
        ("~ wide", "y = _1_ & a"),
        ("~ c", "y = _1_ & a"),
        ("a == b", "y = _1_ & a"),
        ("a + b", "y = _1_ & a"),
    ],
)
def test_a_wire_stays_if_it_is_widened_cut_signed_or_shared(first, reader):
    assert folded(first, reader) == reader


def test_a_long_chain_is_cut_and_no_line_is_long():
    count = 3000
    lines = [*DECLARED[:2], *(f"  wire [3:0] _{n}_;" for n in range(count)), "  assign _0_ = ~ b;"]
    lines += [f"  assign _{n + 1}_ = {{ a[1:0], b[3:2] }} ^ _{n}_;" for n in range(count - 1)]
    text = "\n".join(as_expressions(lines))
    assert text.count("^") == count - 1
    assert count // 20 < text.count("assign") < count // 5
    assert max(map(len, text.splitlines())) <= 100


def prove_equal(folder, monkeypatch, name, interface, values):
    """Registers and ports are matched by name, so the induction needs one step."""
    made = exported.__wrapped__
    gate = made(name, interface, "gate", **values).design.text
    monkeypatch.setattr(tidying, "as_expressions", list)
    gold = made(name, interface, "gold", **values).design.text
    assert gate.count("  wire ") < gold.count("  wire ")
    (folder / "both.v").write_text(gold + gate)
    # With RAM as registers that start unknown, the two must still agree.
    toolchain.yosys(
        "read_verilog both.v; setattr -mod -unset keep_hierarchy; proc -norom; flatten; memory; "
        "opt_clean; equiv_make gold gate both; hierarchy -top both; equiv_simple; "
        "equiv_induct -seq 1; equiv_status -assert",
        folder,
    )
    assert re.search(r"[1-9]\d* are proven and 0 are", (folder / "yosys.log").read_text())


@pytest.mark.slow
@pytest.mark.parametrize(
    "variant",
    [
        ("demux", "axis", {"arch": "serial", "users": 7}),
        ("demux", "axis", {"users": 4, "field": 5}),
        ("rs_decoder", "axis", {"n": 7, "k": 3}),
        ("receiver", "axis", {"users": 3}),
    ],
    ids=str,
)
def test_yosys_proves_the_folded_text_equal(variant, tmp_path, monkeypatch):
    prove_equal(tmp_path, monkeypatch, *variant)


@pytest.mark.slow
def test_a_fold_without_its_brackets_is_seen(tmp_path, monkeypatch):
    monkeypatch.setattr(expressions, "_needs_brackets", lambda *_: False)
    with pytest.raises(GdmuxError, match="unproven"):
        prove_equal(tmp_path, monkeypatch, "demux", "axis", {"arch": "serial", "users": 7})
