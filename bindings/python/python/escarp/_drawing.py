"""The library's figures, drawn with matplotlib."""

import json
import math
import textwrap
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
LEGEND_ROWS_PER_INCH = 4.5
LABEL_LETTERS_PER_INCH = 13


def draw(figure: str, ax: Any, style: dict[str, Any]) -> Any:
    """The axes of the one panel, or else an array of them. `style` goes to each line."""
    panels = json.loads(figure)["panels"]
    axes = _new_axes(len(panels)) if ax is None else np.ravel(ax)
    if len(axes) == 1 and len(panels) > 1:
        panels = _merged(panels)
    if len(axes) != len(panels):
        names = ", ".join(f"`{''.join(panel['y']['label'])}`" for panel in panels)
        raise Mistake(f"this figure needs axes for each of {names}, and `ax` has {len(axes)}")
    for panel, own in zip(panels, axes, strict=True):
        _draw_panel(panel, own, style)
    return axes[0] if len(axes) == 1 else axes


def _merged(panels: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """As one panel, if each is a single curve along the same axis."""
    first = panels[0]
    if any(len(panel["series"]) != 1 or panel["x"] != first["x"] for panel in panels):
        return panels
    series = [{**panel["series"][0], "label": panel["y"]["label"], "colour": None} for panel in panels]
    return [{**first, "y": {**first["y"], "label": [""], "range": [None, None]}, "series": series}]


def _new_axes(count: int) -> Any:
    columns = math.isqrt(count) if count > MOST_STACKED else 1
    rows = math.ceil(count / columns)
    size = None if count == 1 else (2 + 4 * columns, 2.5 * rows)
    figure = plt.figure(figsize=size, layout="constrained")
    return np.array([figure.add_subplot(rows, columns, k + 1) for k in range(count)])


def _draw_panel(panel: dict[str, Any], ax: Any, style: dict[str, Any]) -> None:
    if panel["colours"]:
        _draw_colours(panel["colours"], panel["map"], ax)
    is_alone = len(panel["series"]) == 1
    for series in panel["series"]:
        x, y = np.array(series["points"], dtype=float).reshape(-1, 2).T
        marker = None if series["marker"] is None else MARKERS[series["marker"] % len(MARKERS)]
        # A curve that joins others must differ from them.
        is_next = series["colour"] is None or (is_alone and ax.lines)
        colour = f"C{len(ax.lines)}" if is_next else np.divide(series["colour"], 255)
        own = {"color": colour, "label": _text(series["label"]), "marker": marker, "markersize": 4}
        given = mpl.cbook.normalize_kwargs(style, mpl.lines.Line2D)
        ax.plot(x, y, **(own | STROKES[series["stroke"]] | given))
    inches = ax.get_position().height * ax.figure.bbox.height / ax.figure.dpi
    for name in "xy":
        axis, label = panel[name], _text(panel[name]["label"])
        if name == "y" and "$" not in label:
            label = textwrap.fill(label, max(20, int(LABEL_LETTERS_PER_INCH * inches)))
        ax.set(**{f"{name}label": label})
        if axis["logarithmic"]:
            ax.set(**{f"{name}scale": "log"})
        if axis["range"] != [None, None]:
            ax.set(**{f"{name}lim": axis["range"]})
        if names := axis["names"]:
            ax.set_yticks(-np.arange(len(names)), [_text(name) for name in names])
    _draw_legend(_text(panel["heading"]), ax, max(1, int(LEGEND_ROWS_PER_INCH * inches)))


def _draw_legend(heading: str, ax: Any, most_rows: int) -> None:
    """Each label once. It stands beside the axes if the figure's layout makes room there."""
    entries: dict[str, Any] = {}
    for line, label in zip(*ax.get_legend_handles_labels(), strict=True):
        entries.setdefault(label, line)
    if entries:
        beside = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False}
        place = beside if ax.figure.figure.get_layout_engine() else {}
        columns = math.ceil(len(entries) / most_rows)
        lines = list(entries.values())
        ax.legend(lines, list(entries), title=heading, fontsize="small", ncols=columns, **place)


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
