"""How a solve says that it failed, or that its results are in doubt."""

from typing import Any


class Failure(RuntimeError):
    """A solve or a study could not go on. The text says when, where and why."""

    __module__ = "escarp"

    run: Any
    """The `Run` or the `Study` with what was computed. It is None for a study without rows."""

    def __init__(self, message: str, run: Any = None) -> None:
        super().__init__(message)
        self.run = run


class RunWarning(UserWarning):
    """A reason to doubt the results of a solve or a study."""

    __module__ = "escarp"
