"""The kinds of system that a bitstream can hold. Each declares its options, pins and report."""
