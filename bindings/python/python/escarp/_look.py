"""The keywords of `plot`: the command's options for a figure, and matplotlib's for its lines."""

import difflib
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._convert import listed, real
from ._native import Mistake

LIMITS = ("xlim", "ylim", "clim", "zoom")
OPTIONS = (*LIMITS, "log", "size", "times", "title")
DRAWING = ("cmap", "xlabel", "ylabel")
# What other libraries call them.
ELSEWHERE = {
    "figsize": "size",
    "t": "times",
    "time": "times",
    **dict.fromkeys(("vmin", "vmax"), "clim"),
    **dict.fromkeys(("logx", "logy", "loglog", "xscale", "yscale", "norm"), "log"),
}


def parted(keywords: Mapping[str, Any]) -> tuple[list[tuple[str, str]], dict[str, Any]]:
    """The options as the command reads them, and the keywords that are left for the drawing."""
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    given = {name: value for name, value in keywords.items() if value is not None}
    style = {name: value for name, value in given.items() if name not in OPTIONS}
    for name, value in style.items():
        if name in DRAWING:
            continue
        if not hasattr(Line2D, f"set_{name}"):
            known = [*OPTIONS, *DRAWING, "ax", "color", "label", "linestyle", "linewidth", "marker"]
            near = ELSEWHERE.get(name) or "".join(difflib.get_close_matches(name, known, 1))
            remedy = f"did you mean `{near}`?" if near else f"it takes {', '.join(known)} and the like"
            raise Mistake(f"`plot` has no keyword `{name}`; {remedy}")
        try:
            Line2D([], []).set(**{name: value})
        except (TypeError, ValueError) as error:
            raise Mistake(f"`{name}={value!r}`: {error}") from None
    options = [(name, _text(name, given[name])) for name in OPTIONS if name in given]
    return options, normalize_kwargs(style, Line2D)


def _text(name: str, value: Any) -> str:
    if isinstance(value, str) or name == "title":
        return str(value)
    if name == "log":
        return ("" if value else "none") if np.ndim(value) == 0 else ",".join(map(str, value))
    if name in LIMITS:
        if np.shape(value) != (2,):
            raise Mistake(f"`{name}` takes two limits, as in `{name}=(0, 1)`")
        return ",".join("" if end is None else repr(float(real(end))) for end in value)
    return listed(value)
