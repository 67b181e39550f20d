"""Python's numbers, arrays and tables, in the forms that the library reads."""

import csv
import io
import os
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import Mistake

Array: TypeAlias = NDArray[np.float64]
Params: TypeAlias = Mapping[str, ArrayLike]
Table: TypeAlias = Any
"""A data frame, a dict of columns, a structured array, the path of a CSV file, or the bytes of one."""

MOST_NUMBERS = 100_000_000
"""Checked before any copy is made, since a view of a few bytes can stand for any number of them."""


def real(values: ArrayLike) -> Array:
    array = np.asarray(values)
    if array.dtype.kind in "cmM":
        raise Mistake(f"expected real numbers, not {array.dtype}")
    if array.size > MOST_NUMBERS:
        raise Mistake(f"an array of {array.size} numbers is past the limit of {MOST_NUMBERS}")
    return np.asarray(array, dtype=np.float64)


def doubles(values: ArrayLike | None) -> bytes | None:
    return None if values is None else real(values).tobytes()


def listed(values: ArrayLike) -> str:
    """A list as the command reads it, with every digit."""
    return ",".join(map(repr, real(values).ravel().tolist()))


def members(params: Params | None, known: Callable[[], list[tuple[str, float]]]) -> list[tuple[str, float]]:
    """Each param with its value. An array stands for the members of a list, as `known` names them."""
    pairs = []
    for name, value in () if params is None else params.items():
        if isinstance(value, (float, int)):
            pairs.append((name, float(value)))
        elif (array := real(value)).ndim == 0:
            pairs.append((name, float(array)))
        else:
            names = [own for own, _ in known() if own.partition("[")[0] == name]
            if len(names) != array.size:
                raise Mistake(f"`{name}` is no list of {array.size} params")
            pairs.extend(zip(names, array.ravel().tolist(), strict=True))
    return pairs


def is_path(table: Table) -> bool:
    return isinstance(table, (str, os.PathLike))


def contents(path: str | os.PathLike[str]) -> bytes:
    with open(path, "rb") as file:
        return file.read(MOST_NUMBERS)


def csv_file(table: Table) -> bytes:
    if isinstance(table, bytes):
        return table
    if is_path(table):
        return contents(table)
    if hasattr(table, "reset_index"):
        # An index counts as a column if it has a name.
        table = table.reset_index(drop=not any(table.index.names))
    names = table if isinstance(table, Mapping) else getattr(table, "columns", None)
    names = getattr(getattr(table, "dtype", None), "names", None) if names is None else names
    if names is None:
        raise Mistake("a table needs named columns: give a data frame, or a dict such as {'t': t, 'u': u}")
    columns = {name: _cells(name, table[name]) for name in names}
    if len({len(cells) for cells in columns.values()}) > 1:
        lengths = ", ".join(f"`{name}` has {len(cells)}" for name, cells in columns.items())
        raise Mistake(f"the columns of a table must have the same number of rows, but {lengths}")
    text = io.StringIO()
    csv.writer(text).writerows([list(columns), *zip(*columns.values(), strict=True)])
    return text.getvalue().encode()


def _cells(name: str, column: ArrayLike) -> list[str]:
    array = np.asarray(column)
    if array.ndim != 1:
        raise Mistake(f"the column `{name}` must have one dimension, not {array.ndim}")
    if array.dtype.kind == "M":
        return ["" if cell == "NaT" else cell for cell in np.datetime_as_string(array, "us").tolist()]
    if array.dtype.kind == "m":
        array = array / np.timedelta64(1, "s")
    cells = (real(array) if array.dtype.kind in "biufc" else array).tolist()
    hidden = np.ma.getmaskarray(column) if np.ma.isMaskedArray(column) else np.zeros(len(cells), dtype=bool)
    missing = {"nan", "None", "<NA>", "NaT"}
    return [
        "" if gone or str(cell) in missing else str(cell) for cell, gone in zip(cells, hidden, strict=True)
    ]
