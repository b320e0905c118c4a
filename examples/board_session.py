"""A board from Python. Give a serial port, or nothing for the simulated board."""

import sys

from gdmux_boards import connect

with connect(sys.argv[1] if len(sys.argv) > 1 else "sim") as board:
    print(board.info.scheme, "on", board.info.board)
    board.selftest()
    line = board.encode([1] + [0] * (board.info.scheme.users - 1))
    print("user 0 alone:", line, "->", board.decode(line).users)
    for point in board.ber([8, 10, 12], frames=50_000):
        print(point["ebn0_db"], "dB: bit error rate", f"{point['bit_error_rate']:.2e}")
    print("retries:", board.retries)
