"""The results of the studies: a table, and the facts around it."""

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._convert import Array
from ._look import parted


class Study:
    """The table of a study, with the columns that the command gives it. `study["name"]` is one of them."""

    __module__ = "escarp"

    status: str
    """`done` or `failed`."""
    message: str | None
    """Why it failed."""
    warnings: list[str]
    """Every reason to doubt the results."""
    columns: list[str]
    summary: dict[str, Any]
    """What the command prints with `--json`."""

    def __init__(self, native: _native.Study, summary: str) -> None:
        self.status, self.message, self.warnings = native.outcome()
        self.columns, self.summary, self._text = native.columns(), json.loads(summary), native.text()
        self._native: _native.Study | None = native
        self._figure: str | None = None

    @property
    def rows(self) -> list[dict[str, Any]]:
        """Each row as a dict. A missing value is None."""
        return list(self.summary["rows"])

    def __len__(self) -> int:
        return len(self.summary["rows"])

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> NDArray[Any]:
        """A column. A missing number is NaN."""
        if name not in self.columns:
            raise KeyError(f"there is no column `{name}`; there are {', '.join(self.columns)}")
        cells = [row[name] for row in self.summary["rows"]]
        gap = "" if any(isinstance(cell, str) for cell in cells) else np.nan
        return np.array([gap if cell is None else cell for cell in cells])

    def to_pandas(self) -> Any:
        """The table as a data frame."""
        import pandas as pd

        return pd.DataFrame({name: self[name] for name in self.columns})

    def plot(self, *plots: str, ax: Any = None, **keywords: Any) -> Any:
        """Draws the study's figure with matplotlib, or only some results, or one against another: `"J vs V"`.

        It returns the axes, or an array of them for several panels, and draws in `ax` if that is given.
        The keywords are those of `Run.plot`, but for `zoom` and `times`.
        """
        from ._drawing import draw

        options, style = parted(keywords)
        if self._native is not None:
            return draw(self._native.figure(list(plots), options).json(), ax, style)
        if plots or options or self._figure is None:
            raise _native.Mistake("a study that was pickled keeps only its usual figure, if it had one")
        return draw(self._figure, ax, style)

    def __repr__(self) -> str:
        return self._text.rstrip()

    def __getstate__(self) -> dict[str, Any]:
        state = {**self.__dict__, "_native": None}
        with suppress(_native.Mistake):
            if self._native is not None:
                state["_figure"] = self._native.figure([], []).json()
        return state


class Fit(Study):
    """The estimates of a fit, with a row for each param."""

    __module__ = "escarp"

    @property
    def params(self) -> dict[str, float]:
        """The estimates, which `Problem.solve` takes as they are."""
        return dict(self.summary["params"])

    @property
    def standard_errors(self) -> dict[str, float]:
        """NaN for a param that the data do not determine."""
        return dict(zip(self.params, self["standard_error"].tolist(), strict=True))

    @property
    def correlations(self) -> Array:
        """A matrix, in the order of `params`."""
        return np.array(self.summary["correlations"], dtype=float)


class Stability(Study):
    """The growth rates of small disturbances of a steady state."""

    __module__ = "escarp"

    @property
    def rates(self) -> NDArray[np.complex128]:
        """Those of greatest real part, in that order."""
        return np.asarray(self["re"] + 1j * self["im"], dtype=complex)


class Branch(Study):
    """The steady states along a branch."""

    __module__ = "escarp"

    @property
    def points(self) -> list[dict[str, Any]]:
        """The folds, branch points and Hopf points, with their `kind`, the param and the scalar results."""
        return list(self.summary["points"])


class Response(Study):
    """How a steady state answers a small wave. `response["J"]` is the complex amplitude of `J`."""

    __module__ = "escarp"

    def __getitem__(self, name: str) -> NDArray[Any]:
        if f"re({name})" in self.columns and name not in self.columns:
            return np.asarray(self[f"re({name})"] + 1j * self[f"im({name})"])
        return super().__getitem__(name)
