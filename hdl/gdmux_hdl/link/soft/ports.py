"""What the decoder's units pass to one another. Each unit states its `latency` in clocks."""

from amaranth.lib import data, wiring
from amaranth.lib.wiring import Out
from amaranth.utils import ceil_log2

from gdmux.link.modem import Modem
from gdmux.link.soft.chase import Chase
from gdmux.link.soft.demapping import RELIABILITY_BITS, SUREST


def soft_label(modem: Modem) -> data.StructLayout:
    reliabilities = data.ArrayLayout(RELIABILITY_BITS, modem.bits)
    return data.StructLayout({"label": modem.bits, "reliabilities": reliabilities})


def place_layout(chase: Chase) -> data.StructLayout:
    """A bit of a frame: which one of its field symbol, and that symbol's position."""
    scheme = chase.scheme
    return data.StructLayout(
        {"bit": ceil_log2(scheme.field.m), "position": ceil_log2(scheme.users)}
    )


def change_layout(chase: Chase) -> data.StructLayout:
    """What to add to which symbol of a frame. An unused one has the value 0."""
    scheme = chase.scheme
    return data.StructLayout({"position": ceil_log2(scheme.users), "value": scheme.field.m})


def row_count(chase: Chase) -> int:
    """A *row* is what the decoder handles in a clock. That is one field symbol or, in a field so
    small that a label holds more than a symbol, the whole frame."""
    return chase.scheme.users if chase.scheme.field.m >= chase.modem.bits else 1


def _signature(**members: wiring.Member) -> wiring.Signature:
    return wiring.Signature(members)


def slotted(chase: Chase) -> wiring.Signature:
    """A label, whether it is `valid`, its `slot`, and whether it is the `last` of a frame."""
    slot = Out(range(chase.slots), init=chase.slots - 1)
    return _signature(newest=Out(soft_label(chase.modem)), valid=Out(1), slot=slot, last=Out(1))


def rows(chase: Chase, bank_bits: int) -> wiring.Signature:
    """A row's `hard` decisions and `reliabilities`, its `index` in the frame, and that frame's
    `bank` in the stores."""
    width = chase.scheme.line_width // row_count(chase)
    return _signature(
        hard=Out(width),
        reliabilities=Out(width * RELIABILITY_BITS),
        index=Out(range(max(row_count(chase), 2))),
        valid=Out(1),
        last=Out(1),
        bank=Out(bank_bits),
    )


def ranking(chase: Chase) -> wiring.Signature:
    """A frame's weakest bits, and whether all of it is `faint`, in the clock when it is `done`."""
    return _signature(
        reliabilities=Out(RELIABILITY_BITS).array(chase.ranks),
        places=Out(place_layout(chase)).array(chase.ranks),
        faint=Out(1),
        done=Out(1),
    )


def trials(chase: Chase) -> wiring.Signature:
    """The `syndromes` under each test pattern in turn, in the clocks after `start`."""
    code = chase.scheme.code
    return _signature(start=Out(1), syndromes=Out(code.checks * code.field.m))


def flips(chase: Chase) -> wiring.Signature:
    """What a test pattern's own changes add to its candidate's `metric` and `fingerprint`."""
    metric = Out(range(SUREST * chase.ranks + 1))
    return _signature(metric=metric, fingerprint=Out(chase.scheme.field.m))


def solutions(chase: Chase, bank_bits: int) -> wiring.Signature:
    """For each test `pattern` in turn, in the clocks after `start`: the algebraic decoder's
    `errors`, which hold only if it has `found` them."""
    return _signature(
        start=Out(1),
        valid=Out(1),
        pattern=Out(chase.ranks),
        found=Out(1),
        errors=Out(change_layout(chase)).array(chase.limit),
        bank=Out(bank_bits),
    )


def candidates(chase: Chase) -> wiring.Signature:
    """One for each test pattern, in the clocks after `start`. The `fingerprint` is the sum of its
    changes: several patterns can lead to one codeword, which is no rival to itself."""
    m = chase.scheme.field.m
    metric = Out(range(SUREST * (chase.ranks + chase.limit * m) + 1))
    return _signature(start=Out(1), found=Out(1), metric=metric, fingerprint=Out(m))


def winner(chase: Chase) -> wiring.Signature:
    """The best candidate's `pattern`, in the clock when it is `done`. `doubtful` comes a clock
    later, and says that it is far from the frame, or a rival close."""
    return _signature(done=Out(1), found=Out(1), pattern=Out(chase.ranks), doubtful=Out(1))


def verdict(chase: Chase) -> wiring.Signature:
    """The winner's `changes`, from the clock after `start` until the next frame's. `lost` says
    that there was no candidate; it and `doubtful` come a clock later still."""
    changes = Out(change_layout(chase)).array(chase.ranks + chase.limit)
    return _signature(start=Out(1), changes=changes, lost=Out(1), doubtful=Out(1))
