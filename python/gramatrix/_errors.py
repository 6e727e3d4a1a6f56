"""Exceptions and warnings, and the one way into the library."""

import re
import sys
import warnings
from collections.abc import Iterable
from types import FrameType, TracebackType

from gramatrix import _core


class Error(Exception):
    """The base of the exceptions that Gramatrix raises."""

    __module__ = "gramatrix"


class InputError(Error, ValueError):
    """A bad grammar, input or option. Where a file is at fault, the message gives the line."""

    __module__ = "gramatrix"


class LimitError(Error, RuntimeError):
    """A limit was reached, or a resource (memory, disk, device) failed."""

    __module__ = "gramatrix"


class InputWarning(UserWarning):
    """A grammar or an input is legal but suspicious."""

    __module__ = "gramatrix"


_FLAG = re.compile(
    r"(?<= |\()--(algorithm|alphabet|ambiguous|backend|columns|drop-gaps|format|header|input-format"
    r"|overlap|reference|follow-topology|min-bits|max-evalue|db-size|exhaustive|weights"
    r"|max-cost|max-len|max-memory|max-walks|min-len|notation|reverse-edges|select|start|strand"
    r"|structure|threads)\b|^--(min-len|structure|algorithm|backend)\b"
)


def _with_keywords(message: str) -> str:
    """The library's messages name the command's flags. Here they are keywords."""
    return _FLAG.sub(lambda flag: flag[0][2:].replace("-", "_"), message)


def warn(messages: Iterable[str]) -> None:
    """Points each warning at the first caller outside this package."""
    for message in messages:
        frame: FrameType | None = sys._getframe()
        level = 1
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(_with_keywords(message), InputWarning, stacklevel=level)


class Running:
    """Surrounds a call into the library, and passes on its warnings. It may be entered again."""

    def __init__(self, is_expected_quick: bool = False) -> None:
        self._job = _core.Job(is_expected_quick)

    def __enter__(self) -> _core.Job:
        return self._job

    def __exit__(
        self, kind: object, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if isinstance(error, Error):
            error.args = (_with_keywords(str(error)),)
        warn(self._job.take_warnings())
