# amaranth: UnusedElaboratable=no
"""The guarded mux and demux, a line symbol on every clock, from the Reed-Solomon decoder's parts.

The line's frames are the words of `scheme.code`. Spreading evaluates the users' polynomial at one
power of the root after another, as a Chien search does; despreading evaluates the line's at many
points at once, as for syndromes.
"""

from amaranth.hdl import Cat, Elaboratable, Module

from gdmux import Scheme
from gdmux.multiplex.scheme import guard_code

from ...codes.serial.constants import symbols_of
from ...codes.serial.decoder import NEVER_PAUSES, datapath
from ...codes.serial.evaluation import chien_registers, levels_to_sum, total
from ...codes.serial.horner import Horner
from ...codes.serial.intake import Intake
from ...codes.serial.stalling import Stalling
from ...flow.core import Engine, with_last
from ...flow.logic import delay, delay_valid
from ...flow.probes import output_port


def first_carriers(scheme: Scheme, first: int = 0) -> list[int]:
    """Each user's carrier in slot 1, where user 0 has carrier number `first`."""
    return scheme.carriers()[first : first + scheme.code.k, 1].tolist()


class GuardedSpreader(Engine):
    """A symbol for each user in one word, then the whole spectrum, a symbol a clock."""

    freezes_itself = True

    def __init__(self, scheme: Scheme, lut: int = 4, first_carrier: int = 0) -> None:
        self._scheme, self._lut = scheme, lut
        self._carriers = first_carriers(scheme, first_carrier)
        users, width = scheme.code.k, scheme.field.m
        super().__init__(users * width, with_last(width), 1 + levels_to_sum(users, lut))

    def elaborate(self, platform: object) -> Elaboratable:
        m = Module()
        stalling = Stalling(m, self.o)
        scheme, field, levels = self._scheme, self._scheme.field, self.depth - 1
        intake = Intake(stalling, self.i, scheme.code.n, 1)
        symbols = symbols_of(self.i.payload, field.m)
        terms = chien_registers(stalling, field, symbols, self._carriers, intake.taking, "user")
        m.d.comb += [
            self.o.payload.data.eq(total(m, terms, field.m, levels, self._lut, "sum")),
            self.o.payload.last.eq(delay_valid(m, intake.ended, levels, "last")),
            self.o.valid.eq(delay_valid(m, intake.stepped, levels)),
        ]
        return stalling.applied()


class GuardedDespreader(Engine):
    """Corrects the spectrum, then despreads it to one word with a symbol for each user."""

    freezes_itself = True
    notes = (NEVER_PAUSES,)

    def __init__(
        self,
        scheme: Scheme,
        erasures: bool,
        limit: int,
        lut: int,
        effort: int,
        first_carrier: int = 0,
    ) -> None:
        self._scheme, code = scheme, guard_code(scheme, first_carrier)
        self._carriers = first_carriers(scheme, first_carrier)
        self._correction = correction = datapath(code, erasures, limit, lut, effort, whole=True)
        width, depth = code.field.m, correction.depth + code.n + 1
        super().__init__(with_last(width), code.k * width, depth, code.n - 1, **correction.side)

    def elaborate(self, platform: object) -> Elaboratable:
        m = Module()
        stalling = Stalling(m, self.o)
        line, carriers = self._correction.build(stalling, self), self._carriers
        # Horner's rule takes V0 for the highest power. One more factor of the carrier undoes that.
        despreading = Horner(self._scheme.field, carriers, carriers)
        first = delay(m, line.last | ~line.valid, 2, "first")
        unit = stalling.part("despreader").m
        users = output_port(unit, Cat(despreading.registered(unit, line.data, first)), "users")
        m.d.comb += [
            self.o.payload.eq(users),
            self.o.valid.eq(delay_valid(m, line.last, 2, "done")),
            self.error.eq(delay(m, line.error, 2, "error")),
            self.corrected.eq(delay(m, line.corrected, 2, "corrected")),
        ]
        return stalling.applied()
