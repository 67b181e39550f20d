"""Ticks whose labels are whole values, and have room."""

import re
from typing import Any

import numpy as np
from matplotlib import ticker

DIGIT_WIDTH = 0.64
"""As a share of the size of the text."""
PLAIN = (1e-3, 1e5)


class RoomyLocator(ticker.AutoLocator):
    """Matplotlib leaves room for three letters, however long the labels are."""

    axis: Any

    def tick_values(self, vmin: float, vmax: float) -> Any:
        size = self.axis.get_major_ticks(1)[0].label1.get_fontsize()
        points = self.axis.axes.bbox.width * 72 / self.axis.axes.figure.dpi
        for bins in "auto", 6, 5, 4, 3, 2, 1:
            self.set_params(nbins=bins)
            ticks = super().tick_values(vmin, vmax)
            labels = self.axis.get_major_formatter().format_ticks(ticks)
            letters = max(len(re.sub(r"\\[a-z]+|[${}]", "", label)) for label in labels)
            if (ticks[1] - ticks[0]) * points >= (DIGIT_WIDTH * letters + 0.5) * size * abs(vmax - vmin):
                break
        return ticks


class ShortLogFormatter(ticker.LogFormatterSciNotation):
    """On an axis of about a decade, 20 and 30 have room where their powers of ten have not."""

    axis: Any

    def __call__(self, x: float, pos: int | None = None) -> str:
        label: str = super().__call__(x, pos)
        low, high = np.sort(self.axis.get_view_interval())
        return f"{x:g}" if label and PLAIN[0] <= low and high < min(PLAIN[1], 100 * low) else label


def tidy(axis: Any, is_across: bool = False) -> None:
    """Leaves alone the ticks and labels that a user chose."""
    formatter = axis.get_major_formatter()
    if type(formatter) is ticker.ScalarFormatter:
        formatter.set_useOffset(False)
        formatter.set_useMathText(True)
    elif type(formatter) is ticker.LogFormatterSciNotation:
        axis.set_major_formatter(ShortLogFormatter())
        axis.set_minor_formatter(ShortLogFormatter(labelOnlyBase=False))
    if is_across and type(axis.get_major_locator()) is ticker.AutoLocator:
        axis.set_major_locator(RoomyLocator())
