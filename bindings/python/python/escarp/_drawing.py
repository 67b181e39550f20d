"""The library's figures, drawn with matplotlib."""

import itertools
import json
import math
import textwrap
import warnings
from typing import Any, NamedTuple

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np

from ._native import Mistake
from ._outcome import RunWarning
from ._ticks import tidy

MARKERS = "os^Dv"
STROKES: dict[str | None, dict[str, Any]] = {
    "solid": {},
    "dashed": {"linestyle": "--"},
    "hairline": {"linewidth": 0.5},
    None: {"linestyle": "none"},
}
MOST_STACKED = 3
PANEL_ASPECT = 1.6
LEGEND_ROWS_PER_INCH = 4.5
LABEL_LETTERS_PER_INCH = 13
LONGEST_LIST = 40
"""Of names on an axis, in letters."""


class Drawn(NamedTuple):
    """A panel that an axes holds."""

    label: str
    quantity: str
    name: str
    lines: list[Any]
    keys: list[Any]
    """The lines that can stand for it in a legend."""


def draw(figure: str, ax: Any, style: dict[str, Any]) -> Any:
    """The axes of the one panel, or else an array of them. `style` goes to each line."""
    chart = json.loads(figure)
    panels, style = chart["panels"], dict(style)
    cmap, xlabel, ylabel = (style.pop(name, None) for name in ("cmap", "xlabel", "ylabel"))
    if style and not any(panel["series"] for panel in panels):
        raise Mistake(f"`{next(iter(style))}` is for lines, and a map has none; it takes `clim` and `cmap`")
    if cmap is not None and not any(panel["map"] for panel in panels):
        raise Mistake("`cmap` is for a colour map, and this figure has none; its lines take `color`")
    if isinstance(cmap, str) and cmap not in mpl.colormaps:
        raise Mistake(f"matplotlib has no colour map `{cmap}`")
    axes = _new_axes(len(panels), chart["points"]) if ax is None else _given_axes(ax, chart)
    for panel, own in zip(panels, np.resize(axes, len(panels)), strict=True):
        _draw_panel(panel, own, style, [np.divide(colour, 255) for colour in chart["palette"]])
        if panel["colours"]:
            _draw_colours(panel["colours"], panel["map"], own, cmap)
        own.set(**{key: text for key, text in [("xlabel", xlabel), ("ylabel", ylabel)] if text is not None})
    if title := "".join(chart["title"]):
        (axes[0].figure.suptitle if ax is None and len(axes) > 1 else axes[0].set_title)(title)
    if chart["hides_negative_values"]:
        warnings.warn("negative values are left out of a logarithmic axis", RunWarning, stacklevel=3)
    return axes[0] if len(axes) == 1 else axes


def _given_axes(ax: Any, chart: dict[str, Any]) -> Any:
    """One for each panel, or one for all if they are curves along the same axis."""
    axes, panels = np.ravel(ax), chart["panels"]
    if not all(isinstance(own, mpl.axes.Axes) for own in axes):
        raise Mistake("`ax` takes matplotlib's axes, or a list of them")
    if chart["points"]:
        raise Mistake("`size` is for a new figure, and `ax` belongs to one that has its size")
    may_share = all(_is_plain(panel) and panel["x"] == panels[0]["x"] for panel in panels)
    if len(axes) != len(panels) and not (len(axes) == 1 and may_share):
        names = ", ".join(f"`{''.join(panel['y']['label'])}`" for panel in panels)
        raise Mistake(
            f"this figure needs axes for each of {names}, and `ax` has {len(axes)}; "
            "give it as many, or name what to draw"
        )
    return axes


def _is_plain(panel: dict[str, Any]) -> bool:
    """Whether it has only a curve for each quantity on its axis."""
    return 0 < len(panel["series"]) <= len("".join(panel["y"]["name"]).split(", "))


def _new_axes(count: int, points: list[Any] | None) -> Any:
    columns = math.isqrt(count) if count > MOST_STACKED else 1
    width, height = points or (None, None)
    if width and height:
        columns = min(count, max(1, round(math.sqrt(count * width / height / PANEL_ASPECT))))
    rows = math.ceil(count / columns)
    size = plt.rcParams["figure.figsize"] if count == 1 else (2 + 4 * columns, 2.5 * rows)
    if width:
        size = width / 72, (height or width * size[1] / size[0]) / 72
    figure = plt.figure(figsize=size, layout="constrained")
    return np.array([figure.add_subplot(rows, columns, k + 1) for k in range(count)])


def _draw_panel(panel: dict[str, Any], ax: Any, style: dict[str, Any], palette: list[Any]) -> None:
    earlier: list[Drawn] = [own for own in getattr(ax, "_escarp", []) if own.lines and own.lines[0].axes]
    lines = _draw_lines(panel, ax, style, palette, [line for own in earlier for line in own.lines])
    y = panel["y"]
    data = [line for line, series in zip(lines, panel["series"], strict=True) if series["stroke"] is None]
    texts = _text(y["label"]), _text(y["quantity"] or []), _text(y["name"])
    ax._escarp = [*earlier, Drawn(*texts, lines, data or lines)]
    inches = ax.get_position().height * ax.figure.bbox.height / ax.figure.dpi
    # A label that the user set stays.
    if not ax.get_xlabel():
        ax.set_xlabel(_text(panel["x"]["label"]))
    if ax.get_ylabel() in ("", getattr(ax, "_escarp_label", "")):
        ax._escarp_label = _wrapped(_common_label(ax._escarp), max(20, int(LABEL_LETTERS_PER_INCH * inches)))
        ax.set_ylabel(ax._escarp_label)
    if len({own.label for own in ax._escarp}) > 1:
        for own in ax._escarp:
            if len(own.keys) == 1 and own.keys[0].get_label().startswith("_"):
                own.keys[0].set_label(own.name if _common_quantity(ax._escarp) else own.label)
    for name in "xy":
        axis = panel[name]
        if axis["logarithmic"]:
            getattr(ax, f"set_{name}scale")("log", nonpositive="mask")
        if axis["range"] != [None, None]:
            ends = axis["range"]
            ax.set(
                **{f"{name}lim": [None if axis["logarithmic"] and (end or 0) <= 0 else end for end in ends]}
            )
        if names := axis["names"]:
            ax.set_yticks(-np.arange(len(names)), [_text(name) for name in names])
        tidy(getattr(ax, f"{name}axis"), is_across=name == "x")
    if panel["isometric"]:
        ax.set_aspect("equal", adjustable="datalim")
    _draw_legend(_text(panel["heading"]), ax, max(1, int(LEGEND_ROWS_PER_INCH * inches)))


def _draw_lines(
    panel: dict[str, Any], ax: Any, style: dict[str, Any], palette: list[Any], earlier: list[Any]
) -> list[Any]:
    """Curves that join others take the colours that are still free."""
    taken = {mpl.colors.to_hex(line.get_color()) for line in earlier}
    free = [colour for colour in palette if mpl.colors.to_hex(colour) not in taken]
    spares = itertools.chain(free, itertools.cycle(np.roll(palette, -len(earlier), axis=0)))
    inks = {tuple(series["colour"]) for series in panel["series"]}
    listed = [tuple(round(255 * part) for part in colour) for colour in palette]
    changed = {ink: next(spares) for ink in listed if ink in inks} if earlier else {}
    has_legend = any(_text(series["label"]) for series in panel["series"])
    curves = [series for series in panel["series"] if series["stroke"] == "solid"]
    has_data = any(series["stroke"] is None for series in panel["series"])
    is_fit = has_data and curves and not any(_text(series["label"]) for series in curves)
    label, lines = style.get("label"), []
    for series in panel["series"]:
        marker = None if series["marker"] is None else MARKERS[series["marker"] % len(MARKERS)]
        colour = changed.get(tuple(series["colour"]), np.divide(series["colour"], 255))
        own = {"color": colour, "marker": marker, "markersize": 4} | STROKES[series["stroke"]]
        # Error bars and lines of zero are no curves.
        is_guide = series["stroke"] == "hairline" and len(panel["series"]) > 1
        own |= {key: style[key] for key in style if not is_guide or (key == "color" and any(colour))}
        own["label"] = _text(series["label"])
        if label is not None and is_fit:
            own["label"] = str(label) if series["stroke"] == "solid" else own["label"]
        elif label is not None and not is_guide and (own["label"] or not has_legend):
            own["label"] = f"{label}, {own['label']}" if has_legend else str(label)
        lines += ax.plot(*_within(series["points"], panel["x"]["range"]), **own)
    return lines


def _within(points: list[Any], limits: list[Any]) -> tuple[Any, Any]:
    """Without what lies beyond the limits, so that the other axis fits the rest."""
    x, y = np.array(points, dtype=float).reshape(-1, 2).T
    low, high = limits if None in limits else sorted(limits)
    for sign, limit in (-1, low), (1, high):
        if limit is not None:
            # The first point at or past a limit leads the line to the frame.
            is_out = np.pad(sign * (x - limit) >= -1e-12 * abs(limit), 1, constant_values=True)
            y[(sign * (x - limit) > 0) & is_out[:-2] & is_out[2:]] = np.nan
    return x, y


def _common_label(panels: list[Drawn]) -> str:
    labels = list(dict.fromkeys(own.label for own in panels))
    if len(labels) == 1:
        return labels[0]
    listing = ", ".join(labels)
    return _common_quantity(panels) or (listing if len(listing) <= LONGEST_LIST else "")


def _common_quantity(panels: list[Drawn]) -> str:
    return panels[0].quantity if len({own.quantity for own in panels}) == 1 else ""


def _wrapped(label: str, letters: int) -> str:
    if len(label) <= letters:
        return label
    if ": " in label:
        return label.replace(": ", ":\n", 1)
    name, bracket, unit = label.rpartition(" (")
    if bracket and len(name) <= letters:
        return f"{name}\n({unit}"
    return label if "$" in label else textwrap.fill(label, letters)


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


def _draw_colours(bar: dict[str, Any], image: dict[str, Any] | None, ax: Any, cmap: Any) -> None:
    norm = (mpl.colors.LogNorm if bar["logarithmic"] else mpl.colors.Normalize)(*bar["range"])
    first, last = bar["ramp"]
    ramp = mpl.colors.ListedColormap(mpl.colormaps["viridis"](np.linspace(first, last, 256)))
    if image is None:
        colours = mpl.cm.ScalarMappable(norm, ramp)
    else:
        values = np.array(image["values"], dtype=float).reshape(len(image["y"]) - 1, -1)[::-1]
        colours = ax.pcolormesh(image["x"], image["y"], values, norm=norm, cmap=cmap or ramp, rasterized=True)
        # An axis that starts at zero starts here once it is made logarithmic.
        ax.update_datalim([(image["x"][1], image["y"][1])])
    below, above = bar["beyond"]
    extend = ["neither", "min", "max", "both"][below + 2 * above]
    # A bar of the layout's own would stand beyond the legends of the other panels.
    is_inset = ax.figure.figure.get_layout_engine() and not ax.get_legend()
    place = {"cax": ax.inset_axes((1.03, 0, 0.04, 1))} if is_inset else {"ax": ax}
    tidy(ax.figure.colorbar(colours, label=_text(bar["label"]), extend=extend, **place).ax.yaxis)


def _text(parts: list[str]) -> str:
    """Every second part is a subscript. A dollar in a user's label stays a dollar."""
    return "".join(
        rf"$_\mathregular{{{part}}}$" if k % 2 else part.replace("$", r"\$") for k, part in enumerate(parts)
    )
