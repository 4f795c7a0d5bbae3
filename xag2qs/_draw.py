"""Pictures of oracles and networks."""

from __future__ import annotations

import os

from xag2qs._errors import UsageError
from xag2qs._files import output_suffix, write_file
from xag2qs._logic.xag import Xag
from xag2qs._notebook import notebook_html
from xag2qs._oracle import Oracle


def draw(
    subject: Oracle | Xag,
    /,
    path: str | os.PathLike[str] | None = None,
    *,
    error: bool | None = None,
) -> str:
    """An SVG picture of `subject`, an oracle or a network, also written to `path` if given.

    A circuit may have up to 2,000 gates and 100 qubits, a network up to 300 gates and 128 port
    bits. A larger one raises `UsageError`.

    If the subject calls `approximate`, the picture is of the error over the domain, unless `error`
    is false.
    """
    from xag2qs._export.pictures.circuit import circuit_svg
    from xag2qs._export.pictures.network import network_svg

    if not isinstance(subject, Oracle | Xag):
        raise UsageError(f"expected an Oracle or an Xag to draw, not {type(subject).__name__}")
    if path is not None:
        check_picture_path(path)
    net = subject if isinstance(subject, Xag) else subject.source
    if plots_error(net, error):
        from xag2qs._export.pictures.error_plot import error_svg

        svg = error_svg(net.name, net.notes.error_bounds)
    else:
        svg = network_svg(subject) if isinstance(subject, Xag) else circuit_svg(subject._program)
    if path is not None:
        write_file(path, svg)
    return svg


def plots_error(net: Xag, error: bool | None) -> bool:
    """Whether the picture is that of the error, given the choice `error`."""
    if error and not net.notes.error_bounds:
        raise UsageError(f"{net.name} does not call approximate, so it has no error to plot")
    return bool(net.notes.error_bounds) and error is not False


@notebook_html.register
def _network_html(net: Xag) -> str:
    from xag2qs._export.pictures.network import network_html

    return network_html(net)


def check_picture_path(path: str | os.PathLike[str]) -> None:
    if output_suffix(path) != ".svg":
        raise UsageError(f"{os.fspath(path)}: a picture is SVG, so its name must end in .svg")
