"""Which port is which."""

import re
import shlex

import pytest

from gdmux import InputError
from gdmux_hdl.catalog.table import CORES
from gdmux_sim.dut.pins import DutPort
from gdmux_sim.dut.roles import assign


def roles_of(core, ports, given=None, **values):
    """`ports` has the inputs, a >, and the outputs. A width follows a colon."""
    pins = [
        DutPort(name, side == 0, int(width or 1))
        for side, text in enumerate(ports.split(">"))
        for name, _, width in (port.partition(":") for port in text.split())
    ]
    entry = CORES[core]
    return assign(pins, entry.behaviour(entry.options(values))[0], given or {})


@pytest.mark.parametrize(
    ("core", "ports", "chosen"),
    [
        ("multiplier", "x:4 y:4 > z:4", "i=x,y o=z"),
        ("multiplier", "c ab:8 > p:7", "clk=c i=ab o=p"),
        ("squarer", "CLK_50 nRST ce A:4 > Q:4", "rst=!nRST clk=CLK_50 1=ce i=A o=Q"),
        ("squarer", "clock rst_ni clk_en a:4 > q:4", "rst=!rst_ni clk=clock 1=clk_en i=a o=q"),
        ("mux", "v:15 > V7:4 V5:4 V3:4 V1:4 V0:4", "i=v o=V0,V1,V3,V5,V7"),
        ("mux", "v:15 > line:20 debug:60", "i=v o=line"),
        ("demux", "V:20 > invalid v:15", "err=invalid i=V o=v"),
        ("demux", "V:20 > " + " ".join(f"u{k}" for k in range(15)), "i=V o=u0,u1,u2,u3,u4,u5,u6"),
        ("mux", "clk en v:15 > V:20 vld", "clk=clk s_axis_tvalid=en m_axis_tvalid=vld i=v o=V"),
        (
            "mux",
            "aclk aresetn s_tdata:32 s_tkeep:4 s_tvalid > busy m_tdata:32 m_tvalid",
            "rst=!aresetn clk=aclk s_axis_tvalid=s_tvalid s_axis_tready=!busy "
            "m_axis_tvalid=m_tvalid 1=s_tkeep i=s_tdata o=m_tdata",
        ),
    ],
)
def test_ports_are_found_by_name_or_by_width(core, ports, chosen):
    found = " ".join(map("=".join, roles_of(core, ports).described().items()))
    assert found.startswith(chosen)


@pytest.mark.parametrize(
    ("ports", "values", "serial"),
    [
        ("d:16 > q:24", {}, (False, False)),
        ("d:15 > q:4", {}, (False, True)),
        ("d > q:4", {}, (True, True)),
        ("in_data:16 > out_data:8 last", {}, (False, True)),
        ("in_data:8 > out_data:8", {"users": 5}, (False, False)),
        ("in_data:8 > out_data:8", {"users": 5, "arch": "serial"}, (False, True)),
    ],
)
def test_a_beat_is_a_frame_or_a_symbol(ports, values, serial):
    roles = roles_of("mux", f"clk valid {ports} out_valid", **values)
    assert (roles.i.serial, roles.o.serial) == serial


@pytest.mark.parametrize(
    ("core", "ports"),
    [
        ("mux", "a:15 > p:20 q:20"),
        ("mux", "clk clk2 a:15 > p:20"),
        ("mux", "c r a:15 > p:20"),
        ("mux", "clk mode:2 a$b:15 > p:20"),
        ("multiplier", "a:4 b:4 poly:4 > p:4"),
        ("demux", "V:20 > v:15 flag"),
    ],
)
def test_a_doubt_is_refused_with_the_flag_that_settles_it(core, ports):
    with pytest.raises(InputError, match="--port"):
        roles_of(core, ports)
    given = {}
    for _ in range(3):
        try:
            assert roles_of(core, ports, given).described().items() >= given.items()
            return
        except InputError as error:
            (flag,) = shlex.split(re.search(r"--port (\S+)", str(error))[1].rstrip(","))
            given |= [flag.split("=")]
    pytest.fail(f"{given} did not settle it")


@pytest.mark.parametrize(
    ("ports", "given", "message"),
    [
        ("v:63 > V:78", {}, r"it has v \(63\), and the input is 15 bits.*--users"),
        ("v:15 > V:4", {}, "V has 4 bits, but the output is 20 bits"),
        ("v:15 > V:20", {"data": "v"}, "the role must be one of"),
        ("v:15 > V:20", {"i": "w"}, "the design's ports are v, V"),
        ("v:15 > V:20", {"o": "v"}, "v is an input"),
        ("v:15 > V:20", {"clk": "v"}, "at most 1 bit"),
        ("v:15 > V:20 e", {"err": "e"}, "no such port"),
        ("clk v:15 ready > V:20 valid", {}, "--port s_axis_tvalid=NAME"),
    ],
)
def test_refusals(ports, given, message):
    with pytest.raises(InputError, match=message):
        roles_of("mux", ports, given)


def test_a_given_port_overrules_a_name():
    roles = roles_of("mux", "rst_n v:15 > V:20", {"rst": "rst_n", "s_axis_tdata": "v"})
    assert roles.described() == {"rst": "rst_n", "i": "v", "o": "V"}
