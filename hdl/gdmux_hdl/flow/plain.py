# amaranth: UnusedElaboratable=no
"""Cores that keep their own time, and so have no flow control."""

from amaranth.hdl import Value

from .core import AnyCore


class PlainCore(AnyCore):
    """Its ports are plain wires. To the tools, a frame is what they show in one clock."""

    def verilog_ports(self) -> tuple[dict[str, Value], dict[str, Value]]:
        """Its inputs and its outputs, by their names in an export."""
        raise NotImplementedError
