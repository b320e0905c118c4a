"""Simulation of the real Verilog against the golden model. The `gdmux` command is its interface."""
