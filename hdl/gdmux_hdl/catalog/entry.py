"""All that the tools know of one core."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from gdmux import InputError
from gdmux.formats.frames import Layout
from gdmux.options import Option, plain

from ..flow.core import AnyCore
from .behaviour import Behaviour
from .options import Derive, Options
from .stimulus import Scenarios, Stimulus, uniform


@dataclass(frozen=True)
class Entry:
    name: str
    summary: str
    takes: tuple[Option, ...]
    derive: Derive
    build: Callable[[Options], AnyCore]
    behaviour: Callable[[Options], Sequence[Behaviour]]
    """One for each of the core's engines."""
    stimulus: Stimulus = uniform
    linear: bool = False
    """Whether its parallel form is one matrix over GF(p)."""
    stateful: bool = False
    """Whether an output depends on earlier frames too."""
    scenarios: Scenarios | None = None
    """For a core that keeps its own time, in the place of the bench's kinds of traffic."""
    most_frames: Callable[[Options], int] | None = None
    """Where a frame of the stimulus is many clocks, a limit that default counts keep to."""
    working_frames: Callable[[Options], int] = lambda options: 0
    """Where it takes many, the frames of the stimulus that bring it through all its states, such
    as a lock. The bench always runs so many once, and a default vector set has at least these."""
    readings: tuple[str, ...] = ()
    """The ports on which its last engine shows estimates, as in each step of its behaviour."""
    symbols: str = ""
    """The ports, of "i" and "o", that carry field elements."""
    users: str = ""
    """The ports that carry the users' values, which are field elements under a guard."""
    facts: Callable[[Options], dict[str, str]] = lambda options: {}
    """Lines of its own in an export's header, by their titles."""
    warnings: Callable[[Options], Sequence[str]] = lambda options: ()
    """What whoever exports it should be told of these options."""
    range_advice: Callable[[Options], str] = lambda options: ""
    """Ends the message about an input value that is too large."""
    tolerates: tuple[Option, ...] = ()
    """Options that it does not take, but that say nothing untrue of it whatever their value."""
    known: tuple[Option, ...] = ()
    """The options of all cores. The table fills them in."""

    @property
    def uses(self) -> tuple[str, ...]:
        return tuple(option.name for option in self.takes)

    def frames_by_default(self, options: Options, usual: int) -> int:
        return min(usual, self.most_frames(options)) if self.most_frames else usual

    def frames_of_a_set(self, options: Options, usual: int) -> int:
        return max(self.frames_by_default(options, usual), self.working_frames(options))

    def layout(self, options: Options, side: str) -> Layout:
        """How the frames of port "i" or "o" are written in a file."""
        chain = self.behaviour(options)
        port = chain[0].i if side == "i" else chain[-1].o
        symbols = side in self.symbols or (side in self.users and bool(options.guard))
        advice = self.range_advice(options)
        return Layout(options.gf, port.digits, symbols, port.erasable, advice)

    def options(self, values: Mapping[str, Any]) -> Options:
        """Checks what a user gave. Another core's option is let through at its default."""
        declared = {option.name: option for option in (*self.known, *self.takes)}
        given = {name: plain(value) for name, value in values.items() if value is not None}
        for name, value in given.items():
            if (option := declared.get(name)) is None:
                raise InputError(f"unknown option {name!r}; {self.name} takes {self._flags()}")
            option.check(value)
            if option not in (*self.takes, *self.tolerates):
                if value not in (option.default, option.usual):
                    flag = option.spelled(value).split()[0]
                    raise InputError(f"the {self.name} core takes no {flag}, only {self._flags()}")
        defaults = {name: option.default for name, option in declared.items()}
        if "users" not in self.uses:
            defaults["users"] = None
        return Options(defaults | given, self.derive)

    def _flags(self) -> str:
        return ", ".join(option.flag for option in self.takes)
