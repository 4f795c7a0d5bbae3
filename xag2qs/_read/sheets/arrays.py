"""An array or a mapping in C, Python, Java, Rust or JSON. Each is read as JSON of strings."""

from __future__ import annotations

import ast
import json
import math
import re
from typing import Any

from xag2qs import _limits as limits
from xag2qs._read.sheets.cells import Row, Sheet
from xag2qs._read.source import Source, line_at, quoted

_TYPE = r"(?:np\.|numpy\.)?(?:byte|short|char|u?int(?:\d++(?:_t)?)?|unsigned\s++\w++|u\d++)"
_CAST = rf"\(\s*+{_TYPE}\s*+\)\s*+"
_PLAIN_CALL = r"&?(?:vec!|bytes|bytearray|tuple|list|(?:np\.|numpy\.)?(?:as)?array)?"
_START = re.compile(
    rf"""(?mx) (?: ^[ \t]*+{_PLAIN_CALL} | (?<![=<>!])=\s*+
        (?: new\s++\w++(?:\[\d*+\])++\s*+ | (?P<call>[\w.!&]*+) ) )
    (?= [\[({{] [\s\[({{]*+ (?:{_TYPE}[()]\s*+)?
        (?: ["'][^"'\n]*+["']\s*+[,:] | (?:\d[\w.']*+|(?i:true|false))[\s,:)] )
      | (?<=\.fromhex)\( )"""
)
_NAME = re.compile(r"(\w++)\s*+((?:\[\w*+\]\s*+)*+)(?::[^=\n]*+)?\Z")
_DATA_TYPE = re.compile(rf""",\s*+dtype\s*+=\s*+["']?{_TYPE}["']?""")
_CELL = re.compile(rf"""(?:{_CAST})?(?:"([^"\n]*+)"|'([^'\n]*+)'|{_TYPE}\((\w++)\)|([\w.+'-]++))""")
_SUFFIX = re.compile(r"_|(?:[ui](?:\d++|size)|[uUlL]++)\Z")
_STRING = re.compile(r'"""[^\0]*?"""|"[^"\n\0]*+"')
_WRITE = r"\s*+(?:(?:[-+*/%^&|]|<<|>>)?=(?!=)|\+\+|--)"


def read_array(source: Source, text: str) -> Sheet | None:
    """The file's one array, if it has one."""
    start = _START.search(text) if any(bracket in text for bracket in "[({") else None
    if start is None:
        return None
    line, end = line_at(text, start.end()), _end(source, text, start.end())
    body, call = text[start.end() : end], start["call"] or ""
    if "=" not in start[0]:  # Without a name, each row may have brackets of its own.
        body, end = f"[{text[start.end() :].rstrip().removesuffix(';')}]", len(text)
    # Each inner list, such as a pair, has one comma that may part no values of the table.
    if body.count(",") - sum(map(body.count, "[({")) > limits.TABLE_VALUES.most:
        raise source.error(limits.TABLE_VALUES.exceeded(), line)
    declared = _NAME.search(text[max(0, start.start() - 200) : start.start()])
    _check_rest(source, text, start.start(), end, declared[1] if declared else None)
    if call.endswith(".fromhex"):
        return Sheet(source, [Row(line, _bytes(source, body, line))], is_code=True)
    if not re.fullmatch(_PLAIN_CALL, call):
        raise source.error(f"{quoted(call)} may change the values; list its result", line)
    items, is_code = _parsed(source, body, line), '"' not in body
    if isinstance(items, tuple):
        rows = [Row(line, [key, *_flat(source, [value], line)]) for key, value in items]
        return Sheet(source, rows, ",", keys=1, is_code=is_code)
    cells = _flat(source, items, line)
    sizes = re.findall(r"\[(\w*+)\]", declared[2]) if declared else []
    if sizes and all(re.fullmatch(r"[1-9][0-9]{0,9}|0x[0-9a-fA-F]{1,9}", word) for word in sizes):
        size = math.prod(int(word, 0) for word in sizes)
        if size != len(cells):
            cause = f"the array is declared with {size:,} values, but lists {len(cells):,}"
            raise source.error(cause, line)
    width = len(cells) if isinstance(items[0], str) else len(cells) // len(items)
    rows = [Row(line, cells[at : at + width]) for at in range(0, len(cells), width)]
    return Sheet(source, rows, ",", is_code=is_code)


def _end(source: Source, text: str, start: int) -> int:
    depth = 0
    for bracket in re.compile(r"[\[\](){}]").finditer(text, start):
        depth += 1 if bracket[0] in "[({" else -1
        if not depth:
            return bracket.end()
    raise source.error("the bracket that opens here is never closed", line_at(text, start))


def _check_rest(source: Source, text: str, start: int, end: int, name: str | None) -> None:
    """The code around the array holds no further values, and only looks its entries up."""
    rest = text[:start] + "\0" + "\n" * text.count("\n", start, end) + text[end:]
    rest = _STRING.sub(lambda match: "_" + "\n" * match[0].count("\n"), rest)
    faults = {
        _START.pattern: "this is a second table; keep one",
        r"(?m)^[^\w\n]*+\d": "these values stand outside the array; keep one table",
        r"\0[ \t]*+[^\s;]": "expected the end of the table here",
    }
    if name and not re.search(r"\bconst\b.*\0", rest):
        use = rf"(?<!len\()(?<!sizeof\()\b{name}\b(?![^\n\0]*+\0|(?:\[[^\]]*+\])++(?!{_WRITE}))"
        faults[use] = f"this may change {quoted(name)}; keep only the array"
    for pattern, cause in faults.items():
        if found := re.search(pattern, rest):
            raise source.error(cause, line_at(rest, found.end()))


def _bytes(source: Source, arguments: str, line: int) -> list[str]:
    try:
        data = bytes.fromhex(ast.literal_eval(arguments))
    except (SyntaxError, TypeError, ValueError, MemoryError, RecursionError):
        raise source.error("'fromhex' takes pairs of hexadecimal digits in quotes", line) from None
    source.check(limits.TABLE_VALUES, len(data), line)
    return list(map(str, data))


def _parsed(source: Source, body: str, line: int) -> Any:
    """Lists of strings. A mapping is a tuple of pairs, which keeps a repeated key in sight."""
    text = _DATA_TYPE.sub(lambda match: "\n" * match[0].count("\n"), body)
    text = _CELL.sub(lambda m: f'"{m[1] or m[2] or m[3] or _SUFFIX.sub("", m[4] or "")}"', text)
    text = text.translate(str.maketrans(*(("()", "[]") if ":" in text else ("(){}", "[][]"))))
    # Spaces may part rows, and numbers too if no commas do, as numpy prints them.
    text = re.sub(r"(?<=\])(?=\s++\[)" if "," in text else r'(?<=["\]])(?=\s++["\[])', ",", text)
    try:
        items = json.loads(re.sub(r",(?=\s*+[\]}])", " ", text), object_pairs_hook=tuple)
    except json.JSONDecodeError as error:
        found = quoted(text[error.pos :][:60].split("\n")[0].replace('"', ""))
        cause = f"expected one number for each entry of the array, found {found}"
        raise source.error(cause, line + error.lineno - 1) from None
    except RecursionError:
        raise source.error("the brackets nest too deeply", line) from None
    while isinstance(items, list) and len(items) == 1 and not isinstance(items[0], str):
        items = items[0]
    return items


def _flat(source: Source, items: list[Any], line: int) -> list[str]:
    while (kinds := set(map(type, items))) != {str}:
        if kinds != {list} or len(set(map(len, items))) > 1:
            raise source.error("expected numbers, or lists of them of one length", line)
        items = [inner for item in items for inner in item]
    return items
