"""What an export needs of the design around it, for its header. It is read off the Verilog."""

import re

from ..flow import synchronisers

_MEMORY = re.compile(r"^  reg \S+ \w+ \[\d+:0\];$|// the table ", re.M)
_FIRST_STAGE = f"{synchronisers.NAME}_1"


def power_up_facts(text: str, has_reset: bool) -> dict[str, str]:
    if not _MEMORY.search(text):
        return {}
    remedy = "hold rst high" if has_reset else "give it no input that matters"
    return {
        "Power-up": "it has memories, which may go into block RAM. That of iCE40 reads zeros for "
        "about 3 us after configuration, which is 36 clocks at 12 MHz "
        f"(https://github.com/YosysHQ/icestorm/issues/76). There, {remedy} for the first 15 us"
    }


def constraint_lines(text: str) -> list[str]:
    """Each command is on a line of its own, to be copied."""
    if not re.search(rf"\b{_FIRST_STAGE}\b", text):
        return []
    exception = "set_false_path -from [get_ports PIN] -to"
    return [
        "",
        f"Asynchronous inputs go to the registers {_FIRST_STAGE}, marked as synchronisers.",
        "Take that path out of timing. PIN is the top-level port that drives such an input.",
        f"Vivado:       {exception} [get_cells -hierarchical {{{_FIRST_STAGE}*}}]",
        f"Quartus:      {exception} [get_registers {{*|{_FIRST_STAGE}*}}]",
    ]
