"""The library's figures, drawn with matplotlib."""

import json
import math
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np

from ._native import Mistake

MARKERS = "os^Dv"
STROKES: dict[str | None, dict[str, Any]] = {
    "solid": {},
    "dashed": {"linestyle": "--"},
    "hairline": {"linewidth": 0.5},
    None: {"linestyle": "none"},
}
MOST_STACKED = 3
MOST_IN_A_LEGEND_INSIDE = 4


def draw(figure: str, ax: Any) -> Any:
    """The axes of the one panel, or else an array of them."""
    panels = json.loads(figure)["panels"]
    axes = _new_axes(len(panels)) if ax is None else np.ravel(ax)
    if len(axes) != len(panels):
        names = ", ".join(f"`{''.join(panel['y']['label'])}`" for panel in panels)
        raise Mistake(f"this figure needs axes for each of {names}, and `ax` has {len(axes)}")
    for panel, own in zip(panels, axes, strict=True):
        _draw_panel(panel, own)
    return axes[0] if len(axes) == 1 else axes


def _new_axes(count: int) -> Any:
    columns = math.isqrt(count) if count > MOST_STACKED else 1
    rows = math.ceil(count / columns)
    size = None if count == 1 else (2 + 4 * columns, 2.5 * rows)
    figure = plt.figure(figsize=size, layout="constrained")
    return np.array([figure.add_subplot(rows, columns, k + 1) for k in range(count)])


def _draw_panel(panel: dict[str, Any], ax: Any) -> None:
    if panel["colours"]:
        _draw_colours(panel["colours"], panel["map"], ax)
    entries: dict[str, Any] = {}
    for series in panel["series"]:
        x, y = np.array(series["points"], dtype=float).reshape(-1, 2).T
        marker = None if series["marker"] is None else MARKERS[series["marker"] % len(MARKERS)]
        colour, label = np.divide(series["colour"], 255), _text(series["label"])
        (line,) = ax.plot(x, y, color=colour, label=label, marker=marker, ms=4, **STROKES[series["stroke"]])
        entries.setdefault(label, line)
    for name in "xy":
        axis = panel[name]
        ax.set(**{f"{name}label": _text(axis["label"])})
        if axis["logarithmic"]:
            ax.set(**{f"{name}scale": "log"})
        if axis["range"] != [None, None]:
            ax.set(**{f"{name}lim": axis["range"]})
        if names := axis["names"]:
            ax.set_yticks(-np.arange(len(names)), [_text(name) for name in names])
    entries.pop("", None)
    if entries:
        is_long = len(entries) > MOST_IN_A_LEGEND_INSIDE
        place = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False} if is_long else {}
        ax.legend(list(entries.values()), list(entries), title=_text(panel["heading"]), **place)


def _draw_colours(bar: dict[str, Any], image: dict[str, Any] | None, ax: Any) -> None:
    norm = (mpl.colors.LogNorm if bar["logarithmic"] else mpl.colors.Normalize)(*bar["range"])
    first, last = bar["ramp"]
    ramp = mpl.colors.ListedColormap(mpl.colormaps["viridis"](np.linspace(first, last, 256)))
    if image is None:
        colours = mpl.cm.ScalarMappable(norm, ramp)
    else:
        values = np.array(image["values"], dtype=float).reshape(len(image["y"]) - 1, -1)[::-1]
        colours = ax.pcolormesh(image["x"], image["y"], values, norm=norm, cmap=ramp, rasterized=True)
    below, above = bar["beyond"]
    extend = ["neither", "min", "max", "both"][below + 2 * above]
    ax.figure.colorbar(colours, ax=ax, label=_text(bar["label"]), extend=extend)


def _text(parts: list[str]) -> str:
    """Every second part is a subscript. A dollar in a user's label stays a dollar."""
    return "".join(
        rf"$_\mathregular{{{part}}}$" if k % 2 else part.replace("$", r"\$") for k, part in enumerate(parts)
    )
