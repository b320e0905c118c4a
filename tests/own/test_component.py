"""An export's VHDL component declaration, under GHDL."""

import shutil

import pytest

from gdmux import InputError
from gdmux_sim import export, simulate
from support import shell

pytestmark = pytest.mark.skipif(not shutil.which("ghdl"), reason="GHDL is not installed")

USER = """
library ieee;
use ieee.std_logic_1164.all;
use work.gdmux_demux_pkg.all;

entity user is
  port (clk : in std_logic; leaders : in std_logic_vector({top} downto 0);
        users : out std_logic_vector(4 downto 0); error : out std_logic);
end;

architecture rtl of user is
begin
  core : gdmux_demux port map (clk => clk, i => leaders, o => users, err => error);
end;
"""


@pytest.mark.slow
def test_a_vhdl_design_instantiates_the_verilog(tmp_path):
    demux = export("demux", tmp_path, users=5, interface="bare", effort=0)
    user, files = tmp_path / "user.vhd", [tmp_path / "gdmux_demux_pkg.vhd", demux.verilog]
    user.write_text(USER.format(top=6))
    with pytest.raises(InputError, match=r"GHDL cannot compile the design:\n.*user\.vhd:13"):
        simulate("demux", users=5, dut=[*files, user])
    user.write_text(USER.format(top=7))
    with pytest.raises(InputError, match="gdmux_demux"):
        simulate("demux", users=5, dut=[files[0], user])
    result = simulate("demux", users=5, dut=[*files, user])
    assert (result.latency, result.ports["err"]) == (demux.latency, "error")


@pytest.mark.parametrize("name", ["select", "_my__core_"])
@pytest.mark.parametrize("standard", ["93", "08"])
def test_any_name_is_valid_vhdl(tmp_path, name, standard):
    export("squarer", tmp_path, name=name, effort=0)
    result = shell("ghdl", "-s", f"--std={standard}", f"{name}_pkg.vhd", cwd=tmp_path)
    assert (result.returncode, result.stderr) == (0, "")
