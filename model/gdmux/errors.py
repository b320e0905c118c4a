"""The exceptions that gdmux raises on purpose. Their messages are written for users."""


class GdmuxError(Exception):
    """Work failed: a mismatch, a failed build, a silent board. The command exits with 1."""


class InputError(GdmuxError, ValueError):
    """A parameter or a file is not acceptable. The command exits with 2."""


class MissingToolError(GdmuxError):
    """An outside program is not installed. The message says what to install."""


def require_range(name: str, value: int, low: int, high: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or not low <= value <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high}, not {value!r}")


def require_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; not {value!r}")
