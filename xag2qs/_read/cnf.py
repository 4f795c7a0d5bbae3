"""DIMACS CNF, with SATLIB's `%` ending and CryptoMiniSat's XOR clauses."""

from __future__ import annotations

from collections.abc import Iterator

from xag2qs import _limits as limits
from xag2qs._logic.xag import FALSE, Xag
from xag2qs._read import gates
from xag2qs._read.covers import add_all, add_any
from xag2qs._read.source import Source, quoted

_Lines = Iterator[tuple[int, list[str]]]


def read_cnf(source: Source) -> Xag:
    """Variable i is bit i - 1 of the port `x`. The one output says that all clauses hold."""
    lines = ((line, words) for line, words in source.lines() if words[0][0] not in "cC")
    variable_count, clause_count, header_line = _header(source, lines)
    net = Xag(source.stem)
    variables = net.add_input("x", variable_count) if variable_count else []
    holds = []
    xor_count = 0
    for is_xor, literals in _clauses(source, lines, variables):
        xor_count += is_xor
        holds.append(
            gates.WIDE["xor"](net, FALSE, *literals) if is_xor else add_any(net, sorted(literals))
        )
    # Writers differ on whether the header counts XOR clauses.
    if clause_count not in (len(holds), len(holds) - xor_count):
        raise source.error(
            f"the header gives {clause_count} clauses, but the file has {len(holds)}", header_line
        )
    net.add_output("y", add_all(net, holds))
    return net


def _header(source: Source, lines: _Lines) -> tuple[int, int, int]:
    line, words = next(lines, (source.last_line, []))
    if len(words) != 4 or [word.lower() for word in words[:2]] != ["p", "cnf"]:
        raise source.error(
            f"expected 'p cnf VARIABLES CLAUSES', found {quoted(' '.join(words))}; the weighted "
            "format of MaxSAT is not read, and a table needs --format table",
            line,
        )
    variables, clauses = (source.number(word, "a count", line) for word in words[2:])
    source.check(limits.PORT_WIDTH, variables, line)
    return variables, source.check(limits.GATES, clauses, line), line


def _clauses(
    source: Source, lines: _Lines, variables: list[int]
) -> Iterator[tuple[bool, list[int]]]:
    """Whether each clause is an XOR, and its literals in the network."""
    is_xor = False
    literals: list[int] = []
    for line, words in lines:
        if words[0] == "%":
            break
        for word in words:
            if word[0] in "xX" and not (is_xor or literals):
                is_xor, word = True, word[1:]
                if not word:
                    continue
            negated = word[0] == "-" and len(word) > 1
            variable = source.number(word[negated:], "a literal", line)
            if variable > len(variables):
                raise source.error(
                    f"the header gives {len(variables)} variables, found {quoted(word)}", line
                )
            if variable:
                literals.append(variables[variable - 1] ^ negated)
            else:
                yield is_xor, literals
                is_xor, literals = False, []
    if is_xor or literals:
        # The last 0 is optional, but a file that stops in mid-line may have lost literals.
        if not source.text.endswith("\n"):
            raise source.error("the file ends inside a clause; close it with 0", source.last_line)
        yield is_xor, literals
