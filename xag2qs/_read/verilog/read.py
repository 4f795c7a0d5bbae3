"""A Verilog design as a network: by our own reader if it is structural, and else through Yosys."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from xag2qs._errors import InputError
from xag2qs._logic.xag import Xag
from xag2qs._read import formats
from xag2qs._read.choices import Choices
from xag2qs._read.hierarchy import Definition, undefined
from xag2qs._read.libraries.further import definitions_in, is_cell_library, read_design
from xag2qs._read.parts import Part, Parts
from xag2qs._read.source import Source, load
from xag2qs._read.verilog import behavioural
from xag2qs._read.verilog.elaborate import definition_of
from xag2qs._read.verilog.module import parse_modules
from xag2qs._read.verilog.scanner import Scanner, implicit_nets


def read_verilog(source: Source, choices: Choices) -> Xag:
    """Ports come in the order of the module's header, each with its rightmost bit first."""
    sources, cells = [source], []
    for further in map(load, choices.files):
        if not is_cell_library(further) and formats.recognised(further) is formats.TABLE["verilog"]:
            sources.append(further)
        else:
            cells += definitions_in(further)
    if _needs_outline(source.text) or choices.top or choices.files or choices.parameters:
        from xag2qs._read.verilog.needed import needed_text

        sources, top = needed_text(sources, choices)
        choices = replace(choices, top=top)
    modules: list[Definition] = []
    for scanner in map(Scanner, sources):
        try:
            modules += _parse(scanner) if scanner.token or len(sources) == 1 else []
        except InputError as error:
            reason = behavioural.reason_for_yosys(scanner, error)
            break
    else:
        if not choices.parameters:
            return read_design(source, modules + cells, choices)
        reason = source.error("--set is beyond structural Verilog")

    from xag2qs._read.yosys.read import read_with_yosys

    return read_with_yosys(sources, cells, reason, choices)


def verilog_definitions(source: Source) -> list[Definition]:
    """The modules of a library for a design in another format. Only those in use are parsed."""
    from xag2qs._read.verilog import outline
    from xag2qs._read.verilog.needed import readable

    spans = outline.find_spans([source])
    primitives = [span for span in spans if span.noun == "primitive"]
    has_implicit_nets = implicit_nets(source)

    def build(span: outline.Span, parts: Parts) -> Part:
        directive = "" if has_implicit_nets(span.start) else "`default_nettype none "
        alone = source.with_text(directive + "\n" * ((span.line or 1) - 1) + span.text)
        own = replace(span, start=len(alone.text) - len(span.text))
        # Of the other primitives only the names matter, so they count as those of another file.
        used = [replace(other, file="") for other in primitives if other.name in span.uses]
        (text,) = readable([alone], [own, *used], {span.name, *span.uses})
        (module,) = _parse(Scanner(text))
        for kind, line in module.uses.items():
            if kind not in parts:
                raise source.error(undefined(kind), line)
        return module.build(parts)

    return [
        Definition(span.noun, span.name, span.file, span.line, span.uses, partial(build, span))
        for span in spans
    ]


def _parse(scanner: Scanner) -> list[Definition]:
    behavioural.check_comments(scanner)
    return [definition_of(scanner, module) for module in parse_modules(scanner)]


def _needs_outline(text: str) -> bool:
    """One structural module, which may be huge, is spared the time."""
    marks = ("endprimitive", "endspecify", "parameter")
    return text.count("endmodule") > 1 or any(mark in text for mark in marks)
