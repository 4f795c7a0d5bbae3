"""A plot of how costs grow with a parameter, with a panel for each cost."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Final

from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator

from xag2qs._export.pictures.chart import panels

_COLUMNS: Final = 3
# An axis has a log scale if its values span this factor.
_WIDE: Final = 8
_MOST_TICKS: Final = 6


def growth_plot(
    title: str, name: str, values: Sequence[Any], costs: Mapping[str, Sequence[float]], format: str
) -> bytes:
    """`values` that are not all integers stand side by side, as they are given."""
    is_numeric = all(isinstance(value, int) for value in values)
    x = values if is_numeric else range(len(values))

    def paint(grid: Sequence[Axes]) -> None:
        for axes, (label, y) in zip(grid, costs.items(), strict=True):
            points = zip(*sorted(zip(x, y, strict=True)), strict=True)
            axes.plot(*points, marker="o", markersize=4, linestyle="-" * is_numeric, clip_on=False)
            axes.set(xlabel=name, ylabel=label)
            if is_numeric and _is_wide(x):
                axes.set_xscale("log")
                axes.xaxis.set_minor_locator(NullLocator())
            step = -(-len(x) // _MOST_TICKS)
            axes.set_xticks(x[::step], list(map(str, values[::step])))
            _scale(axes, y)

    return panels(title, paint, format, len(costs) // _COLUMNS, _COLUMNS)


def _is_wide(values: Sequence[float]) -> bool:
    return 0 < _WIDE * min(values) <= max(values)


def _scale(axes: Axes, values: Sequence[float]) -> None:
    least, most = min(values), max(values)
    if _is_wide(values):
        axes.set_yscale("log")
        axes.set_ylim(least / 1.5, most * 1.5)
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if most < 100 * least else (1,)))
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_ylim(0, 1.08 * most or 1)
        is_count = isinstance(most, int)
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=is_count, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(EngFormatter(sep="") if most >= 1000 else "{x:g}")
