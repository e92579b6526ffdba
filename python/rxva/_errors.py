"""What rxva raises, and how it warns."""

import sys
import warnings
from types import FrameType


class Error(Exception):
    """Any of rxva's errors. Its message names the place, the cause and the remedy."""


class InputError(Error, ValueError):
    """An argument or a table is wrong, or the inputs do not fit together."""


class FileError(Error, OSError):
    """A file cannot be opened, or is of no kind that rxva reads."""


class RxvaWarning(UserWarning):
    """A result may mislead. The command prints these after ``warning:``."""


class Note(UserWarning):
    """Something was assumed, or had no effect. The command prints these after ``note:``."""


def tell(message: str, may_mislead: bool) -> None:
    """Warn at the line of the user's that called into the package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RxvaWarning if may_mislead else Note, stacklevel=level)
