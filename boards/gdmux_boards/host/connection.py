"""A board as an instrument."""

from collections.abc import Sequence
from pathlib import Path
from types import TracebackType
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from gdmux import Decoded, GdmuxError, InputError, Scheme
from gdmux.algebra.field import Array, frames_of
from gdmux.ber.counts import Counts
from gdmux.ber.results import Point
from gdmux.ber.sweep import sweep
from gdmux.ber.theory import noise_sigma
from gdmux.link.modem import Modem
from gdmux.link.noise import Awgn
from gdmux.link.soft.chase import chase_of, require_built_with
from gdmux.tools import Progress, silent
from gdmux.words import from_words, to_words
from gdmux_hdl.link.tester import REQUEST
from gdmux_sim.measurements.rtl_engine import (
    clocks_for,
    longest_period,
    request_word,
    result_counts,
)
from gdmux_sim.measurements.transfer import Carrier

from ..protocol import (
    CRC_BYTES,
    HEADER_BYTES,
    LONGEST_INFO,
    MAX_REQUEST,
    Command,
    Info,
    answer_widths,
    item_sizes,
)
from .exchange import Exchange
from .ports import SerialPort, Transport

# The noise level comes first in an item of LINK.
_LEVEL_BITS = REQUEST["level"].width


class Connection:
    """Made by `connect`. Its methods take and give arrays like those of `Scheme`.

    Attributes:
        info: What the board says of itself: `board`, `scheme`, `modulation` (None without the
            noisy link), `clock_hz`, `identity` and `patterns` (None without soft decisions).

    Example:
        >>> with connect("sim") as board:
        ...     board.info.scheme.users, board.info.modulation
        (15, 'qam16')
    """

    info: Info

    def __init__(self, port: Transport) -> None:
        self._exchange = Exchange(port)
        try:
            self.info = Info.unpack(self._exchange.ask(Command.INFO, b"\0", LONGEST_INFO))
        except BaseException:
            port.close()
            raise

    def close(self) -> None:
        """Frees the port, or stops the simulated board. A `with` block does so at its end.

        Example:
            >>> board = connect("sim")
            >>> board.close()
        """
        self._exchange.port.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    @property
    def retries(self) -> int:
        """The requests that had to be repeated so far.

        Example:
            >>> with connect("sim") as board:
            ...     board.retries
            0
        """
        return self._exchange.retries

    def _call(self, command: Command, items: Sequence[int], clocks: int = 0) -> list[int]:
        """`clocks` is what a measurement takes, beyond the time that any item is given."""
        clocks += 1024 + 4 * self.info.scheme.line_width
        size, answer = item_sizes(self.info.scheme, self.info.soft)[command]
        most = (MAX_REQUEST - HEADER_BYTES - CRC_BYTES) // size
        results = []
        for start in range(0, len(items), most):
            batch = items[start : start + most]
            payload = b"".join(item.to_bytes(size, "little") for item in batch)
            work = len(batch) * clocks / self.info.clock_hz
            reply = self._exchange.ask(command, payload, len(batch) * answer, work)
            for at in range(0, len(reply), answer):
                results.append(int.from_bytes(reply[at : at + answer], "little"))
        return results

    def _frames(
        self,
        command: Command,
        frames: ArrayLike,
        inputs: Sequence[int],
        outputs: Sequence[int],
        level: int | None = None,
    ) -> Array:
        array = frames_of(frames, len(inputs), 1 << np.array(inputs), "values")
        words = to_words(array.reshape(-1, len(inputs)), inputs)
        if level is not None:
            words = [(word << _LEVEL_BITS) | level for word in words]
        answers = from_words(self._call(command, words), outputs)
        return answers.reshape(*array.shape[:-1], len(outputs))

    def selftest(self) -> None:
        """Runs the power-on self-test again. Raises GdmuxError if it fails.

        Example:
            >>> with connect("sim") as board:
            ...     board.selftest()
        """
        (flags,) = self._call(Command.SELFTEST, [0])
        if flags:
            parts = (("line symbols", 1), ("recovered bits", 2))
            wrong = " and ".join(name for name, bit in parts if flags & bit)
            raise GdmuxError(f"the self-test failed: wrong {wrong}")

    def encode(self, users: ArrayLike) -> Array:
        """The line symbols that the chip's mux gives.

        Args:
            users: Bits, or symbols with a guard, in any array whose last axis is the users.

        Example:
            >>> with connect("sim") as board:
            ...     board.encode([1] + [0] * 14).tolist()
            [1, 1, 1, 1, 1]
        """
        scheme = self.info.scheme
        return self._frames(Command.ENCODE, users, scheme.user_widths, scheme.widths)

    def decode(self, line: ArrayLike) -> Decoded:
        """What the chip's demux gives: the users' values, and an error flag for each frame. With
        a guard, the result's `corrected` counts the symbols that it corrected.

        Args:
            line: Symbols, in any array whose last axis is a frame's line symbols.

        Example:
            >>> with connect("sim") as board:
            ...     users, error = board.decode([1, 1, 1, 1, 1])
            >>> users[:3].tolist(), bool(error)
            ([1, 0, 0], False)
        """
        scheme = self.info.scheme
        fields = self._frames(Command.DECODE, line, scheme.widths, answer_widths(scheme))
        users = len(scheme.user_widths)
        corrected = fields[..., -1].astype(np.int64) if scheme.guard else None
        return Decoded(fields[..., :users], np.asarray(fields[..., users] == 1), corrected)

    def verify(self, vectors: str | Path | None = None, *, progress: Progress = silent) -> int:
        """Checks the chip, and gives the number of frames checked.

        Raises GdmuxError at the first that is wrong.

        Args:
            vectors: The folder of a mux or demux vector set. By default, both cores are checked
                against the model, on each input bit alone and on random frames.
            progress: Called with what is under way, how much is done, and how much there is.

        Example:
            >>> with connect("sim") as board:
            ...     board.verify()
            2035
        """
        # The catalog and the vector sets are slow to import, and no other command needs them.
        from .verification import verify

        return verify(self, None if vectors is None else Path(vectors), progress)

    def run(self, users: ArrayLike, *, ebn0_db: float | None = None, seed: int = 0) -> Array:
        """The values that the users receive, in the shape of those sent.

        Args:
            users: Bits, or symbols with a guard, in any array whose last axis is the users.
            ebn0_db: Eb/N0 of the noisy link. By default, the frames pass only mux and demux.
            seed: Of the noise.

        Example:
            >>> frames = [[0] * 15, [1] * 15]
            >>> with connect("sim") as board:
            ...     board.run(frames, ebn0_db=30).tolist() == frames
            True
        """
        if ebn0_db is None:
            return self.decode(self.encode(users)).users
        sigma = noise_sigma(self.info.scheme, modem_of(self), ebn0_db)
        measure(self, sigma, seed % 2**32, frames=0)
        bits = self.info.scheme.user_widths
        return self._frames(Command.LINK, users, bits, bits, Awgn(modem_of(self)).level(sigma))

    def ber(
        self, ebn0_db: Sequence[float], *, frames: int, errors: int | None = None, seed: int = 0
    ) -> list[Point]:
        """Error rates counted on the chip, as the points of `gdmux ber --json`.

        Args:
            ebn0_db: Eb/N0 of each point.
            frames: The most frames to send at a point.
            errors: End a point early, once it has counted this many errors.
            seed: Of the users' bits and the noise.

        Example:
            >>> with connect("sim") as board:
            ...     (point,) = board.ber([30], frames=1000)
            >>> point["frames"], point["bit_error_rate"]
            (1000, 0.0)
        """
        return list(sweep(self.engine(), ebn0_db, frames, errors, seed))

    def engine(self) -> "BoardEngine":
        """What counts for `gdmux_sim.error_rates(engine=board)`.

        Example:
            >>> with connect("sim") as board:
            ...     board.engine().name
            'board'
        """
        return BoardEngine(self)


def modem_of(board: Connection) -> Modem:
    if board.info.modulation is None:
        raise InputError(f"the bitstream on this {board.info.board} has no noisy link")
    return Modem(board.info.modulation)


def measure(board: Connection, sigma: float, seed: int, frames: int) -> Counts:
    modem = modem_of(board)
    request = request_word(seed, Awgn(modem).level(sigma), frames)
    (word,) = board._call(Command.MEASURE, [request], clocks_for(board.info.scheme, modem, frames))
    if (counts := result_counts(board.info.scheme, word, board.info.soft)).frames != frames:
        raise GdmuxError(f"the board counted {counts.frames} frames instead of {frames}")
    return counts


class BoardEngine:
    name = "board"
    workers = 1

    def __init__(self, board: Connection) -> None:
        self._board = board
        self.scheme, self.modem = board.info.scheme, modem_of(board)
        self.chase = board.info.chase
        # A quarter of a second: long against the round trip, short against a retry or Ctrl-C.
        clocks = board.info.clock_hz // 4
        self.largest_batch = min(clocks // longest_period(self.scheme, self.modem), 2**24 - 1)

    def count(self, sigma: float, seed: int, frames: int) -> Counts:
        return measure(self._board, sigma, seed, frames)


def carrier(board: Connection, ebn0_db: float | None, seed: int) -> Carrier:
    """For `gdmux run`. Each block has a seed of its own, or its noise would repeat."""
    first_seed = (seed << 16) + seed
    return lambda blocks, frames: (
        board.run(block, ebn0_db=ebn0_db, seed=first_seed + number)
        for number, block in enumerate(blocks)
    )


def connect(
    port: str,
    scheme: Scheme | None = None,
    *,
    modulation: str | None = None,
    arch: str | None = None,
    soft: bool | None = None,
    patterns: int | None = None,
    progress: Progress = silent,
) -> Connection:
    """Connects to a board, which reports its own parameters.

    Args:
        port: A serial port, such as "/dev/ttyUSB1" or "COM4", or "sim" for the simulated board.
        scheme: What the simulated board is built for. A real one built for another is refused.
        modulation: Likewise, for the noisy link.
        soft: Likewise, whether that link takes soft decisions.
        patterns: Likewise, their test patterns.
        arch: "paper" gives the simulated board the paper's own datapath.
        progress: Called with what is under way, how much is done, and how much there is.

    Example:
        >>> with connect("sim") as board:
        ...     board.info.board
        'sim'
    """
    if port == "sim":
        from .simulated import simulated_board

        scheme, modem = scheme or Scheme(), Modem(modulation or "qam16")
        chase = chase_of(scheme, modem, soft, patterns)
        design = arch or "compiled", chase.patterns if chase else None
        return Connection(simulated_board(scheme, modem.modulation, None, progress, *design))
    if arch is not None:
        raise InputError(
            "a real board holds what it was built with, and does not report its architecture; "
            "leave out --arch"
        )
    board = Connection(SerialPort(port))
    info = board.info
    try:
        if scheme not in (None, info.scheme) or modulation not in (None, info.modulation):
            raise InputError(
                f"the board was built for {info.scheme}, polynomial {info.scheme.field.poly}, "
                f"modulation {info.modulation}; leave out the options that differ, or rebuild it"
            )
        require_built_with(info.patterns, soft, patterns)
    except InputError:
        board.close()
        raise
    return board
