"""Holds a user's own hardware against the golden model, in the user's own bench."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from gdmux import GdmuxError, InputError
from gdmux.beats import Beat
from gdmux_hdl.catalog.behaviour import answer, has_status

from ..diagnosis.answers import frame_model
from ..diagnosis.finding import examine
from ..vectors.golden import Golden

_DEFERRED_FRAMES = 32


class Packet(NamedTuple):
    """One input frame, as the arguments of cocotbext-axi's `AxiStreamFrame`."""

    tdata: bytes
    """Its words, each padded to whole bytes, low byte first."""
    tuser: list[int]
    """For each byte, the erasure flags of its word."""


def _bytes_for(width: int) -> int:
    return max(-(-width // 8), 1)


class Scoreboard:
    """Expects what `golden` answers to the frames sent, in order, at any latency.

    Its checks raise `GdmuxError`, which fails a cocotb test. With `flags=False` it compares data
    alone, for hardware that lacks the core's `tlast` or `tuser`. After a reset, make a new one.
    With `defer=True`, a wrong word raises only 32 frames later, or in `finish`, so that there are
    enough answers from which to name the mistake.

    >>> board = Scoreboard(Golden("mux", users=5))
    >>> board.send([0, 1, 1, 0, 1])
    [Packet(tdata=b'\\x16', tuser=[0])]
    >>> board.check_word(0xB1)
    >>> board.finish()
    1
    """

    def __init__(self, golden: Golden, *, flags: bool = True, defer: bool = False) -> None:
        self._golden, self._flags, self._defer = golden, flags, defer
        self._sent: list[Beat] = []
        self._expected: list[Beat] = []
        self._seen: list[int] = []
        self._deferred = 0
        self._failure: str | None = None

    @property
    def _compared(self) -> int:
        return len(self._seen)

    @property
    def pending(self) -> int:
        """The output words that are still due."""
        return len(self._expected) - self._compared

    def send(self, frames: ArrayLike, erased: ArrayLike | None = None) -> list[Packet]:
        """Notes that `frames` go in next, and gives a packet for each. `erased` flags the erasures.

        With cocotbext-axi: `await source.send(AxiStreamFrame(packet.tdata, tuser=packet.tuser))`.
        """
        golden = self._golden
        port, beats = golden._port("i"), golden._beats(frames, erased)
        self._sent += beats
        if golden._entry.stateful:
            self._expected = answer(golden._chain, self._sent)
        else:
            self._expected += answer(golden._chain, beats)
        size, packets = _bytes_for(port.width), []
        for start in range(0, len(beats), port.beats_per_frame):
            frame = beats[start : start + port.beats_per_frame]
            data = b"".join(beat.data.to_bytes(size, "little") for beat in frame)
            packets.append(Packet(data, [beat.user for beat in frame for _ in range(size)]))
        return packets

    def check(self, frame: Any) -> None:
        """Compares what cocotbext-axi's sink or monitor received: `board.check(await sink.recv())`.

        `frame.tdata` is bytes, or a list of words from a sink with `byte_lanes=1`.
        """
        data, user = frame.tdata, frame.tuser
        in_bytes = isinstance(data, bytes | bytearray)
        size = _bytes_for(self._golden._port("o").width) if in_bytes else 1
        if not data or len(data) % size:
            self._fail(f"a frame of {len(data)} bytes is not whole words of {size}")
        for start in range(0, len(data), size):
            word = int.from_bytes(data[start : start + size], "little") if in_bytes else data[start]
            # cocotbext-axi gives one value for a whole frame's if they are all the same.
            own = (user[start] if user else None) if isinstance(user, Sequence) else user
            self.check_word(word, last=start + size == len(data), user=own)

    def check_word(self, data: int, *, last: bool | None = None, user: int | None = None) -> None:
        """Compares one output word, from a monitor of your own.

        `last` and `user` are its `tlast` and `tuser`, and are needed if the core has them.
        """
        if not self.pending:
            self._fail(f"word {self._compared} ({int(data):#x}) is extra")
        expected, output = self._expected[self._compared], self._golden._chain[-1]
        pairs: dict[str, tuple[int, int | None]] = {"tdata": (expected.data, data)}
        if self._flags and output.o.has_last:
            pairs["tlast"] = expected.last, last
        if self._flags and has_status(output):
            pairs["tuser"] = expected.user, user
        for signal, (want, seen) in pairs.items():
            if seen is None:
                raise InputError(f"this core has a {signal}: give it, or use flags=False")
            if int(seen) != want:
                cause = (
                    f"mismatch in word {self._compared}: {signal}: "
                    f"expected {want:#x}, seen {int(seen):#x}"
                )
                if not self._defer:
                    # The rest of its frame has not come yet, and is taken to be right.
                    rest = self._expected[self._compared + 1 :]
                    rest = rest[: -(self._compared + 1) % output.o.beats_per_frame]
                    words = [*self._seen, int(data), *(beat.data for beat in rest)]
                    self._fail(cause + self._report(words, whole=not rest))
                self._failure = self._failure or cause
        self._seen.append(int(data))
        self._deferred += self._failure is not None
        if self._defer and self._deferred > _DEFERRED_FRAMES * output.o.beats_per_frame:
            self.finish()

    def finish(self) -> int:
        """The number of words compared. Raises if any was wrong or is missing, or none came."""
        if self._failure:
            raise GdmuxError(self._failure + (self._report(self._seen) if self._defer else ""))
        if self.pending:
            raise GdmuxError(f"only {self._compared} of {len(self._expected)} words came out")
        if not self._compared:
            raise GdmuxError("nothing was compared")
        return self._compared

    def _report(self, words: list[int], whole: bool = True) -> str:
        """What is wrong with these words, in the paper's terms."""
        golden = self._golden
        if not frame_model(golden._entry, golden._options):
            return ""
        inputs = golden._port("i").frames_of(self._sent)
        if not (
            finding := examine(golden._entry, golden._options, golden._port("o"), inputs, words)
        ):
            return ""
        return (finding if whole else replace(finding, diagnosis=None)).report

    def _fail(self, cause: str) -> None:
        self._failure = self._failure or cause
        raise GdmuxError(cause)
