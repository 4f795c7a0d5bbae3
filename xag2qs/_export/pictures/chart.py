"""The frame of every plot. The same data give the same bytes."""

from __future__ import annotations

import io
import textwrap
import warnings
from collections.abc import Callable, Sequence
from typing import Final

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

_STYLE: Final = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "xag2qs",
    "text.parse_math": False,  # Names may hold dollar signs.
}
_UNDATED: Final[dict[str, dict[str, None]]] = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}


def chart(title: str, paint: Callable[[Axes], None], format: str) -> bytes:
    """The picture that `paint` draws."""
    return panels(title, lambda grid: paint(grid[0]), format, 1, 1)


def panels(
    title: str, paint: Callable[[Sequence[Axes]], None], format: str, rows: int, columns: int
) -> bytes:
    """As wide as a page of a paper. The user's own matplotlib settings play no part."""
    is_one = rows == columns == 1
    style = _STYLE if is_one else _STYLE | {"font.size": 8}
    with matplotlib.style.context(["default", style]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(7, 4.2 if is_one else 0.3 + 2 * rows), layout="constrained")
        grid = list(figure.subplots(rows, columns, squeeze=False).flat)
        paint(grid)
        title = "".join(char if char.isprintable() else " " for char in title)
        title = textwrap.fill(title, 70, max_lines=3, placeholder=" ...")
        (grid[0].set_title if is_one else figure.suptitle)(title)
        for axes in grid:
            axes.grid(color="0.9")
        picture = io.BytesIO()
        figure.savefig(picture, format=format, dpi=150, metadata=_UNDATED[format])
    return picture.getvalue()
