"""`xag2qs info`."""

from __future__ import annotations

import linecache
import os
from argparse import Namespace
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from textwrap import shorten
from typing import Final, TypedDict, cast

from xag2qs._cli import options
from xag2qs._cli.command import Command, Report
from xag2qs._cli.text import columns, document_lines
from xag2qs._logic.places import Shares, recording
from xag2qs._logic.port_types import type_of
from xag2qs._logic.promises import assumptions_of, in_words, promises_of
from xag2qs._logic.xag import Port, Xag
from xag2qs._text import Cell, block_table, counted

_MOST_LINES: Final = 10
_MOST_CHARACTERS: Final = 70


class _Placement(TypedDict):
    """Bit i of the port is the qubit `register[offset + i]`."""

    name: str
    width: int
    register: str
    offset: int
    type: str
    signed: bool  # whether a number in it has a sign
    fraction_bits: int  # the most bits that a number in it has below the binary point
    description: str
    promises: list[str]


class _Line(TypedDict):
    file: str
    line: int
    and_count: int
    text: str


class _Block(TypedDict):
    """The counts are of one call, with the blocks that it calls in turn."""

    name: str
    calls: int
    inputs: int
    outputs: int
    and_count: int
    xor_count: int
    and_depth: int


def _run(arguments: Namespace) -> Report:
    with recording() as ands_by_line:
        net = options.read_design(arguments)
    costliest = _costliest(ands_by_line(net))
    inputs, outputs = _place(net, net.input_ports, "x"), _place(net, net.output_ports, "y")
    ands, xors, depth = net.and_count, net.xor_count, net.and_depth
    blocks = [_describe(*item) for item in reversed(net.block_counts().items())]
    data = {
        "name": net.name,
        "inputs": net.input_count,
        "outputs": net.output_count,
        "and_count": ands,
        "xor_count": xors,
        "and_depth": depth,
        "input_ports": inputs,
        "output_ports": outputs,
        "promises": list(assumptions_of(net)),
        "blocks": blocks,
        "lines": costliest,
    }
    rows = [
        (direction, port["name"], port["width"], _qubits(port), _type(port))
        for direction, ports in (("input", inputs), ("output", outputs))
        for port in ports
    ]
    lines = [
        f"{net.name}: {counted(net.input_count, 'input')}, {counted(net.output_count, 'output')}, "
        f"{counted(ands, 'AND')}, {counted(xors, 'XOR')}, AND depth {depth:,}",
        *columns([("", "port", "bits", "qubits", "type"), *rows]),
        "The first qubit of a port holds the least significant bit of its value.",
        *(f"The inputs are promised to keep: {promise}" for promise in assumptions_of(net)),
        *_block_lines(blocks),
        *_cost_lines(costliest, ands),
    ]
    return Report(data, lines)


def _describe(block: Xag, calls: int) -> _Block:
    return _Block(
        name=block.name,
        calls=calls,
        inputs=block.input_count,
        outputs=block.output_count,
        and_count=block.and_count,
        xor_count=block.xor_count,
        and_depth=block.and_depth,
    )


def _block_lines(blocks: Sequence[_Block]) -> list[str]:
    headings = ("block", "calls", "inputs", "outputs", "ANDs", "XORs", "AND depth")
    rows = [cast(list[Cell], list(block.values())) for block in blocks]
    return document_lines(block_table(headings, rows))


def _costliest(shares: Shares) -> list[_Line]:
    """In a netlist with a gate on each line, none stands out."""
    counts = [(round(count), file, line) for (file, line), count in shares.items() if file and line]
    if max(counts, default=(0,))[0] <= 1:
        return []
    counts.sort(key=lambda each: (-each[0], *each[1:]))
    return [
        _Line(file=file, line=line, and_count=count, text=_text_of(file, line))
        for count, file, line in counts[:_MOST_LINES]
        if count
    ]


def _text_of(file: str, line: int) -> str:
    return shorten(linecache.getline(file, line), _MOST_CHARACTERS, placeholder=" ...")


def _cost_lines(lines: Sequence[_Line], ands: int) -> list[str]:
    rows: list[Sequence[Cell]] = [("ANDs", "share", "line", "")]
    for each in lines:
        count, place = each["and_count"], f"{os.path.basename(each['file'])}:{each['line']}"
        rows.append((count, f"{count / ands:5.0%}", place, each["text"]))
    return ["", *columns(rows)] if lines else []


def _place(net: Xag, ports: Sequence[Port], register: str) -> list[_Placement]:
    limits: dict[str, dict[str, None]] = defaultdict(dict)
    for promise in promises_of(net) if register == "x" else ():
        limits[promise.port][in_words(promise)] = None
    offsets = accumulate((port.width for port in ports), initial=0)
    return [
        _Placement(
            name=port.name,
            width=port.width,
            register=register,
            offset=offset,
            type=(kind := type_of(net, port)).name,
            signed=any(item.signed for item in kind.items),
            fraction_bits=max(item.fraction for item in kind.items),
            description=kind.description,
            promises=list(limits[port.name]),
        )
        for port, offset in zip(ports, offsets, strict=False)
    ]


def _type(port: _Placement) -> str:
    point = f", {port['fraction_bits']:,} bits below the binary point"
    sign = ", two's complement"
    return port["type"] + sign * port["signed"] + point * (port["fraction_bits"] > 0)


def _qubits(port: _Placement) -> str:
    first, last = port["offset"], port["offset"] + port["width"] - 1
    return f"{port['register']}[{first if first == last else f'{first}..{last}'}]"


COMMAND = Command(
    name="info",
    summary="show ports, their types and qubits, gate counts, and the costliest lines",
    description="Show a network as it is read, before any optimisation: its ports, their types, "
    "which qubits of the oracle's registers x and y they get, its AND and XOR counts, and its "
    "AND depth. Each block is listed with its own counts and how often it is called, and so "
    "are the lines of the source that account for the most ANDs.",
    examples=("info samples/adder4.v", "info samples/adder4.v --json"),
    add_arguments=options.add_network_options,
    run=_run,
)
