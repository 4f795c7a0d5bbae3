"""What the annotations of a function say about its ports, beyond their widths."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

from xag2qs._logic.port_types import PortType
from xag2qs._logic.reals import Format
from xag2qs._logic.xag import Promise, Xag
from xag2qs._python import shapes
from xag2qs._python.fixed import Real
from xag2qs._python.word import Bit


def note_ports(
    net: Xag, inputs: Mapping[str, shapes.Shape], outputs: Mapping[str, shapes.Shape]
) -> None:
    net.notes = replace(
        net.notes,
        promises=tuple(_promises(inputs)),
        port_types=tuple(_port_type(*port) for port in {**inputs, **outputs}.items()),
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


def _port_type(port: str, shape: shapes.Shape) -> PortType:
    formats = {
        kind: kind._format() if issubclass(kind, Real) else Format(kind._width, 0, kind._signed)
        for kind in set(shapes.scalars_of(shape))
    }
    return PortType(port, _name(shape), tuple(formats[kind] for kind in shapes.scalars_of(shape)))


def _name(shape: shapes.Shape) -> str:
    if not isinstance(shape, shapes.Group):
        return "Bit" if shape is Bit else shape.__name__
    if shape.names:
        return str(shape.kind.__name__)
    if shape.kind is tuple:
        return f"tuple[{', '.join(map(_name, shape.items))}]"
    return f"Array[{_name(shape.items[0])}, {len(shape.items)}]"
