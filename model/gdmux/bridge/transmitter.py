"""The bridge's transmitter, clock by clock.

A port's values are an array of bits, with a row for each clock from a reset.
"""

import numpy as np

from ..algebra.field import Array
from .parameters import Bridge


def user_bits(bridge: Bridge, pins: Array, data: Array, valid: Array) -> Array:
    """A row of the users' bits for each row of the ports. A stream with no byte sends zeros."""
    bits = np.zeros((len(pins), bridge.line.user_bits), np.uint8)
    flags = valid[..., None]
    streams = np.concatenate([data.reshape(*valid.shape, 8) & flags, flags], axis=-1)
    bits[:, : bridge.pin_bits.start] = streams.reshape(len(pins), bridge.pin_bits.start)
    bits[:, bridge.pin_bits] = pins
    return bits


def transmit(bridge: Bridge, depth: int, inputs: dict[str, Array]) -> dict[str, Array]:
    """`depth` is that of the mux, which takes a step for each symbol."""
    clocks = len(next(iter(inputs.values())))
    absent = np.zeros((clocks, 0), np.uint8)
    pins, data, valid = (
        inputs.get(name, absent) for name in ("pins", "s_axis_tdata", "s_axis_tvalid")
    )
    taken = np.arange(bridge.symbol_clocks, clocks, bridge.frame_clocks)
    users = user_bits(bridge, pins[taken - bridge.clocks_per_bit], data[taken], valid[taken])
    sent = bridge.line.encode(users).reshape(-1).repeat(bridge.clocks_per_bit)
    silence = (1 + depth) * bridge.symbol_clocks + 1
    ready = np.zeros_like(valid)
    ready[taken] = 1
    return {"line": np.pad(sent, (silence, 0))[:clocks, None], "s_axis_tready": ready}
