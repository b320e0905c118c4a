"""An export's ports as a VHDL component, for a design in VHDL that instantiates the Verilog."""

import re

from .convert import Design

# Those of VHDL-2008, and the types that the package must not hide.
_RESERVED = frozenset(
    """abs access after alias all and architecture array assert assume assume_guarantee attribute
    begin block body buffer bus case component configuration constant context cover default
    disconnect downto else elsif end entity exit fairness file for force function generate generic
    group guarded if impure in inertial inout is label library linkage literal loop map mod nand new
    next nor not null of on open or others out package parameter port postponed procedure process
    property protected pure range record register reject release rem report restrict
    restrict_guarantee return rol ror select sequence severity shared signal sla sll sra srl strong
    subtype then to transport type unaffected units until use variable vmode vprop vunit wait when
    while with xnor xor std_logic std_logic_vector""".split()
)


def _identifier(name: str) -> str:
    """What VHDL would refuse becomes an extended identifier."""
    basic = re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", name) and name.lower() not in _RESERVED
    return name if basic else f"\\{name}\\"


def vhdl_package(design: Design) -> str:
    def declared(port: str, width: int) -> str:
        kind = "std_logic" if width == 1 else f"std_logic_vector({width - 1} downto 0)"
        return f"      {_identifier(port)} : {'in' if port in design.inputs else 'out'} {kind}"

    ports = ";\n".join(
        declared(port, width) for port, width in (design.inputs | design.outputs).items()
    )
    return f"""\
-- The module of {design.name}.v, whose header describes its ports.
library ieee;
use ieee.std_logic_1164.all;

package {_identifier(design.name + "_pkg")} is
  component {_identifier(design.name)} is
    port (
{ports}
    );
  end component;
end package;
"""
