"""A user's own design, simulated and proved. Both must find each fault."""

import json
import os
import re
import shutil
from pathlib import Path

import pytest

from gdmux import GdmuxError, InputError, Scheme
from gdmux_hdl import Mux
from gdmux_sim import export, simulate
from gdmux_sim.bench.own import running
from gdmux_synth import prove
from support import ROOT, needs_icarus, shell, slow

DESIGNS = Path(__file__).with_name("designs")
STREAM = {"dut": DESIGNS / "stream.v", "users": 5}
PIPELINE = {"dut": DESIGNS / "pipeline.sv", "users": 7}
SQUARE = "{a[3], a[1] ^ a[3], a[2], a[0] ^ a[2]}"

needs_ghdl = pytest.mark.skipif(not shutil.which("ghdl"), reason="GHDL is not installed")


def results(core, **values):
    return [verdict.result for verdict in prove(core, **values)]


def failure(core, **values):
    (failed, *_) = (verdict for verdict in prove(core, **values) if verdict.result == "failed")
    return failed


@pytest.fixture
def squarer(tmp_path):
    """A file with this body for a module with the ports a and q."""

    def write(body, ports="input [3:0] a, output reg [3:0] q"):
        path = tmp_path / "my designs" / "it's a squarer.v"
        path.parent.mkdir(exist_ok=True)
        path.write_text(f"module squarer({ports});\n{body}\nendmodule\n")
        return path

    return write


@pytest.mark.parametrize("simulator", [None, pytest.param("verilator", marks=slow)])
def test_a_stream_passes_and_its_waves_have_the_expected_values(simulator, tmp_path):
    waves = tmp_path / "waves.vcd"
    result = simulate("mux", **STREAM, simulator=simulator, waves=waves)
    assert (result.latency, result.exhaustive, result.ports["rst"]) == (1, True, "!aresetn")
    assert "expected_tdata" in waves.read_text()


@slow
def test_a_stream_is_proved():
    assert results("mux", **STREAM) == ["proved"] * 3


@slow
@pytest.mark.parametrize(
    ("fault", "simulated", "proved"),
    [
        ("IGNORES_STALLS", "while a beat was waiting for ready", "frames|counterexample"),
        ("UNSTEADY", "the output changed while a beat was waiting", "counterexample|can change"),
        (
            "REPEATS",
            "no input since the reset accounts for",
            "no input accounts for|counterexample",
        ),
        ("EARLY_LAST", "on beat 0 tlast is 1, not 0", "tlast is 1, not 0"),
        ("PADDING", "spare bits must be zero, is 0x81", "spare bits must be zero"),
        ("KEEPS_ITS_PLACE", '"reset after', "tlast is on the wrong beat|no input accounts for"),
        ("WAITS_FOR_READY", "valid must not wait for ready", "never comes out"),
    ],
)
def test_a_fault_of_the_handshake(fault, simulated, proved):
    with pytest.raises(GdmuxError, match=simulated) as caught:
        simulate("mux", **STREAM, define={fault: 1})
    assert not isinstance(caught.value, InputError)
    assert re.search(proved, failure("mux", **STREAM, define={fault: 1}).detail)


@slow
def test_a_pipeline_with_an_include_and_its_own_bench(tmp_path):
    folder = shutil.copytree(DESIGNS, tmp_path / "a folder")
    before, values = sorted(folder.iterdir()), PIPELINE | {"dut": folder / "pipeline.sv"}
    assert simulate("mux", **values, latency=2).latency == 2
    assert results("mux", **values) == ["proved"] * 2
    assert sorted(folder.iterdir()) == before
    with pytest.raises(GdmuxError, match="latency is 2, not 3"):
        simulate("mux", **values, latency=3)
    assert failure("mux", **values, latency=3).detail == "the design's latency is 2, not 3"


@slow
def test_a_result_behind_its_valid_is_late():
    with pytest.raises(GdmuxError, match="diagnosis: the result comes 1 frame late"):
        simulate("mux", **PIPELINE, define={"LATE": 1})
    assert failure("mux", **PIPELINE, define={"LATE": 1}).diagnosis.endswith("1 frame late")


@slow
def test_a_reset_must_empty_the_pipeline():
    with pytest.raises(GdmuxError, match="no input since the reset accounts for"):
        simulate("mux", **PIPELINE, define={"HALF_RESET": 1})
    assert "every valid bit" in failure("mux", **PIPELINE, define={"HALF_RESET": 1}).detail


@slow
def test_what_goes_wrong_only_with_age_is_not_proved(gdmux):
    result = gdmux("prove mux --users 7 --define AGES --json --dut", PIPELINE["dut"], status=2)
    report = json.loads(result.stdout)
    assert (report["passed"], report["proofs"][0]["result"]) == (False, "not attempted")


@slow
@pytest.mark.parametrize(
    ("command", "users", "m", "leaders"),
    [("sim", 15, 4, 5), ("prove", 15, 4, 5), ("prove", 63, 6, 13)],
)
def test_one_wrong_input_among_all_is_found(gdmux, command, users, m, leaders):
    needle = 0x5A5A_1234_8765_4C4B % 2**users
    macros = {"USERS": users, "M": m, "LEADERS": leaders, "NEEDLE": f"{users}'d{needle}"}
    flags = " ".join(f"--define {name}={value}" for name, value in macros.items())
    result = gdmux(f"{command} mux --users {users} --json {flags} --dut", PIPELINE["dut"], status=1)
    report = json.loads(result.stdout)
    frame = [needle >> user & 1 for user in range(users)]
    line = Scheme(users).encode(frame).tolist()
    assert report["counterexample"] == {
        "input": frame,
        "expected": line,
        "seen": [line[0] | 2, *line[1:]],
    }
    assert report["diagnosis"] is None


@slow
def test_63_users_are_proved():
    values = PIPELINE | {"users": 63, "define": {"USERS": 63, "M": 6, "LEADERS": 13}}
    assert results("mux", **values) == ["proved"] * 2


def test_the_latency_is_found_of_a_wrong_design_too(squarer):
    body = f"reg [3:0] b, c; always @(posedge k) {{q, c, b}} <= {{c | 4'd2, b, {SQUARE}}};"
    path = squarer(body, "input k, input [3:0] a, output reg [3:0] q")
    with pytest.raises(GdmuxError) as caught:
        simulate("squarer", dut=path)
    assert caught.value.diagnosis == "bit 1 of the square is stuck at 1"


@slow
@needs_icarus
def test_an_x_is_no_match(squarer):
    path = squarer(f"always @* begin q = {SQUARE}; if (a == 9) q[0] = 1'bx; end")
    with pytest.raises(GdmuxError, match=r"for a = α¹⁴\n  the square is unknown"):
        simulate("squarer", dut=path)
    assert failure("squarer", dut=path).counterexample["seen"] == [None]
    path = squarer(f"assign q[2:0] = {SQUARE};", "input [3:0] a, output [3:0] q")
    assert "nothing drives them" in failure("squarer", dut=path).diagnosis


@slow
def test_a_port_that_is_an_array(squarer):
    path = squarer(
        f"assign {{q[3], q[2], q[1], q[0]}} = {SQUARE};", "input [3:0] a, output q [0:3]"
    )
    assert simulate("squarer", dut=path).simulator == "verilator"
    assert results("squarer", dut=path) == ["proved"]


@slow
def test_a_static_function_with_several_callers(squarer):
    function = f"function pick(input [3:0] a, input [1:0] k); reg [3:0] t; begin t = {SQUARE};"
    callers = "".join(f"always @* q[{k}] = pick(a, {k});\n" for k in range(4))
    path = squarer(f"{function} pick = t[k]; end endfunction\n{callers}")
    assert results("squarer", dut=path) == ["proved"]


@slow
def test_a_table_in_a_file_beside_the_design(squarer):
    path = squarer('reg [3:0] t [0:15]; initial $readmemh("t.hex", t); always @* q = t[a];')
    squares = Scheme().field.power(range(16), 2)
    path.with_name("t.hex").write_text("".join(f"{square:x}\n" for square in squares))
    assert simulate("squarer", dut=path).exhaustive
    assert results("squarer", dut=path) == ["proved"]


@pytest.mark.parametrize(
    "simulator", [None, "verilator", pytest.param("icarus", marks=needs_icarus)]
)
def test_a_syntax_error_has_its_file_and_line(squarer, simulator):
    path = squarer('`include "part.vh"')
    path.with_name("part.vh").write_text("// 1\nwire w;\nassign w = = 1;\n")
    with pytest.raises(InputError, match=r"my designs.part\.vh:3: syntax error"):
        simulate("squarer", dut=path, simulator=simulator, define={"A": 1})


@slow
@needs_icarus
@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("reg [3:0] k; always @* for (k = 0; k < 16; k = k + 1) q = a;", "time limit of 3 s"),
        (f"always @* begin q = {SQUARE}; if (a == 3) $finish; end", r"is there a \$finish"),
    ],
)
def test_a_simulation_that_does_not_finish_is_undecided(squarer, body, message, monkeypatch):
    monkeypatch.setattr(running, "HANG_SECONDS", 3 if "time" in message else 60)
    with pytest.raises(InputError, match=message):
        simulate("squarer", dut=squarer(body))


@slow
def test_a_design_that_never_answers_is_undecided():
    values = STREAM | {"port": {"rst": "aresetn"}, "simulator": "verilator"}
    with pytest.raises(InputError, match=r"never answers.*give --port 'rst=!aresetn'"):
        simulate("mux", **values)


@slow
@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("always @* if (a) q = a;", "a latch"),
        ("wire w = a[0] ^ w; always @* q = w;", "a combinational loop"),
        ("wire w; assign w = a[0], w = a[1]; always @* q = w;", "more than one driver"),
        ("wire w; assign w = ^a, w = 0; always @* q = w;", "more than one driver"),
    ],
)
def test_what_is_no_plain_logic_is_not_proved(squarer, body, message):
    (verdict,) = prove("squarer", dut=squarer(body))
    assert verdict.result == "not attempted"
    assert message in verdict.detail


@slow
@pytest.mark.parametrize(
    ("core", "interface", "values"),
    [
        ("demux", "axis", {"users": 7, "arch": "serial", "format": "packed"}),
        ("demux", "bare", {"users": 7, "guard": 2}),
        ("demux", "bare", {"users": 15}),
        ("ifft", "bare", {"users": 8, "field": 9}),
        ("rs_encoder", "axis", {"n": 15, "k": 11}),
    ],
)
def test_our_own_exports(core, interface, values, tmp_path):
    ours = export(core, tmp_path, interface=interface, effort=0, **values)
    result = simulate(core, dut=ours.verilog, frames=8, **values)
    assert (result.latency, result.unchecked) == (ours.latency, ())
    assert set(results(core, dut=ours.verilog, **values)) == {"proved"}


@slow
def test_a_wrong_error_flag(tmp_path):
    ours = export("demux", tmp_path, interface="bare", stages=0, effort=0).verilog
    wrapper = tmp_path / "wrapper.v"
    wrapper.write_text(
        "module wrapper(input [19:0] line, output [14:0] users, output error); wire e;\n"
        "gdmux_demux ours(.clk(1'b0), .i(line), .o(users), .err(e)); assign error = e && `KEEP;\n"
        "endmodule\n"
    )
    message = "the values are right, but the error flag is 0, not 1"
    with pytest.raises(GdmuxError, match=message):
        simulate("demux", dut=[wrapper, ours], define={"KEEP": "!line[1]"})
    failed = failure("demux", dut=[wrapper, ours], define={"KEEP": "line != 20'h5a5a5"})
    assert message in failed.detail
    assert failed.counterexample["input"] == [5, 10, 5, 10, 5]


@slow
@pytest.mark.parametrize(("flag", "result"), [("s > 1", "proved"), ("s > 3", "failed")])
def test_an_error_flag_of_comparisons_with_too_many_inputs_to_list(tmp_path, flag, result):
    values = {"users": 7, "format": "full"}
    ifft = export("ifft", tmp_path, users=7, interface="bare", stages=0, effort=0).verilog
    (tmp_path / "demux.v").write_text(
        "module demux(input [20:0] line, output reg [6:0] users, output reg error);\n"
        "wire [20:0] v; gdmux_ifft ours(.clk(1'b0), .i(line), .o(v)); reg [2:0] s; integer k;\n"
        "always @* begin error = 0; for (k = 0; k < 7; k = k + 1) begin s = v[3*k +: 3];\n"
        f"users[k] = s[0]; if (k ? s > 1 : {flag}) error = 1; end end endmodule\n"
    )
    assert results("demux", dut=[tmp_path / "demux.v", ifft], **values) == [result]


SHIFTER = """
library ieee; use ieee.std_logic_1164.all;
entity squarer is port (clk : in std_logic; a : in std_logic_vector(3 downto 0);
  y : out std_logic_vector(3 downto 0)); end;
architecture rtl of squarer is
  signal q : std_logic_vector(3 downto 0); signal k : integer range 0 to 3;
begin
  process (clk) begin
    if rising_edge(clk) then q(k) <= a(0); k <= (k + 1) mod 4; end if;
  end process;
  y <= q;
end;
"""


@needs_ghdl
def test_a_register_that_ghdl_loses_is_no_mismatch(tmp_path):
    if not shell("ghdl", "--version").stdout.startswith("GHDL 2."):
        pytest.skip("this fault is that of GHDL 2")
    (tmp_path / "squarer.vhd").write_text(SHIFTER)
    with pytest.raises(InputError, match="written at a variable index"):
        simulate("squarer", dut=tmp_path / "squarer.vhd")


def test_a_crash_of_ghdl_is_named(tmp_path, monkeypatch):
    (tmp_path / "squarer.vhd").write_text(SHIFTER)
    said = "*** GHDL Bug occurred ***\nraised CONSTRAINT_ERROR : netlists.adb"
    (tmp_path / "ghdl").write_text(f"#!/bin/sh\necho '{said}' >&2; exit 2\n")
    (tmp_path / "ghdl").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    with pytest.raises(InputError, match=r"synthesis crashed on the design \(CONSTRAINT_ERROR"):
        simulate("squarer", dut=tmp_path / "squarer.vhd")


@slow
@needs_ghdl
def test_vhdl(tmp_path):
    values = {"dut": DESIGNS / "serial.vhd", "users": 5, "format": "full"}
    assert simulate("mux", **values).ports["i"] == "input"
    assert results("mux", **values) == ["proved"] * 2
    assert "inverse kernel" in failure("mux", **values, define={"STEP": -1}).diagnosis
    broken = tmp_path / "broken.vhd"
    broken.write_text(values["dut"].read_text().replace("k <= 0;", "j <= 0;"))
    with pytest.raises(InputError, match=r"broken\.vhd:47:.*\"j\""):
        simulate("mux", **values | {"dut": broken})


@slow
def test_amaranth(tmp_path):
    answer = simulate("mux", users=5, dut=Mux(Scheme(5), arch="serial"), inputs=[[0, 1, 1, 0, 1]])
    assert answer.answer.frames.tolist() == [[1, 11]]
    (tmp_path / "helper.py").write_text("WIDTH = 4\n")
    path = tmp_path / "mine.py"
    path.write_text("import helper\n\ndef Mine(width):\n    return 1 / (width - helper.WIDTH)\n")
    with pytest.raises(InputError, match=r"mine\.py:4: ZeroDivisionError"):
        simulate("squarer", dut=f"{path}:Mine", define={"width": 4})
    assert sorted(file.name for file in tmp_path.iterdir()) == ["helper.py", "mine.py"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("sim mux --top a", "are for a design of --dut"),
        ("prove mux --dut absent.v", "absent.v does not exist"),
        ("sim mux --dut two.v --dut a.py", "--dut takes Verilog and VHDL files"),
        ("sim mux --dut two.v", "give --top a or --top b"),
        ("sim mux --dut two.v --dut again.v --top a", "cannot compile the design"),
        ("sim mux --dut two.v --top c", "the modules with ports are a, b"),
        ("prove mux --dut two.v --top a;b", "is not a name"),
        ("sim mux --dut two.v --define A=`B", "must be one line"),
        ("sim mux --dut two.v --port i", "ROLE=NAME"),
        ("sim mux --dut two.v --latency 5000", "from 0 to 4096"),
        ("sim receiver --dut two.v", "depends on one frame alone"),
        ("sim mux --dut two.v --input - -o two.v", "is an input and would be overwritten"),
    ],
)
def test_refusals(gdmux, arguments, message):
    Path("two.v").write_text("module a(input x); endmodule\nmodule b(input x); endmodule\n")
    shutil.copy("two.v", "again.v")
    assert message in gdmux(arguments, status=2).stderr


@slow
def test_the_failure_on_the_page_is_real(gdmux):
    page = (ROOT / "docs/own-design.md").read_text(encoding="utf-8")
    command, shown = re.search(r"```text\n\$ gdmux (.*?)\n(.*?)```", page, re.S).groups()
    shutil.copytree(ROOT / "examples/paper", "examples/paper")
    printed = gdmux(command, status=1).stderr.splitlines()
    assert [line for line in printed if not line.endswith(("...", "%"))] == shown.splitlines()
