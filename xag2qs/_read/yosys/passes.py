"""The script that Yosys runs on a design that it has read."""

from __future__ import annotations

import re
from pathlib import Path

from xag2qs import _limits as limits
from xag2qs._errors import UsageError
from xag2qs._read.choices import Choices
from xag2qs._read.source import quoted
from xag2qs._read.verilog.scanner import NAME
from xag2qs._read.yosys.staging import Staging

# No pass optimises, as that would hide undriven signals. `insbuf` keeps each assignment as a
# cell, so that two drivers of one signal stay apart. Before `proc_dlatch` it leaves a latch as a
# loop: that pass would cut the loop, and so change what the rest of the block reads.
# Only what fills a memory is folded, as that must be constant.
# Yosys 0.23 takes two rounds to clean an emptied process away.
_LOWER = (
    "proc_rmdead; proc_prune; proc_init; proc_arst; proc_rom; proc_mux; insbuf; "
    "proc_dlatch; proc_dff; proc_memwr; proc_clean; proc_clean; "
    "setattr -unset keep_hierarchy; setattr -mod -unset keep_hierarchy; "
    "techmap -map unbuffer.v t:$meminit* %ci*; opt_expr -keepdc t:$meminit* %ci*; "
    "insbuf; write_json modules.json"
)
_UNBUFFER = "module \\$_BUF_ (input A, output Y); assign Y = A; endmodule\n"
# Flattened by Yosys, a constant or a sum can cross from one module into the next.
_FLATTEN = "flatten; insbuf; write_json flat.json"
_WRAPPER = "xag2qs_wrapper"
_VERILOG_NUMBER = re.compile(r"-?(?:[0-9_]*'[sS]?[bodhBODH][0-9a-fA-F_]+|[0-9]+\.[0-9]+)")
_PLAIN_TEXT = re.compile(r"[\w .,:/+-]*", re.ASCII)
_INTEGER_BITS = 32


def write_passes(staging: Staging, folder: Path, choices: Choices, has_cells: bool) -> str:
    """`has_cells` says that we define some modules ourselves, which Yosys must leave alone."""
    hierarchy = "hierarchy" if has_cells else "hierarchy -check"
    passes = ["tee -q -o tops.txt ls * */c:* %M %d"]
    if choices.top is None:
        passes.append(f"{hierarchy} -auto-top")
    else:
        # Only an instance sets parameters by Verilog's own rules for their width and sign.
        (folder / "wrapper.v").write_text(_wrapper(choices.top, choices), "utf-8")
        passes.append(f"read_verilog wrapper.v; {hierarchy} -top {_WRAPPER}")
        passes.append(f"setattr -mod -set top 1 {_WRAPPER}/* %M; delete {_WRAPPER}")
    # In Yosys 0.23, `proc_clean` picks the wrong item when a constant meets a wildcard.
    if not any(re.search(r"\b(?:case[xz]|inside)\b", text) for text in staging.texts.values()):
        passes.append("proc_clean")
    (folder / "unbuffer.v").write_text(_UNBUFFER, "utf-8")
    passes.append(_LOWER)
    return "; ".join(passes if choices.keep_hierarchy else [*passes, _FLATTEN])


def _wrapper(top: str, choices: Choices) -> str:
    if len(top.split()) != 1:
        raise UsageError(f"{quoted(top)} is not the name of a module")
    settings = [f".{name}({_constant(name, value)})" for name, value in choices.parameters.items()]
    overrides = f"#({', '.join(settings)})" if settings else ""
    return f"module {_WRAPPER}; \\{top} {overrides} instance(); endmodule\n"


def _constant(name: str, value: object) -> str:
    if not re.fullmatch(NAME, name):
        raise UsageError(f"{quoted(name)} is not the name of a Verilog parameter")
    if isinstance(value, str):
        if _VERILOG_NUMBER.fullmatch(value):
            return value
        value = _integer_or_text(value)
    if isinstance(value, str) and _PLAIN_TEXT.fullmatch(value) and not value[:1].isdigit():
        return f'"{value}"'
    if not hasattr(value, "__index__") or int(value).bit_length() > limits.PORT_WIDTH.most:
        found = quoted(value) if isinstance(value, str) else type(value).__name__
        raise UsageError(f"the parameter {name} takes a number or a plain word, not {found}")
    number = int(value)
    width = max(_INTEGER_BITS, number.bit_length() + 1)
    return f"{width}'sh{number % (1 << width):x}"


def _integer_or_text(text: str) -> int | str:
    try:
        return int(text, 10 if text.isdigit() else 0)
    except ValueError:
        return {"true": 1, "false": 0}.get(text.lower(), text.strip('"'))
