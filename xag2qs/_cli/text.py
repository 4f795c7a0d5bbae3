"""Results laid out for people."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xag2qs._text import Document, Table, counted

if TYPE_CHECKING:
    from xag2qs import Oracle


def columns(rows: Table) -> list[str]:
    """Indented lines whose cells line up. A column that holds numbers is aligned right."""
    padded = []
    for column in zip(*rows, strict=True):
        cells = [f"{cell:,}" if isinstance(cell, int) else cell for cell in column]
        width = max(map(len, cells))
        pad = str.rjust if any(isinstance(cell, int) for cell in column) else str.ljust
        padded.append([pad(cell, width) for cell in cells])
    return [f"  {'  '.join(row)}".rstrip() for row in zip(*padded, strict=True)]


def document_lines(document: Document) -> list[str]:
    return [
        line for part in document for line in ([part] if isinstance(part, str) else columns(part))
    ]


def headline(oracle: Oracle) -> str:
    net, options = oracle.network, oracle.options
    rate = f"; approximate, failure rate {oracle.failure_rate:.3g}" if oracle.failure_rate else ""
    return (
        f"{oracle.name}: {counted(net.input_count, 'input')}, "
        f"{counted(net.output_count, 'output')}, {counted(net.and_count, 'AND')} "
        f"(kind {options.kind}, strategy {options.strategy}, profile {options.profile}{rate})"
    )
