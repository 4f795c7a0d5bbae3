"""What the annotations of a function say about its ports, beyond their widths."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

from xag2qs._logic.reals import RealPort
from xag2qs._logic.xag import Promise, Xag
from xag2qs._python import shapes
from xag2qs._python.fixed import Real


def note_ports(
    net: Xag, inputs: Mapping[str, shapes.Shape], outputs: Mapping[str, shapes.Shape]
) -> None:
    net.notes = replace(
        net.notes,
        promises=tuple(_promises(inputs)),
        real_ports=tuple(_real_ports({**inputs, **outputs})),
    )


def _promises(ports: Mapping[str, shapes.Shape]) -> Iterator[Promise]:
    """The inputs, such as residues, that hold fewer values than their bits can."""
    start = 0
    for name, shape in ports.items():
        for kind in shapes.scalars_of(shape):
            low, high = kind._code_range()
            if low == 0 and high + 1 < 1 << kind._width:
                yield Promise(name, start, kind._width, high + 1)
            start += kind._width


def _real_ports(ports: Mapping[str, shapes.Shape]) -> Iterator[RealPort]:
    for name, shape in ports.items():
        kind, *others = set(shapes.scalars_of(shape))
        if issubclass(kind, Real) and not others:
            yield RealPort(name, kind._format())
