"""Tables keep their contents through Yosys' synthesis, as a user would run it."""

import json

import pytest
from amaranth.hdl import Module
from amaranth.lib import memory, wiring

from gdmux import Field, GdmuxError
from gdmux_hdl.codes.serial.memories import reciprocal
from gdmux_hdl.flow import rom
from gdmux_hdl.verilog import tidying
from gdmux_hdl.verilog.convert import convert
from gdmux_synth import toolchain
from gdmux_synth.reports import top_module
from support import exported

# The pins of SB_RAM40_4K's RDATA lie within a stored word of 16 bits. In the narrower modes the
# address picks one of the bits beside a pin's own.
NEIGHBOURS = {0: 0b00, 1: 0b01, 2: 0b11, 3: 0b111}


def unknown_bits(text, name, folder):
    """How many of the stored bits that the design can read are undefined."""
    (folder / "design.v").write_text(text)
    toolchain.yosys(f"read_verilog design.v; synth_ice40 -top {name} -json out.json", folder)
    module = top_module(json.loads((folder / "out.json").read_text()))
    cells = module["cells"].values()
    used = {bit for port in module["ports"].values() for bit in port["bits"]}
    for cell in cells:
        for pin, bits in cell["connections"].items():
            if cell["port_directions"][pin] == "input":
                used.update(bits)
    read = []
    for cell in cells:
        if cell["type"] == "SB_RAM40_4K":
            values = cell["parameters"]
            contents = "".join(values[f"INIT_{row:X}"][::-1] for row in range(16))
            words = [contents[at : at + 16] for at in range(0, len(contents), 16)]
            free = NEIGHBOURS[int(values["READ_MODE"], 2)]
            pins = {at | free for at, bit in enumerate(cell["connections"]["RDATA"]) if bit in used}
            # A table shorter than its RAM leaves whole words undefined, past its last address.
            read += [
                w[at] for w in words if set(w) != {"x"} for at in range(16) if at | free in pins
            ]
    assert len(read) >= 2048
    return read.count("x")


class Reciprocal(wiring.Component):
    def __init__(self, m):
        super().__init__({"i": wiring.In(m), "o": wiring.Out(m)})

    def elaborate(self, platform):
        m = Module()
        m.d.comb += self.o.eq(reciprocal(m, Field(2 ** len(self.i)), self.i))
        return m


def unknown_reciprocal_bits(m, folder):
    return unknown_bits(convert(Reciprocal(m), "inverse").text, "inverse", folder)


@pytest.mark.slow
@pytest.mark.parametrize("m", range(8, 13))
def test_the_decoders_reciprocals(m, tmp_path):
    assert unknown_reciprocal_bits(m, tmp_path) == 0


@pytest.mark.slow
def test_the_noise_generators_table(tmp_path):
    core = exported("noise", name="noise")
    assert unknown_bits(core.design.text, "noise", tmp_path) == 0


@pytest.mark.slow
def test_a_table_that_does_not_fill_its_ram_loses_bits(monkeypatch, tmp_path):
    monkeypatch.setattr(rom, "_stored_width", lambda width, depth: width)
    assert unknown_reciprocal_bits(9, tmp_path) > 0


def block_rams(m, family, folder):
    """The parameters of each, its contents among them, and how many other cells there are."""
    (folder / "design.v").write_text(convert(Reciprocal(m), "inverse").text)
    toolchain.yosys(f"read_verilog design.v; synth_{family} -top inverse -json out.json", folder)
    cells = top_module(json.loads((folder / "out.json").read_text()))["cells"].values()
    rams = [cell["parameters"] for cell in cells if cell["type"] in ("SB_RAM40_4K", "DP16KD")]
    return sorted(map(json.dumps, rams)), len(cells) - len(rams)


@pytest.mark.slow
@pytest.mark.parametrize(("family", "m"), [("ice40", 8), ("ice40", 10), ("ecp5", 10)])
def test_a_case_becomes_the_same_block_rams_as_a_memory(family, m, monkeypatch, tmp_path):
    from_case = block_rams(m, family, tmp_path)
    monkeypatch.setattr(tidying, "tables_as_cases", lambda body: body)
    assert from_case[0]
    assert from_case == block_rams(m, family, tmp_path)


class Unregistered(wiring.Component):
    i: wiring.In(2)
    o: wiring.Out(4)

    def elaborate(self, platform):
        m = Module()
        m.submodules.squares = squares = memory.Memory(shape=4, depth=4, init=[0, 1, 4, 9])
        reader = squares.read_port(domain="comb")
        m.d.comb += [reader.addr.eq(self.i), self.o.eq(reader.data)]
        return m


def test_a_table_that_cannot_become_a_case_is_refused():
    with pytest.raises(GdmuxError, match="the table squares cannot be exported"):
        convert(Unregistered(), "top")
