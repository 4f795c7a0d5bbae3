"""What the bits of a port stand for, and its values as users type and read them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Final, NamedTuple

from xag2qs._errors import UsageError
from xag2qs._logic.reals import Format, decimal_text, nearest_code
from xag2qs._text import counted, printable

if TYPE_CHECKING:
    from xag2qs._logic.xag import Port, Xag

_NUMBER: Final = r"0x[0-9a-f]+(_[0-9a-f]+)*|0b[01]+(_[01]+)*|[0-9]+(_[0-9]+)*"
_REAL: Final = (
    r"[+-]?(\d{1,4000}/0*[1-9]\d{0,3999}|(\d{1,4000}\.?|\d{0,4000}\.\d{1,4000})(e[+-]?\d{1,4})?)"
)
_WIDEST_DECIMAL: Final = 64


class PortType(NamedTuple):
    """The numbers that a port holds, the first lowest. A limit, as of `Mod[N]`, is a `Promise`."""

    port: str
    name: str  # such as "Array[Int[6], 4]"
    items: tuple[Format, ...]
    is_declared: bool = True  # else it is a word of a netlist, which may be meant with a sign

    @classmethod
    def word(cls, port: Port, signed: bool = False) -> PortType:
        name = "Bit" if port.width == 1 else f"UInt[{port.width}]"
        name = f"Int[{port.width}]" if signed else name
        return cls(port.name, name, (Format(port.width, 0, signed),), is_declared=signed)

    @property
    def width(self) -> int:
        return sum(item.width for item in self.items)

    @property
    def is_real(self) -> bool:
        return any(item.fraction for item in self.items)

    @property
    def is_word(self) -> bool:
        """Whether its value is just its bits."""
        return len(self.items) == 1 and _is_unsigned_integer(self.items[0])

    @property
    def description(self) -> str:
        """How its bits are read, in a sentence. Promises are told apart."""
        item, name = self.items[0], printable(self.name).replace("`", "'").replace("|", "/")
        if len(self.items) == 1:
            return f"`{name}`: {_reading(item)}."
        kinds = "; ".join(map(_reading, dict.fromkeys(self.items)))
        each = "each" if len(set(self.items)) == 1 else "of these kinds:"
        return f"`{name}`: {len(self.items):,} items, the first lowest, {each} {kinds}."

    def text(self, bits: int) -> str:
        """Its exact numbers, as `parse` takes them."""
        return ", ".join(self._item_texts(bits))

    def shown(self, bits: int) -> str:
        """Its numbers together with its bits."""
        if self.is_word:
            return shown_value(bits, self.width)
        return f"{self.text(bits)} (bits {bits:#x})"

    def parse(self, text: str) -> int:
        """The bits for numbers between commas. One that starts with 0x or 0b spells bits itself.

        A real number is rounded to the nearest that the port holds.
        """
        texts = [item.strip("[]() ") for item in text.split(",")]
        if len(texts) == 1 < len(self.items) and (
            _spells_bits(text) or all(map(_is_unsigned_integer, self.items))
        ):
            return parse_bits(text, self.width, f"port {self.port}")
        if len(texts) != len(self.items):
            raise UsageError(
                f"port {self.port} holds {counted(len(self.items), 'number')}, not {len(texts)}"
            )
        bits = 0
        for item, its_text in zip(reversed(self.items), reversed(texts), strict=True):
            bits = bits << item.width | self._parse_item(its_text, item)
        return bits

    def _parse_item(self, text: str, item: Format) -> int:
        what = f"port {self.port}" if len(self.items) == 1 else f"an item of port {self.port}"
        if _spells_bits(text) or (_is_unsigned_integer(item) and not text.startswith("-")):
            return parse_bits(text, item.width, what)
        code = self._code(text, item)
        if not self.is_declared:
            if code < -(1 << item.width - 1):
                raise UsageError(f"{_shortened(text)} does not fit the {item.width} bits of {what}")
        elif not item.lowest <= code <= item.highest:
            holder = self.name if len(self.items) == 1 else "it"
            if _is_unsigned_integer(item):
                raise UsageError(f"{_shortened(text)} does not fit {what}: {holder} has no sign")
            span = item.span if item.fraction else " to ".join(map(_text, _ends(item)))
            raise UsageError(f"{_shortened(text)} does not fit {what}: {holder} holds {span}")
        return code % (1 << item.width)

    def _code(self, text: str, item: Format) -> int:
        digits = text[text.startswith(("+", "-")) :]
        if not item.fraction and re.fullmatch(_NUMBER, digits.lower()):
            return -parse_value(digits) if text.startswith("-") else parse_value(digits)
        if item.fraction and re.fullmatch(_REAL, text.lower()):
            return nearest_code(Fraction(text), item.fraction)
        kind = "a real number; write it as 3, -0.25, 1e-3 or 1/3"
        kind = kind if item.fraction else "an integer; write it as 3 or -3"
        raise UsageError(
            f"{_shortened(text)!r} is not {kind}, or give the bits of port {self.port} as 0x53"
        )

    def _item_texts(self, bits: int) -> Iterator[str]:
        for item in self.items:
            code, bits = item.code_of(bits & (1 << item.width) - 1), bits >> item.width
            yield decimal_text(code, item.fraction) if item.fraction else _text(code)


def type_of(net: Xag, port: Port) -> PortType:
    """The type that the source declares, or else a plain word."""
    for declared in net.notes.port_types:
        if declared.port == port.name and declared.width == port.width:
            return declared
    return PortType.word(port)


def typed_values(net: Xag, ports: list[Port], value: int) -> Iterator[tuple[PortType, int]]:
    """The type of each of these ports of `net`, with its part of `value`."""
    for port in ports:
        yield type_of(net, port), value & (1 << port.width) - 1
        value >>= port.width


def parse_value(text: str) -> int:
    """An unsigned integer of any width in hexadecimal, binary or decimal."""
    digits = text.strip().lower()
    if not re.fullmatch(_NUMBER, digits):
        raise UsageError(
            f"{_shortened(text)!r} is not an unsigned number; write it as 83, 0x53 or 0b1010011"
        )
    # `int` refuses more than 4,300 decimal digits.
    return int(digits, 0) if _spells_bits(digits) else int(Decimal(digits))


def parse_bits(text: str, width: int, what: str) -> int:
    value = parse_value(text)
    if value >> width:
        raise UsageError(
            f"{_shortened(text)} needs {value.bit_length()} bits, but {what} has {width}"
        )
    return value


def shown_value(value: int, width: int) -> str:
    if width == 1:
        return str(value)
    padded = f"0x{value:0{(width + 3) // 4}x}"
    return f"{padded} ({value})" if width <= _WIDEST_DECIMAL else padded


def _reading(item: Format) -> str:
    if item == (1, 0, False):
        return "a bit"
    number = "a two's complement number" if item.signed else "an unsigned number"
    point = f", {item.fraction:,} of them below the binary point" * (item.fraction > 0)
    return f"{number} of {counted(item.width, 'bit')}{point}"


def _is_unsigned_integer(item: Format) -> bool:
    return not (item.signed or item.fraction)


def _spells_bits(text: str) -> bool:
    return text.strip().lower().startswith(("0x", "0b"))


def _ends(item: Format) -> tuple[int, int]:
    return item.lowest, item.highest


def _text(number: int) -> str:
    return str(number) if number.bit_length() <= _WIDEST_DECIMAL else hex(number)


def _shortened(text: str) -> str:
    return text if len(text) <= 40 else f"{text[:37]}..."
