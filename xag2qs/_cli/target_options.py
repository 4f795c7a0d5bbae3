"""The options that say what a search looks for."""

from __future__ import annotations

from argparse import Namespace, _ActionsContainer
from collections.abc import Iterator, Sequence
from typing import Any

from xag2qs._errors import UsageError
from xag2qs._estimate.search import Target
from xag2qs._logic.port_types import type_of
from xag2qs._logic.xag import Xag


def add_target_options(group: _ActionsContainer) -> None:
    group.add_argument(
        "--target",
        action="append",
        default=[],
        metavar="[PORT=]VALUE",
        help="the value sought, of all outputs or of one port; repeat it for each further pair "
        "(default: 1, for a single output bit)",
    )


def target_keywords(arguments: Namespace) -> dict[str, Any]:
    """The keywords of `search_network`."""
    return {"fixed": _by_port(arguments.fix, "--fix"), "target": _target(arguments.target)}


def fixed_values(arguments: Namespace) -> dict[str, object] | None:
    """The keyword `fixed` of `compile`. Only a search takes several values for a port."""
    given = _by_port(arguments.fix, "--fix")
    return {port: texts if texts[1:] else texts[0] for port, texts in given.items()} or None


def real_values(arguments: Namespace, net: Xag) -> Iterator[str]:
    """What the values for ports of real numbers were rounded to. The search has checked them."""
    for ports, texts in (net.input_ports, arguments.fix), (net.output_ports, arguments.target):
        for name, _, value in (text.rpartition("=") for text in texts):
            for port in ports:
                type = type_of(net, port)
                if type.is_real and (name == port.name or len(ports) == 1):
                    yield f"for {port.name} = {type.text(type.parse(value))}"


def _target(texts: Sequence[str]) -> Target:
    if any("=" in text for text in texts):
        return _by_port(texts, "--target, once one names a port,")
    return list(texts) or None


def _by_port(assignments: Sequence[str], flag: str) -> dict[str, list[str]]:
    values: dict[str, list[str]] = {}
    for assignment in assignments:
        name, equals, text = assignment.rpartition("=")
        if not equals:
            raise UsageError(f"{flag} takes port=value, not {assignment!r}")
        values.setdefault(name, []).append(text)
    return values
