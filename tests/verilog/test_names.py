"""Every register has a name, and a decoder's syndromes, locator and error value can be watched."""

import re

import numpy as np
import pytest
from amaranth.hdl import Module, Signal
from amaranth.lib import wiring

from gdmux import BCH, ReedSolomon, Scheme
from gdmux_hdl.verilog import interfaces, tidying
from gdmux_hdl.verilog.convert import convert
from support import edited, exported, icarus, needs_icarus
from verilog.exports import NAMELESS, nameless

GUARDED = [
    (name, "axis", {"users": 7, "guard": 2, "arch": arch})
    for name in ("mux", "demux")
    for arch in ("serial", "parallel")
]


@pytest.mark.parametrize(("name", "interface", "values"), GUARDED, ids=str)
def test_every_register_has_a_name(name, interface, values):
    assert not nameless(exported(name, interface, **values).design.text)


class Careless(wiring.Component):
    bit: wiring.Out(1)

    def elaborate(self, platform):
        m = Module()
        unnamed, private = [Signal() for _ in "a"] + [Signal(name="")]
        m.d.sync += [unnamed.eq(~unnamed), private.eq(unnamed), self.bit.eq(private)]
        return m


def test_nameless_registers_are_seen(monkeypatch):
    assert len(nameless(convert(interfaces.clocked(Careless()), "careless").text)) == 2
    monkeypatch.setattr(tidying, "_with_named_reads", str)
    assert len(nameless(exported.__wrapped__("rs_decoder", n=7, k=5).design.text)) == 3


@pytest.mark.parametrize(("name", "values"), [("rs_decoder", {}), ("demux", GUARDED[2][2])])
def test_a_serial_decoder_has_a_module_for_each_step(name, values):
    text = exported(name, **values).design.text
    for unit, ports in {
        "syndrome_unit": {"symbol", "syndromes"},
        "key_equation_solver": {"syndromes", "error_locator", "error_evaluator"},
        "chien_forney": {"error_locator", "error_evaluator", "root", "error_value"},
    }.items():
        header = re.search(rf"(?s)module \w+__{unit}\((.*?)\);", text)[1]
        found = set(re.findall(r"(\w+),?\n", header))
        assert ports <= found
        assert not any(map(NAMELESS.match, found))


def packed(symbols, width):
    return sum(int(symbol) << (width * at) for at, symbol in enumerate(symbols))


def unpacked(bits, width):
    return [int(bits[at : at + width], 2) for at in range(0, len(bits), width)][::-1]


def scope(text):
    """The instance that holds `syndromes`, the outermost if there are several."""
    modules = re.findall(r"(?s)module (\w+)\((.*?)endmodule", text)
    name = next(name for name, body in modules if re.search(r"\bsyndromes;", body))
    return ".".join(["dut", *name.split("__")[1:]])


def watched(folder, core, ports, watching):
    """What `watching` prints at each clock, as strings of bits by their names."""
    text, seen = core.design.text, {}
    shown = "".join(
        f'if ({valid}) $display("{name} %b", {scope(text)}.{name});\n'
        for name, valid in watching.items()
    )
    (folder / "bench.v").write_text(
        f"""{text} module bench; reg clk = 0; integer n;
        {core.design.name} dut (.clk(clk), {ports});
        initial for (n = 0; n < 150; n = n + 1) begin #1 {shown} clk = 1; #1 clk = 0; end
        endmodule"""
    )
    for line in icarus(folder, "bench.v").stdout.splitlines():
        name, bits = line.split()
        seen.setdefault(name, []).append(bits)
    return seen


def damaged(code, wrong, order):
    rng = np.random.default_rng(code.n)
    errors = np.zeros(code.n, int)
    errors[wrong] = rng.integers(1, order, len(wrong))
    return code.encode(rng.integers(0, order, code.k)) ^ errors, errors.tolist()


def roots_among(field, coefficients, points):
    terms = [field.multiply(c, field.power(points, j)) for j, c in enumerate(coefficients)]
    return np.flatnonzero(np.bitwise_xor.reduce(terms) == 0).tolist()


def check_serial(folder, core, code, size, skew):
    field, wrong = code.field, [1, 4]
    word, errors = damaged(code, wrong, field.order)
    ports = (
        f".rst(n == 0), .s_axis_tvalid(n >= 2 && n < {code.n + 2}), .m_axis_tready(1'b1), "
        f".s_axis_tdata({8 * code.n}'d{packed(word, 8)} >> 8 * (n - 2)), "
        f".s_axis_tlast(n == {code.n + 1})"
    )
    names = ("syndromes", "error_locator", "error_value")
    seen = watched(folder, core, ports, {n: f"{scope(core.design.text)}.{n}_valid" for n in names})
    (syndromes,), (locator,) = seen["syndromes"], seen["error_locator"]
    weights = field.power(field.inverse(code.roots), code.n - 1 + skew)
    assert unpacked(syndromes, field.m) == field.multiply(code.syndromes(word), weights).tolist()
    points = field.exp(-code.root_step * (np.arange(code.n) + skew))
    assert roots_among(field, unpacked(locator, field.m), points) == wrong
    assert [int(bits, 2) for bits in seen["error_value"]] == errors[:size]


@needs_icarus
@pytest.mark.parametrize(("n", "k", "skew"), [(15, 11, 1), (12, 8, 0)])
def test_a_serial_decoders_probes(n, k, skew, tmp_path):
    check_serial(tmp_path, exported("rs_decoder", n=n, k=k), ReedSolomon(n, k), k, skew)


@pytest.mark.slow
@needs_icarus
def test_a_serial_guarded_demuxs_probes(tmp_path):
    core = exported("demux", users=7, guard=4, arch="serial")
    check_serial(tmp_path, core, Scheme(7, guard=4).code, 7, 0)


def at_the_output(folder, core, word, width, names):
    """The word is there for one clock, so a probe that is a clock out shows something else."""
    ports = f".i(n == 3 ? {len(word) * width}'d{packed(word, width)} : 1'b0)"
    seen = watched(folder, core, ports, dict.fromkeys(names, f"n == {3 + core.latency}"))
    return [seen[name][0] for name in names]


def check_parallel(folder, core, code, size):
    field, wrong = code.field, [1, 4]
    word, errors = damaged(code, wrong, field.order)
    names = ("syndromes", "error_locator", "error_value")
    found = at_the_output(folder, core, word, field.m, names)
    syndromes, locator, values = (unpacked(bits, field.m) for bits in found)
    assert syndromes == code.syndromes(word).tolist()
    points = field.exp(-code.root_step * np.arange(code.n)[::-1])
    assert roots_among(field, locator, points) == wrong
    assert values == errors[:size]


@pytest.mark.slow
@needs_icarus
@pytest.mark.parametrize("values", [{}, {"stages": 0}, {"stages": 3}, {"delay": "ram"}], ids=str)
def test_a_parallel_decoders_probes(values, tmp_path):
    core = exported("rs_decoder", "bare", n=7, k=3, arch="parallel", **values)
    check_parallel(tmp_path, core, ReedSolomon(7, 3), 3)


@pytest.mark.slow
@needs_icarus
def test_a_parallel_guarded_demuxs_probes(tmp_path):
    check_parallel(
        tmp_path, exported("demux", "bare", users=7, guard=4), Scheme(7, guard=4).code, 7
    )


@needs_icarus
def test_a_bch_decoders_probes(tmp_path):
    code, wrong = BCH(7, 2), [1, 4]
    word, errors = damaged(code, wrong, 2)
    core, names = (
        exported("bch_decoder", "bare", k=7, t=2),
        ("syndromes", "error_locators", "error_value"),
    )
    syndromes, locators, values = at_the_output(tmp_path, core, word, 1, names)
    assert unpacked(syndromes, code.field.m) == code.syndromes(word)[::2].tolist()
    expected = code.field.exp(code.n - 1 - np.array(wrong))
    assert sorted(unpacked(locators, code.field.m)) == sorted(expected)
    assert unpacked(values, 1) == errors[: code.k]


@needs_icarus
def test_a_wrong_probe_is_seen(tmp_path):
    core = exported("rs_decoder", "bare", n=7, k=3, arch="parallel")
    with pytest.raises(AssertionError):
        check_parallel(tmp_path, edited(core, "syndromes =", "syndromes = ~"), ReedSolomon(7, 3), 3)
