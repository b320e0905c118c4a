"""Files in waveform 1, as released versions of `send` made them."""

import struct
import zlib
from hashlib import sha256

import numpy as np

from gdmux import Scheme
from gdmux_sdr import modulate

DESCRIPTION = 2**32 - 1


def about(name, content, files=1):
    return struct.pack("<HI32s", files, len(content), sha256(content).digest()) + name


def spelled(offset, payload, width=1, transmission=1):
    """A packet, as one user's values."""
    body = struct.pack("<4sBIIH", b"\xd3\x91GD", 1, transmission, offset, len(payload)) + payload
    bits = np.unpackbits(np.frombuffer(body + struct.pack("<I", zlib.crc32(body)), np.uint8)[::-1])
    rows = np.pad(bits[::-1], (0, -len(bits) % width)).reshape(-1, width)
    return rows @ (1 << np.arange(width))


def signal_of(files, guard=4, **options):
    widths = Scheme(guard=guard).user_widths
    abouts = [about(name.encode(), content, len(files)) for name, content in files.items()]
    transmission, columns = zlib.crc32(b"".join(abouts)), []
    for described, content in zip(abouts, files.values(), strict=True):
        chunks = [(at, content[at : at + 256]) for at in range(0, len(content), 256)]
        packets = [(DESCRIPTION, described), *chunks, (DESCRIPTION, described)]
        columns.append(np.concatenate([spelled(*p, widths[0], transmission) for p in packets]))
    frames = np.zeros((max(map(len, columns)), len(widths)), int)
    for user, column in enumerate(columns):
        frames[: len(column), user] = column
    return modulate(frames, guard=guard, **options).signal
