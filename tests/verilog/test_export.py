import json
import os
import re
import shutil
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

from gdmux import InputError
from gdmux_sim.vectors import bundle
from support import edited, exported, icarus, needs_icarus, quick_if, shell, slow
from verilog.exports import NEEDS_START_VALUES, QUICK, VARIANTS, lint, nameless, objections
from verilog.power_up import at_random, ones, verdicts, zeros


def dead_wires(text):
    """Those that are declared, and mentioned nowhere but on the left of an assign. A probe
    says after its declaration that it is one."""
    dead = []
    for module in text.split("endmodule"):
        uses = Counter(re.findall(r"\w+", re.sub(r"assign \w+", "", module)))
        dead += [w for w in re.findall(r"(?m)^  wire .*?(\w+);$", module) if uses[w] == 1]
    return dead


def assert_lint_finds_nothing(core, folder):
    name = core.design.name
    assert "lint_off" not in core.design.text
    assert "\\" not in core.design.text
    assert not dead_wires(core.design.text)
    ports = re.search(rf"module {name}\(\n(.*?)\);\n", core.design.text, re.S)[1].splitlines()
    assert len(ports) == len(core.design.inputs | core.design.outputs)
    assert all(re.fullmatch(r"  (input |output) (wire|reg) .+  // .+", port) for port in ports)
    result = lint("--language", "1364-2005", f"{name}.v", cwd=folder)
    assert (result.returncode, result.stderr) == (0, "")


def assert_its_bench_passes_and_no_x_shows(core, folder):
    name = core.design.name
    for generation in ("2005", "2012"):
        result = icarus(folder, f"{name}_tb.v", f"{name}.v", generation=generation)
        assert re.fullmatch(r"PASS: \d+ words\n", result.stdout)
        assert result.returncode == 0
        assert not unknown_outputs(core, folder, generation)


@pytest.mark.parametrize(
    ("name", "interface", "values"), quick_if(lambda *case: case in QUICK, VARIANTS), ids=str
)
def test_every_export(name, interface, values, tmp_path):
    """All checks share one export, which takes longer than most of them."""
    core = exported(name, interface, **values)
    bundle.write(core, tmp_path)
    assert_lint_finds_nothing(core, tmp_path)
    assert not objections(core.design.text)
    assert not nameless(core.design.text)
    if not shutil.which("iverilog"):
        pytest.skip("the rest needs Icarus")
    assert_its_bench_passes_and_no_x_shows(core, tmp_path)
    if (name, interface, values) != NEEDS_START_VALUES:
        draws = [zeros, ones, *map(at_random, range(4))]
        assert verdicts(core, tmp_path, draws) == ["PASS"] * len(draws)


def test_lint_does_see_a_width_fault(tmp_path):
    bundle.write(edited(exported("mux"), "endmodule", "wire [1:0] w = 4'hf;\nendmodule"), tmp_path)
    assert "WIDTH" in lint("gdmux_mux.v", cwd=tmp_path).stderr


def test_a_dead_wire_is_seen():
    core = edited(exported("mux"), "endmodule", "  wire w;\n  assign w = rst;\nendmodule")
    assert dead_wires(core.design.text) == ["w"]


@pytest.mark.parametrize(("timescale", "status"), [("`timescale 1ns / 1ps", 0), ("", 1)])
def test_lint_beside_a_top_with_a_timescale(timescale, status, tmp_path):
    bundle.write(edited(exported("mux"), "`timescale 1ns / 1ps", timescale), tmp_path)
    (tmp_path / "top.v").write_text("`timescale 1ns / 1ps\nmodule top; endmodule\n")
    assert lint("-Wno-MULTITOP", "gdmux_mux.v", "top.v", cwd=tmp_path).returncode == status


@needs_icarus
def test_alone_under_icarus_it_resolves_picoseconds(tmp_path):
    """cocotb can wait only for multiples of this, and without a timescale it is a second."""
    core = edited(exported("mux"), "endmodule", "initial $printtimescale;\nendmodule")
    bundle.write(core, tmp_path)
    assert "1ns / 1ps" in icarus(tmp_path, "gdmux_mux.v").stdout


@pytest.mark.parametrize("interface", ["axis", "bare"])
def test_the_plain_bench_is_verilog_2005(interface, tmp_path):
    bundle.write(exported("demux", interface), tmp_path)
    bench = (tmp_path / "gdmux_demux_tb.v").read_text()
    portable = re.sub(r"//.*|`ifdef __ICARUS__\n.*", "", bench)
    assert set(re.findall(r"\$(\w+)", portable)) <= {
        *("display", "fclose", "finish", "fopen", "fscanf", "stop")
    }
    sources = "gdmux_demux_tb.v", "gdmux_demux.v"
    result = lint("--language", "1364-2005", "-Wno-fatal", *sources, cwd=tmp_path)
    assert result.returncode == 0, result.stderr


@needs_icarus
@pytest.mark.parametrize("interface", ["axis", "bare"])
def test_the_plain_bench_names_an_output_that_it_does_not_compare(interface, tmp_path):
    core = edited(exported("mux", interface), "gdmux_mux(\n", "gdmux_mux(output [2:0] word,\n")
    outputs = core.design.outputs | {"word": 3}
    bundle.write(replace(core, design=replace(core.design, outputs=outputs)), tmp_path)
    sources = "gdmux_mux_tb.v", "gdmux_mux.v"
    assert "and not compared: word.\n" in (tmp_path / sources[0]).read_text()
    assert shell("iverilog", "-Wall", "-tnull", *sources, cwd=tmp_path).stderr == ""
    assert not re.search("IMPLICIT|PINMISSING", lint(*sources, cwd=tmp_path).stderr)
    assert icarus(tmp_path, *sources).stdout.startswith("PASS")


@needs_icarus
@pytest.mark.parametrize("interface", ["axis", "bare"])
@pytest.mark.parametrize(("gate", "verdict"), [(" ^ ", "PASS"), (" | ", "FAIL")])
def test_the_bench_sets_all_that_it_reads(interface, gate, verdict, tmp_path):
    """Its variables without an initialiser start at all ones here."""
    bundle.write(edited(exported("demux", interface), " ^ ", gate), tmp_path)
    path = tmp_path / "gdmux_demux_tb.v"
    unset = r"(?m)^(  (?:reg|integer) (?:\[\S+\] )?)(\w+(?:, \w+)*);"
    text = re.sub(unset, lambda m: m[1] + m[2].replace(",", " = -1,") + " = -1;", path.read_text())
    assert "reg failed = -1;" in text
    path.write_text(text)
    # In SystemVerilog, initialisers run before every `initial`.
    result = icarus(tmp_path, path.name, "gdmux_demux.v", generation="2012")
    assert result.stdout.startswith(verdict)


def unknown_outputs(core, folder, generation):
    """One clock of reset, then an idle source whose data is X, and no input ever changes."""
    design = core.design
    fixed = {"clk": "clk", "rst": "rst", "s_axis_tvalid": "1'b0", "m_axis_tready": "1'b1"}
    fixed |= {"s_axis_tlast": "1'bx", "s_axis_tdata": f"{design.inputs.get('s_axis_tdata')}'bx"}
    if core.parameters.get("skid") is False:
        # docs/export.md says that such a core does not hide what an idle source puts in.
        del fixed["s_axis_tdata"]
    ports = ", ".join(f".{p}({fixed.get(p, f'{w}{chr(39)}b0')})" for p, w in design.inputs.items())
    outputs = ", ".join(f"core.{port}" for port in design.outputs)
    (folder / "idle.v").write_text(
        f"""{design.text}
        module idle; reg clk = 0, rst = 1; {design.name} core({ports});
        initial begin #1 clk = 1; #1 clk = 0; rst = 0;
          repeat (60) begin #1 $display("%b", {{{outputs}}}); clk = 1; #1 clk = 0; end
        end endmodule"""
    )
    seen = icarus(folder, "idle.v", generation=generation).stdout
    assert seen.count("\n") == 60
    return set(seen) - set("01\n")


@needs_icarus
def test_a_register_without_a_start_value_does_show_as_x(tmp_path):
    core = exported("mux", "bare")
    declaration = re.search(r"(reg \[\d+:0\] stage_1) = \S+;", core.design.text)
    assert unknown_outputs(edited(core, declaration[0], declaration[1] + ";"), tmp_path, "2005")


@needs_icarus
@pytest.mark.parametrize("interface", ["axis", "bare"])
@pytest.mark.parametrize(
    ("file", "damage"),
    [
        ("input.hex", lambda lines: lines[:-1]),
        ("expected.hex", lambda lines: lines[:-1]),
        ("expected.hex", lambda lines: []),
        ("expected.hex", lambda lines: lines * 2),
        ("expected.hex", lambda lines: [*lines[:9], "1234\n", *lines[10:]]),
        ("expected_flags.hex", lambda lines: ["0\n"] * len(lines)),
    ],
)
def test_the_plain_bench_fails_on_damaged_vectors(interface, file, damage, tmp_path):
    bundle.write(exported("demux", interface), tmp_path)
    path = tmp_path / "gdmux_demux_vectors" / file
    path.write_text("".join(damage(path.read_text().splitlines(keepends=True))))
    result = icarus(tmp_path, "gdmux_demux_tb.v", "gdmux_demux.v")
    assert result.returncode != 0
    assert "FAIL" in result.stdout
    assert "PASS" not in result.stdout


@slow
@needs_icarus
@pytest.mark.parametrize(("fault", "status"), [(" ^ ", 0), (" | ", 1)])
def test_fusesoc_runs_the_bench(fault, status, tmp_path):
    bundle.write(edited(exported("demux", arch="serial"), " ^ ", fault, -1), tmp_path / "core")
    fusesoc = Path(sys.executable).with_name("fusesoc")
    arguments = "--cores-root", "core", "run", "--target", "sim", "gdmux:cores:gdmux_demux"
    result = shell(fusesoc, *arguments, cwd=tmp_path)
    assert result.returncode == status, result.stdout + result.stderr
    assert ("FAIL" if status else "PASS") in result.stdout + result.stderr


def test_several_exports_share_a_design(tmp_path):
    cores = [exported("mux", name="a"), exported("mux", name="b", users=5), exported("demux")]
    modules = [m for core in cores for m in re.findall(r"(?m)^module ([^ (]+)", core.design.text)]
    assert len(modules) == len(set(modules))
    files = [path for core in cores for path in bundle.write(core, tmp_path)]
    assert len(files) == len(set(files))
    assert lint("-Wno-MULTITOP", "a.v", "b.v", "gdmux_demux.v", cwd=tmp_path).returncode == 0


@slow
def test_the_headers_command_gives_the_same_bytes_elsewhere(tmp_path):
    bundle.write(exported("mux", users=21, keep=(1, 3), format="packed"), tmp_path / "here")
    command = re.search(r"// gdmux (export .*)", (tmp_path / "here/gdmux_mux.v").read_text())[1]
    environment = os.environ | {"PYTHONHASHSEED": "5", "PATH": ""}
    arguments = sys.executable, "-m", "gdmux_cli", *command.split(), "-o", "other place"
    result = shell(*arguments, cwd=tmp_path, env=environment)
    assert result.returncode == 0
    assert "Exception" not in result.stderr
    for path in (tmp_path / "here").rglob("*.*"):
        twin = tmp_path / "other place" / path.relative_to(tmp_path / "here")
        assert twin.read_bytes() == path.read_bytes()
        assert not re.search(r"\.py|/tmp|site-packages", path.read_text())


def test_ports_and_description(tmp_path):
    bundle.write(exported("demux", arch="serial"), tmp_path)
    facts = json.loads((tmp_path / "gdmux_demux.json").read_text())
    assert (facts["input_width"], facts["output_width"]) == (4, 15)
    assert facts["inputs"] | facts["outputs"] == {
        **dict.fromkeys(["clk", "rst", "s_axis_tvalid", "s_axis_tready", "s_axis_tlast"], 1),
        **dict.fromkeys(["m_axis_tvalid", "m_axis_tready", "m_axis_tuser"], 1),
        **{"s_axis_tdata": 8, "m_axis_tdata": 16},
    }
    bare = exported("demux", "bare").design
    assert (bare.inputs, bare.outputs) == ({"clk": 1, "i": 20}, {"o": 15, "err": 1})


def test_the_header_explains_a_decoders_side_ports():
    def header(core):
        return " ".join(core.design.text.split("`timescale")[0].replace("//", "").split())

    text = header(exported("rs_decoder", "axis", n=7, k=3, erasures=True))
    assert "s_axis_tuser: high with a symbol that is an erasure" in text
    assert "Bits 3:1 count the symbols corrected, erasures included" in text
    assert "highest power first; bit b of a field element" in text
    dual = header(exported("rs_encoder", code="ccsds", effort=0))
    assert "dual basis" in dual
    assert "coefficient" not in dual


@pytest.mark.parametrize(
    "name", ["", "1st", "a b", "a;b", "../a", "a\n", "é", "module", "logic", "clk"]
)
def test_a_name_must_be_an_identifier(name):
    with pytest.raises(InputError):
        exported("squarer", name=name)


def test_bare_is_for_parallel_cores():
    with pytest.raises(InputError, match="parallel"):
        exported("mux", "bare", arch="serial")
