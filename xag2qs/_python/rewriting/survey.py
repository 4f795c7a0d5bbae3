"""What must be known of a whole function, or done to it, before its statements are rewritten."""

from __future__ import annotations

import ast
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, Final

from xag2qs._python.rewriting.expressions import delayed, load, placed, runtime

_SCOPES: Final = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda, ast.ClassDef)
JUMPS: Final = (ast.Return, ast.Break, ast.Continue)


def prepare(function: ast.FunctionDef) -> None:
    _Walruses.replace_in(function)
    _mark_own_types(list(own_nodes(function.body)))
    _rebind_own_sets(function)


def needs_own_jumps(node: ast.AST) -> bool:
    """Whether merged paths would not do: one that waits would miss its `finally`, and a variable
    that only one side sets would never be unbound."""
    if isinstance(node, ast.ExceptHandler) and node.type:
        names = {getattr(x, "id", None) for x in ast.walk(node.type)}
        return not names.isdisjoint(("NameError", "UnboundLocalError"))
    has_finally = bool(getattr(node, "finalbody", None))
    return has_finally and any(isinstance(inner, JUMPS) for inner in own_nodes([node]))


class _Walruses(ast.NodeTransformer):
    """Turns `:=` into a call, so that it still reaches its variable from inside a lambda."""

    def __init__(self, global_names: set[str]) -> None:
        self._global_names = global_names
        self._targets: list[ast.expr] = []

    @classmethod
    def replace_in(cls, function: ast.FunctionDef) -> None:
        nodes = own_nodes(function.body)
        visitor = cls(
            {name for node in nodes if isinstance(node, ast.Global) for name in node.names}
        )
        function.body = [visitor.visit(statement) for statement in function.body]
        if visitor._targets:
            # This never runs, but keeps the targets local.
            declaration = ast.Assign(visitor._targets, ast.Constant(None))
            function.body.append(ast.While(ast.Constant(False), [declaration], []))

    def visit(self, node: ast.AST) -> Any:
        if isinstance(node, _SCOPES):
            return node
        self.generic_visit(node)
        if not isinstance(node, ast.NamedExpr) or node.target.id in self._global_names:
            return node
        self._targets.append(node.target)
        return placed(runtime("assign", delayed(load(node.target.id)), node.value), node)


def own_nodes(roots: Sequence[ast.AST]) -> Iterator[ast.AST]:
    """The nodes of one scope. Of an inner function or class, there is only its definition."""
    pending = list(roots)
    while pending:
        node = pending.pop()
        yield node
        if isinstance(node, ast.comprehension):
            pending += [node.iter, *node.ifs]
        elif not isinstance(node, _SCOPES):
            pending += ast.iter_child_nodes(node)


def bound_names(body: Sequence[ast.stmt]) -> Iterator[str]:
    for node in own_nodes(body):
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            yield node.id
        elif isinstance(node, ast.alias):
            yield (node.asname or node.name).partition(".")[0]
        elif name := getattr(node, "name", None) or getattr(node, "rest", None):
            yield name


def annotations_in(nodes: Sequence[ast.AST]) -> dict[str, ast.expr]:
    """Those of the local variables."""
    return {
        node.target.id: given
        for node in nodes
        if isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name)
        if (given := evaluable(node.annotation))
    }


def evaluable(annotation: ast.expr) -> ast.expr | None:
    """A copy of an annotation, unless it is sure to name no width."""
    text = annotation.value if isinstance(annotation, ast.Constant) else ast.unparse(annotation)
    if not isinstance(text, str) or text in ("int", "bool", "float", "str", "bytes", "list[int]"):
        return None
    try:
        return ast.parse(text.strip(), mode="eval").body
    except SyntaxError:
        return None


def _mark_own_types(nodes: Sequence[ast.AST]) -> None:
    """`type(x)` is int, except in `type(x).wrap(y)`, which only a word's own type can serve."""
    wrapping = [x.value for x in nodes if isinstance(x, ast.Attribute) and x.attr == "wrap"]
    names = {x.id for x in wrapping if isinstance(x, ast.Name)}
    for node in nodes:
        if isinstance(node, ast.Assign) and names.intersection(bound_names([node])):
            wrapping.append(node.value)
    for value in wrapping:
        if isinstance(value, ast.Call) and getattr(value.func, "id", None) == "type":
            vars(value)["is_direct"] = True


def _rebind_own_sets(function: ast.FunctionDef) -> None:
    """Turn `seen.add(x)` into an assignment, if nothing but that variable can reach the set."""
    made: set[str] = set()
    plain_uses: Counter[str] = Counter()
    additions = []
    for node in own_nodes(function.body):
        match node:
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), value=value):
                is_call = isinstance(value, ast.Call) and getattr(value.func, "id", "") == "set"
                if is_call or isinstance(value, ast.Set | ast.SetComp):
                    made.add(name)
                    plain_uses[name] += 1
            case ast.Expr(ast.Call(ast.Attribute(ast.Name(name), "add"), [item], [])):
                additions.append((node, name, item))
                plain_uses[name] += 1
            case ast.Call(ast.Name("len"), [ast.Name(name)]):
                plain_uses[name] += 1
            case ast.Compare(_, [ast.In() | ast.NotIn()], [ast.Name(name)]):
                plain_uses[name] += 1
    uses: Counter[str] = Counter()
    for node in ast.walk(function):
        uses.update(
            getattr(node, "names", ()) if isinstance(node, ast.Global | ast.Nonlocal) else ()
        )
        uses.update([getattr(node, "id", None) or getattr(node, "arg", None) or ""])
    for node, name, item in additions:
        if name in made and uses[name] == plain_uses[name]:
            target = ast.Name(name, ast.Store())
            node.value = placed(ast.NamedExpr(target, runtime("added", load(name), item)), node)
