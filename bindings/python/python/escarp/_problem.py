"""A problem, with its solves and its studies."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from . import _native
from ._convert import Params, Table, contents, csv_file, doubles, is_path, listed, members
from ._outcome import Failure, RunWarning
from ._run import Run
from ._study import Branch, Fit, Response, Stability, Study

Kind = TypeVar("Kind", bound=Study)
Bounds = float | Sequence[float | None] | None
Start = Run | str | os.PathLike[str] | bytes
"""A run, whose last state is meant, or the path or the bytes of a `.state` file."""


def load(
    path: str | os.PathLike[str], tables: Mapping[str, Table] | None = None, start: Start | None = None
) -> "Problem":
    """Reads a `.pde` file. Its tables are found from its folder, unless `tables` has them.

    `start` is as for `Problem`.
    """
    problem = Problem.__new__(Problem)
    problem._native = _native.Problem.load(path, _files(tables), None if start is None else _state(start))
    return problem


class Problem:
    """A problem that has been checked and is ready to solve, any number of times and from any thread.

    `text` is that of a `.pde` file. `tables` stands in for the files that it names: each is a data frame,
    a dict of columns, a structured array or a path. Other tables are found from the current folder.
    `start` is a run or a `.state` file. Its last values replace the initial data, or the guesses.

    A solve and each study take `params` to change, as in `{"D": 0.1}`, for that call alone. Params that use
    them follow. `tol`, `method` and `times` are the command's options. Bad input raises `Mistake`, and
    any reason to doubt a result is issued as a `RunWarning`.
    """

    __module__ = "escarp"

    def __init__(
        self, text: str, tables: Mapping[str, Table] | None = None, start: Start | None = None
    ) -> None:
        if is_path(text) and os.fspath(text).endswith(".pde") and "\n" not in os.fspath(text):
            raise _native.Mistake(f"`Problem` takes the text itself; `escarp.load` reads the file `{text}`")
        self._native = _native.Problem.parse(text, _files(tables), None if start is None else _state(start))

    @property
    def params(self) -> dict[str, float]:
        """The value of each param. Assigning to an entry changes the problem, as an edit would."""
        return _LiveParams(self)

    @property
    def text(self) -> str:
        """The text, with any changes to `params` written in."""
        return self._native.text()

    def solve(
        self,
        params: Params | None = None,
        *,
        tol: float | None = None,
        times: ArrayLike | None = None,
        method: str | None = None,
        derivatives: str | Iterable[str] = (),
        start: Start | None = None,
    ) -> Run:
        """Solves. A run that fails raises `Failure`, whose `run` keeps what was computed.

        `derivatives` names the params by which `Run.derivative` is to differentiate the results.
        `start` is a run or a `.state` file to start from, for this solve alone.
        """
        by = _words(derivatives)
        native = self._native if start is None else self._native.starting_from(_state(start))
        run = Run(native.solve(self._members(params), method, tol, doubles(times), by), by)
        for warning in run.warnings:
            warnings.warn(warning, RunWarning, stacklevel=2)
        if run.status == "failed":
            raise Failure(str(run.message), run)
        return run

    def sweep(
        self,
        vary: Mapping[str, ArrayLike] | None = None,
        params: Params | None = None,
        *,
        samples: Table = None,
        tol: float | None = None,
        times: ArrayLike | None = None,
        method: str | None = None,
        jobs: int | None = None,
    ) -> Study:
        """Tabulates the scalar results for every combination of the values, on all cores or on `jobs`.

        The last param changes fastest. `samples` is a table with a column for each of some params, and a
        combination in each row. A solve that fails only warns, and its row says why.
        """
        tables = [] if samples is None else [samples]
        options = {"tol": tol, "times": times, "method": method, "jobs": jobs}
        return self._study(Study, "sweep", params, vary=_named(vary or {}), samples=tables, **options)

    def fit(
        self,
        data: Table | Sequence[Table],
        vary: str | Iterable[str] | Mapping[str, Bounds],
        params: Params | None = None,
        *,
        tol: float | None = None,
        method: str | None = None,
    ) -> Fit:
        """Estimates params by least squares, from a table whose columns are named as in `Run.to_pandas`.

        `vary` lists them, or gives each a start, `(low, high)` or `(low, start, high)`. None leaves one open.
        A column named after a param sets it for its row, and a list of tables is fitted together.
        """
        if isinstance(vary, Mapping):
            vary = [name if bounds is None else f"{name}={_range(bounds)}" for name, bounds in vary.items()]
        tables = list(data) if isinstance(data, (list, tuple)) else [data]
        return self._study(Fit, "fit", params, data=tables, vary=_words(vary), tol=tol, method=method)

    def sensitivity(
        self,
        vary: str | Iterable[str] = (),
        params: Params | None = None,
        *,
        tol: float | None = None,
        times: ArrayLike | None = None,
    ) -> Study:
        """Ranks these params, or else all, by their effect on each scalar result at the end or at `times`."""
        return self._study(Study, "sensitivity", params, vary=_words(vary), tol=tol, times=times)

    def compare(
        self,
        methods: str | Iterable[str] = (),
        params: Params | None = None,
        *,
        tol: float | None = None,
        times: ArrayLike | None = None,
        seconds: float | None = None,
    ) -> Study:
        """The errors and the work of these methods, or else of all. Each may take `seconds`, or 10."""
        methods = _words(methods)
        return self._study(Study, "compare", params, method=methods, tol=tol, times=times, seconds=seconds)

    def converge(
        self,
        refine: str | Iterable[str] | Mapping[str, ArrayLike] = (),
        params: Params | None = None,
        *,
        levels: int | None = None,
        tol: float | None = None,
        times: ArrayLike | None = None,
        method: str | None = None,
        seconds: float | None = None,
    ) -> Study:
        """The errors and their orders as the method's options are refined, as in `{"elements": [8, 16, 32]}`.

        An option without values takes `levels` of them. By default it is the tolerance, or else the mesh.
        """
        refine = _named(refine) if isinstance(refine, Mapping) else _words(refine)
        options = {"levels": levels, "tol": tol, "times": times, "method": method, "seconds": seconds}
        return self._study(Study, "converge", params, refine=refine, **options)

    def verify(
        self,
        params: Params | None = None,
        *,
        tol: float | None = None,
        times: ArrayLike | None = None,
        method: str | None = None,
    ) -> Study:
        """The error in every unknown and report, measured by solving again much more tightly."""
        return self._study(Study, "verify", params, tol=tol, times=times, method=method)

    def stability(
        self, params: Params | None = None, *, count: int | None = None, tol: float | None = None
    ) -> Stability:
        """The `count` growth rates of greatest real part about the steady state, by default 6."""
        return self._study(Stability, "stability", params, count=count, tol=tol)

    def branch(
        self,
        vary: Mapping[str, tuple[float, float]],
        params: Params | None = None,
        *,
        max_points: int | None = None,
        switch: int | None = None,
        tol: float | None = None,
    ) -> Branch:
        """Follows the steady state over the range of one param, as in `{"lam": (0, 4)}`, and past any folds.

        `switch` follows the other branch from the special point with that number, from 1.
        """
        ranges = [f"{name}={_range(ends)}" for name, ends in vary.items()]
        return self._study(
            Branch, "branch", params, vary=ranges, max_points=max_points, switch=switch, tol=tol
        )

    def response(
        self, input: str, frequencies: ArrayLike, params: Params | None = None, *, tol: float | None = None
    ) -> Response:
        """How the steady state answers a small wave `exp(2 pi i f t)` in the param `input`."""
        return self._study(
            Response, "response", params, input=input, frequencies=listed(frequencies), tol=tol
        )

    def _members(self, params: Params | None) -> list[tuple[str, float]]:
        return members(params, self._native.params)

    def _study(self, kind: type[Kind], name: str, params: Params | None, **options: Any) -> Kind:
        """Runs the command `name`. An option that is None is left out, and a list repeats it."""
        files = {}
        if options.get("times") is not None:
            options["times"] = listed(options["times"])
        for option in "data", "samples":
            tables = options.get(option, [])
            for k, table in enumerate(tables):
                if not is_path(table):
                    tables[k] = option if len(tables) == 1 else f"{option}[{k}]"
                    files[tables[k]] = csv_file(table)
        words = [name, *(f"--set={param}={value!r}" for param, value in self._members(params))]
        for option, value in options.items():
            values = value if isinstance(value, list) else [value]
            words += [f"--{option.replace('_', '-')}={value}" for value in values if value is not None]

        native = self._native.study(words, files)
        (status, message, doubts), summary = native.outcome(), native.json()
        study = None if summary is None else kind(native, summary)
        fails = status == "failed" and name != "sweep"
        for warning in doubts if fails or message is None else [*doubts, message]:
            warnings.warn(warning, RunWarning, stacklevel=3)
        if fails or study is None:
            raise Failure(message or f"not every solve finished\n{native.text()}", study)
        return study

    def __repr__(self) -> str:
        return self.text.strip()

    def _repr_latex_(self) -> str:
        return self._native.latex()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.text, dict(self._native.tables()), self._native.state())


class _LiveParams(dict[str, float]):
    """The params of a problem, which takes part in any change to them. A copy is a plain dict."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem._native.params())
        self._problem = problem

    def __setitem__(self, name: str, value: ArrayLike) -> None:
        self.update({name: value})

    def update(self, *others: Any, **more: Any) -> None:
        problem = self._problem
        problem._native = problem._native.with_params(problem._members(dict(*others, **more)))
        super().clear()
        super().update(problem._native.params())

    def __ior__(self, other: Any) -> "_LiveParams":  # type: ignore[override, misc]
        self.update(other)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


def _files(tables: Mapping[str, Table] | None) -> dict[str, bytes]:
    return {name: csv_file(table) for name, table in (tables or {}).items()}


def _state(start: Start) -> bytes:
    if isinstance(start, Run):
        return start._native.write("state", None)
    if not isinstance(start, (str, os.PathLike, bytes)):
        raise _native.Mistake(
            f"`start` takes a run or the path of a `.state` file, not {type(start).__name__}"
        )
    return start if isinstance(start, bytes) else contents(start)


def _words(words: str | Iterable[str]) -> list[str]:
    return [words] if isinstance(words, str) else list(words)


def _named(lists: Mapping[str, ArrayLike]) -> list[str]:
    return [f"{name}={listed(values)}" for name, values in lists.items()]


def _range(bounds: Any) -> str:
    ends = bounds if isinstance(bounds, Iterable) else [bounds]
    return ":".join("" if end is None else repr(float(end)) for end in ends)
