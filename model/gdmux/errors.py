"""The exceptions that gdmux raises on purpose. Their messages are written for users."""

from numbers import Integral


class GdmuxError(Exception):
    """Work failed: a mismatch, a failed build, a silent board. The command exits with 1."""


class InputError(GdmuxError, ValueError):
    """A parameter or a file is not acceptable. The command exits with 2."""


class MismatchError(GdmuxError):
    """A design differs from the model: on the frame `counterexample`, if it is a matter of one,
    and because of `diagnosis`, if one mistake explains all that was seen."""

    def __init__(
        self,
        message: str,
        counterexample: dict[str, list[int | None]] | None = None,
        diagnosis: str | None = None,
    ) -> None:
        super().__init__(message)
        self.counterexample, self.diagnosis = counterexample, diagnosis


class MissingToolError(GdmuxError):
    """An outside program is not installed. The message says what to install."""


def require_range(name: str, value: int, low: int, high: int) -> int:
    """Gives `value` as Python's int. Keep that: numpy's can overflow, and are not JSON."""
    whole = isinstance(value, int | Integral) and not isinstance(value, bool)
    if not whole or not low <= int(value) <= high:
        shown = int(value) if whole else repr(value)
        raise InputError(f"{name} must be a whole number from {low} to {high}, not {shown}")
    return int(value)


def require_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; not {value!r}")
