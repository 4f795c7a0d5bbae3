"""Rewrite the expressions of one function into calls of the runtime."""

from __future__ import annotations

import ast
from typing import Any, Final, TypeVar

# This constant is replaced by the runtime module once the code is compiled. Names that start with
# a dollar sign cannot clash with a user's.
RUNTIME: Final = "$xag2qs runtime"
_CONSUMERS: Final = ("sum", "len", "any", "all", "min", "max", "next")
_COMPUTING: Final = ("abs", "all", "any", "bool", "int", "len", "max", "min", "range", "sum", "zip")
_PRINTERS: Final = ("print", "pprint", "write", "log", "debug", "info", "warning", "error")
_Node = TypeVar("_Node", bound=ast.AST)


def call(receiver: ast.expr, method: str, *args: ast.expr | str) -> ast.Call:
    arguments = [ast.Constant(x) if isinstance(x, str) else x for x in args]
    return ast.Call(ast.Attribute(receiver, method, ast.Load()), arguments, [])


def runtime(function: str, *args: ast.expr | str) -> ast.Call:
    return call(ast.Constant(RUNTIME), function, *args)


def load(name: str) -> ast.Name:
    return ast.Name(name, ast.Load())


def delayed(body: ast.expr, *parameters: str) -> ast.Lambda:
    names = [ast.arg(name) for name in parameters]
    return ast.Lambda(ast.arguments([], names, None, [], [], None, []), body)


def placed(node: _Node, original: Any) -> _Node:
    """`node`, on the first line of `original`. Python would report a method's call on the last."""
    line = getattr(original, "lineno", None)
    if line is not None:
        vars(node).update(lineno=line, end_lineno=line, col_offset=0, end_col_offset=0)
    return node


def can_be_delayed(*nodes: ast.expr) -> bool:
    """Whether expressions mean the same inside a lambda."""
    for node in (inner for outer in nodes for inner in ast.walk(outer)):
        if isinstance(node, ast.NamedExpr | ast.Yield | ast.YieldFrom | ast.Await):
            return False
        if isinstance(node, ast.Name) and node.id in ("super", "locals", "vars", "eval"):
            return False
    return True


class Expressions(ast.NodeTransformer):
    """Leaves inner functions as they are: the runtime rewrites each when it is made."""

    def visit(self, node: ast.AST) -> Any:
        made = super().visit(node)
        if isinstance(made, ast.AST) and made is not node:
            placed(made, node)
        return made

    def test(self, node: ast.expr) -> ast.expr:
        """An expression of which only the truth matters, so that `and` and `or` work on bits."""
        if isinstance(node, ast.BoolOp) and can_be_delayed(*node.values[1:]):
            return self._joined(node, [runtime("truth", self.test(x)) for x in node.values])
        made: ast.expr = self.visit(node)
        return made

    def looped(self, node: ast.expr) -> ast.expr:
        """The iterable of a loop. That of a call is new, so there is nothing to note about it."""
        made: ast.expr = self.visit(node)
        return made if isinstance(node, ast.Call) else placed(runtime("looped", made), node)

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        if not can_be_delayed(*node.values[1:]):
            return self.generic_visit(node)
        return self._joined(node, [self.visit(x) for x in node.values])

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        if isinstance(node.op, ast.Not):
            return runtime("negation", self.test(node.operand))
        return self.generic_visit(node)

    def visit_IfExp(self, node: ast.IfExp) -> ast.AST:
        if not can_be_delayed(node.body, node.orelse):
            return self.generic_visit(node)
        sides = (delayed(self.visit(side)) for side in (node.body, node.orelse))
        return runtime("choose", self.test(node.test), *sides)

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        if not can_be_delayed(*node.comparators[1:]):
            return self.generic_visit(node)
        name = type(node.ops[0]).__name__
        if (
            name in ("In", "NotIn")
            and len(node.ops) == 1
            and isinstance(node.comparators[0], ast.Set)
        ):
            # A set would hash its items, which a traced value does not allow.
            node.comparators[0] = ast.Tuple(node.comparators[0].elts, ast.Load())
        left, right = self.visit(node.left), self.visit(node.comparators[0])
        if len(node.ops) == 1:
            return runtime("compare", name, left, right)
        rest = ast.Compare(load("$middle"), node.ops[1:], node.comparators[1:])
        return runtime("chain", name, left, right, delayed(self.visit(rest), "$middle"))

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.ctx, ast.Store):
            node.value = runtime("Items", node.value)
        elif isinstance(node.ctx, ast.Del):
            node.value = runtime("storing", node.value)
        elif not isinstance(node.slice, ast.Constant | ast.Slice):
            return runtime("item", node.value, node.slice)
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        self.generic_visit(node)
        if not isinstance(node.ctx, ast.Load):
            node.value = runtime("storing", node.value)
        if isinstance(node.ctx, ast.Store):
            node.value = runtime("with_fields", node.value)
        return node

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.AST:
        is_delayed = can_be_delayed(node)
        self._visit_fields(node)
        return runtime("text", delayed(node)) if is_delayed else node

    def _visit_fields(self, node: ast.JoinedStr) -> None:
        for part in node.values:
            if isinstance(part, ast.FormattedValue):
                part.value = self.visit(part.value)
                if isinstance(part.format_spec, ast.JoinedStr):
                    self._visit_fields(part.format_spec)

    def visit_Set(self, node: ast.Set) -> ast.AST:
        self.generic_visit(node)
        if all(isinstance(x, ast.Constant) for x in node.elts):
            return node
        return runtime("set_of", ast.List(node.elts, ast.Load()))

    def visit_SetComp(self, node: ast.SetComp) -> ast.AST:
        self.generic_visit(node)
        return runtime("set_of", placed(ast.ListComp(node.elt, node.generators), node))

    def visit_Call(self, node: ast.Call) -> ast.AST:
        wrapper = "builtin" if getattr(node.func, "id", "") in _COMPUTING else "callee"
        match node:
            case ast.Call(ast.Name(name), [ast.GeneratorExp() | ast.ListComp() as items, *_]):
                has_no_length = name == "len" and isinstance(items, ast.GeneratorExp)
                if name in _CONSUMERS and not has_no_length and self._pass_filter_on(items, name):
                    wrapper = "consumer"
        may_print = getattr(node.func, "id", getattr(node.func, "attr", "")) in _PRINTERS
        may_print = may_print and can_be_delayed(node)
        self.generic_visit(node)
        if may_print:
            function, node.func = node.func, load("$print")
            return runtime("printed", function, delayed(node, "$print"))
        is_ours = isinstance(node.func, ast.Attribute) and _is_runtime(node.func.value)
        if not is_ours and not hasattr(node, "is_direct"):
            node.func = runtime(wrapper, node.func)
        return node

    def visit_comprehension(self, node: ast.comprehension) -> ast.AST:
        node.target, node.iter = self.visit(node.target), self.looped(node.iter)
        tests = [placed(runtime("keeps", self.test(x)), x) for x in node.ifs]
        node.ifs = [runtime("step"), *tests]
        return node

    def visit_Lambda(self, node: ast.Lambda) -> ast.AST:
        if not hasattr(node, "lineno"):
            return self.generic_visit(node)  # It is one of ours.
        return runtime("adopt", node)

    def _joined(self, node: ast.BoolOp, operands: list[ast.expr]) -> ast.expr:
        function = "both" if isinstance(node.op, ast.And) else "either"
        joined = operands[-1]
        for operand in reversed(operands[:-1]):
            joined = placed(runtime(function, operand, delayed(joined)), node)
        return joined

    def _pass_filter_on(self, items: ast.GeneratorExp | ast.ListComp, consumer: str) -> bool:
        """Let `sum` and its kin see the items that a traced filter may drop. Says if it did."""
        last = items.generators[-1]
        if not last.ifs or not can_be_delayed(items.elt, *last.ifs):
            return False
        test = ast.BoolOp(ast.And(), last.ifs) if len(last.ifs) > 1 else last.ifs[0]
        # Two negations say that only the truth matters.
        truth = ast.UnaryOp(ast.Not(), ast.UnaryOp(ast.Not(), test))
        kept = runtime("filtered", load(consumer), truth, delayed(items.elt))
        items.generators.append(ast.comprehension(ast.Name("$item", ast.Store()), kept, [], 0))
        items.elt, last.ifs = load("$item"), []
        return True


def _is_runtime(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and node.value == RUNTIME
