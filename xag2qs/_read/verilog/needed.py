"""The text of the modules that a design needs, out of files that may hold many more."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from xag2qs._read.choices import Choices
from xag2qs._read.hierarchy import by_name, choose_top, roots
from xag2qs._read.source import Source, quoted
from xag2qs._read.verilog import outline
from xag2qs._read.verilog.primitives import with_modules_for_primitives

# With these, only Yosys knows which modules the design has.
_PREPROCESSED = re.compile(r"`(?:if|include|define)|translate_off")
_MARKED_TOP = re.compile(
    r"\(\* ?top *+(?:= *+1 *+)?\*\)(?:\s|\(\*.*?\*\))*+module\s++\\?([^\s(#;]+)"
)


def needed_text(sources: list[Source], choices: Choices) -> tuple[list[Source], str | None]:
    """The files without what the design does not use, and its top if that is certain."""
    spans = outline.find_spans(sources)
    if not any(_PREPROCESSED.search(source.text) for source in sources):
        by_name(spans)  # Refuses a module that is defined twice.
    design = {span.name: span for span in spans if not span.is_test_bench} or {
        span.name: span for span in spans
    }
    main, top = sources[0], choices.top
    is_preprocessed = bool(_PREPROCESSED.search(main.text))
    if (
        top is None
        and roots(design)
        and (choices.files or choices.parameters or not is_preprocessed)
    ):
        marked = _MARKED_TOP.search(main.text)
        top = choose_top(main, design, marked[1] if marked and marked[1] in design else None)
    elif top is not None and not any("`include" in source.text for source in sources):
        choose_top(main, {span.name: span for span in spans}, top)
    needed = outline.needed_by(top, spans, sources) or set(design)
    outline.check_endless_recursion([span for span in spans if span.name in needed])
    for name in choices.parameters:
        for span in spans:
            if span.name == top and not span.may_have_parameter(name):
                raise span.error(f"has no parameter {quoted(name)}")
    return readable(sources, spans, needed), top


def readable(
    sources: Sequence[Source], spans: Sequence[outline.Span], needed: Collection[str]
) -> list[Source]:
    sources = [outline.trimmed(source, spans, needed) for source in sources]
    primitives = [span for span in spans if span.noun == "primitive" and span.name in needed]
    return [with_modules_for_primitives(s, primitives) if primitives else s for s in sources]
