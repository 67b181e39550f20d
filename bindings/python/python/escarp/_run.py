"""A solution, as a function of place and time."""

import csv
import io
import json
import os
import uuid
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._convert import Array, doubles, real
from ._look import parted


class Run:
    """What `Problem.solve` computed.

    `run["loss"]` is a scalar result at the output times, and `run("u_x", x, t)` any expression anywhere.
    """

    __module__ = "escarp"

    status: str
    """`done`, `stopped` by a `stop when`, or `failed`."""
    message: str | None
    """Why it failed."""
    warnings: list[str]
    """Every reason to doubt the results."""

    def __init__(self, native: _native.Run, derivatives: Sequence[str] = ()) -> None:
        self._native, self._derivatives = native, list(derivatives)
        self.status, self.message, self.warnings = native.outcome()

    @property
    def times(self) -> Array:
        """The output times that were reached. A steady problem has one, which is 0."""
        return np.frombuffer(self._native.times())

    @property
    def names(self) -> list[str]:
        """The unknowns and the reports."""
        return self._native.names()

    @property
    def params(self) -> dict[str, float]:
        """The value that each param had."""
        return dict(self._native.problem().params())

    @property
    def estimates(self) -> dict[str, Array]:
        """The estimated error in each unknown and report at the output times, in its own units."""
        return {name: np.array(errors, dtype=float) for name, errors in self.summary["estimates"].items()}

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What `escarp run --json` prints, with `t_end`, `stats` and the `errors` against `exact` lines."""
        return dict(json.loads(self._native.json()))

    def __getitem__(self, expression: str) -> NDArray[Any]:
        """A scalar result, or any expression that does not vary in space, at each of the output times."""
        return self._values(expression, None, None)

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def __call__(
        self, expression: str, x: ArrayLike | None = None, t: ArrayLike | None = None
    ) -> NDArray[Any]:
        """Any expression that a report could hold, at every one of the places `x` at each of the times `t`.

        The shape is that of `t` followed by that of `x`. Without `t`, there is a row for each output time.
        Any other time takes a second solve, so ask for all of them at once. What does not vary in space needs
        no `x`. A place outside the domain gives NaN. A complex expression gives complex numbers.
        """
        values = self._values(expression, doubles(t), doubles(x))
        across = () if x is None else real(x).shape
        rows = real(t).shape if t is not None else (-1 if values.size else len(self.times),)
        return values.reshape(rows + across)[()]

    def derivative(
        self, name: str, param: str, x: ArrayLike | None = None, t: ArrayLike | None = None
    ) -> NDArray[Any]:
        """That of an unknown or a report, by a param among the solve's `derivatives`.

        `x`, `t` and the shape are as in calling the run.
        """
        if param not in self._derivatives:
            remedy = f"solve with `derivatives=[{param!r}]`"
            raise _native.Mistake(f"the run has no derivatives by `{param}`; {remedy}")
        if f"re({name})" in self:
            re, im = (self.derivative(f"{part}({name})", param, x, t) for part in ("re", "im"))
            return np.asarray(re + 1j * im)[()]
        return self(f"derivative({name}, {param})", x, t)

    def save(self, path: str | os.PathLike[str], x: ArrayLike | None = None) -> None:
        """Writes what `--out` would: the last `.state`, or the results as `.csv`, `.json` or `.npz`.

        `x` is the places. The file is written whole or not at all.
        """
        path = Path(path)
        whole = self._native.write(path.suffix[1:].lower(), doubles(x))
        part = path.resolve().with_name(f".{uuid.uuid4().hex}.part")
        try:
            part.write_bytes(whole)
            part.replace(path.resolve())
        finally:
            part.unlink(missing_ok=True)

    def to_pandas(self, x: ArrayLike | None = None) -> Any:
        """The CSV file of `escarp run` as a data frame, with a row for each output time and place.

        Without `x`, the places are close enough to show every layer, and differ from time to time.
        """
        import pandas as pd

        # Not every version of pandas reads each digit back.
        header, *rows = csv.reader(io.TextIOWrapper(self._file("csv", x), encoding="utf-8"))
        return pd.DataFrame([[float(cell or "nan") for cell in row] for row in rows], columns=header)

    def to_xarray(self, x: ArrayLike | None = None) -> Any:
        """Every unknown and report as a dataset over `t` and the space variable, at the places `x`.

        Without `x`, places that differ from time to time lie along the dimension `place`.
        """
        import xarray as xr

        with np.load(self._file("npz", x)) as file:
            arrays = dict(file)
        time = ("t",) if "t" in arrays else ()
        space = list(arrays)[len(time)]
        dims = (*time, space if arrays[space].ndim == 1 else "place")
        coords = {
            name: (dims[-arrays[name].ndim :] if name == space else time, arrays.pop(name))
            for name in (*time, space)
        }
        results = {name: (dims[: values.ndim], values) for name, values in arrays.items()}
        return xr.Dataset(results, coords, attrs=self.params)

    def plot(self, *plots: str, ax: Any = None, **keywords: Any) -> Any:
        """Draws with matplotlib what `--plot` would, such as `"spacetime"`, `"u_x"` or `"i vs E"`.

        By default these are the profiles. It returns the axes, or an array of them for several panels, and
        draws in `ax` if that is given.
        `log`, `zoom`, `xlim`, `ylim`, `clim`, `title` and `size` are the command's options, as in `log="x"`
        or `xlim=(0, None)`, and `times` are those of the profiles. `xlabel`, `ylabel` and `cmap` are
        matplotlib's. Any other keyword goes to each line, as in `label="fast"` or `color="k"`.
        """
        from ._drawing import draw

        options, style = parted(keywords)
        return draw(self._native.figure(list(plots), options).json(), ax, style)

    def _values(self, expression: str, times: bytes | None, places: bytes | None) -> NDArray[Any]:
        if not self._native.is_complex(expression):
            return np.frombuffer(self._native.evaluate(expression, times, places))
        re, im = (self._native.evaluate(f"{part}({expression})", times, places) for part in ("re", "im"))
        return np.frombuffer(re) + 1j * np.frombuffer(im)

    def _file(self, extension: str, x: ArrayLike | None) -> io.BytesIO:
        return io.BytesIO(self._native.write(extension, doubles(x)))

    def __repr__(self) -> str:
        return self._native.text().rstrip()

    def _repr_svg_(self) -> str | None:
        return self._native.figure([], []).svg() if self.times.size else None

    def __reduce__(self) -> tuple[Any, ...]:
        problem = self._native.problem()
        source = problem.text(), dict(problem.tables()), problem.state()
        return _restore, (source, self._native.store(), self._derivatives)


def _restore(
    source: tuple[str, dict[str, bytes], bytes | None], stored: bytes, derivatives: list[str]
) -> Run:
    return Run(_native.Problem.parse(*source).restore(stored, derivatives), derivatives)
