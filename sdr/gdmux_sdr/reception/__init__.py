"""Follows signals through a recording: which one to take, which waveform it is, and its frames."""
