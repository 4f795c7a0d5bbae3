"""Rewrite the statements of one function, so that a `Frame` steers them.

`if c: A` with `else: B` becomes

    fork = frame.branch(c)
    if fork.first(): A
    if fork.second(): B
    fork.join()

`return`, `break` and `continue` only tell the frame where the path is heading, and whatever follows
them runs `if frame.live`.
"""

# ruff: noqa: N802
# (`ast` dictates the names of the visitors.)
from __future__ import annotations

import ast
import copy
from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any, Final

from xag2qs._python.rewriting.expressions import (
    Expressions,
    call,
    can_be_delayed,
    delayed,
    load,
    placed,
    runtime,
)
from xag2qs._python.rewriting.survey import (
    JUMPS,
    annotations_in,
    bound_names,
    evaluable,
    needs_own_jumps,
    own_nodes,
    prepare,
)

_FRAME: Final = "$frame"


def rewrite(function: ast.FunctionDef | ast.Lambda) -> None:
    """Change the body of `function` in place."""
    if isinstance(function, ast.Lambda):
        function.body = Expressions().visit(function.body)
        return
    prepare(function)
    nodes = list(own_nodes(function.body))
    annotations = annotations_in(nodes)
    branches = any(isinstance(node, ast.If | ast.Match) for node in nodes)
    if not branches or any(map(needs_own_jumps, nodes)):
        function.body = _Statements(annotations).block(function.body)
        return
    parameters = [node.arg for node in ast.walk(function.args) if isinstance(node, ast.arg)]
    shared = [name for x in nodes if isinstance(x, ast.Global | ast.Nonlocal) for name in x.names]
    variables = {*parameters, *bound_names(function.body)} - {*shared}
    others = {node.id for node in ast.walk(function) if isinstance(node, ast.Name)} - variables
    # A lambda that names variables gives the frame their cells, which it can read and write.
    outside = ast.Tuple([delayed(_names(others)), _names(parameters)], ast.Load())
    frame = runtime("Frame", delayed(_names(variables)), outside)
    body = [*_SteeredStatements(annotations).block(function.body), ast.Return(_frame("result"))]
    function.body = [
        placed(ast.With([ast.withitem(frame, ast.Name(_FRAME, ast.Store()))], body), function)
    ]


class _Statements(Expressions):
    """For a function that needs no frame."""

    def __init__(self, annotations: dict[str, ast.expr]) -> None:
        self._annotations = annotations

    def block(self, statements: Sequence[ast.stmt]) -> list[ast.stmt]:
        return [made for statement in statements for made in self._statement(statement)]

    def _statement(self, statement: ast.stmt) -> list[ast.stmt]:
        conversions = self._conversions(statement)
        made = self.visit(statement)
        statements = [*(made if isinstance(made, list) else [made]), *conversions]
        return [x if hasattr(x, "lineno") else placed(x, statement) for x in statements]

    def _conversions(self, statement: ast.stmt) -> list[ast.stmt]:
        """What gives the annotated variables that `statement` assigns their widths."""
        if not isinstance(statement, ast.Assign | ast.AugAssign | ast.AnnAssign):
            return []
        is_first = ast.Constant(isinstance(statement, ast.AnnAssign))
        return [
            _assign(name, runtime("declared", self._annotation(name), load(name), is_first))
            for name in bound_names([statement] if statement.value else [])
            if name in self._annotations
        ]

    def _annotation(self, name: str) -> ast.expr:
        return delayed(copy.deepcopy(self._annotations[name]))

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.decorator_list.append(runtime("adopt").func)
        return node

    def visit_AsyncFunctionDef(self, node: ast.AST) -> ast.AST:
        return node

    def visit_ClassDef(self, node: ast.AST) -> ast.AST:
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        if node.value is not None:
            node.target, node.value = self.visit(node.target), self.visit(node.value)
            if not isinstance(node.target, ast.Name) and (given := evaluable(node.annotation)):
                node.value = runtime("declared", delayed(given), node.value, ast.Constant(True))
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> Any:
        self.generic_visit(node)
        if isinstance(node.target, ast.Name):
            return [ast.Expr(runtime("changing", load(node.target.id))), node]
        return node

    def visit_Assert(self, node: ast.Assert) -> ast.AST:
        node.test = runtime("asserted", self.test(node.test))
        return node

    def visit_While(self, node: ast.While) -> Any:
        node.test = runtime("goes_on", self.test(node.test))
        node.body, node.orelse = self._round(node.body), self.block(node.orelse)
        return node

    def visit_For(self, node: ast.For) -> Any:
        node.target, node.iter = self.visit(node.target), self.looped(node.iter)
        node.body, node.orelse = self._round(node.body), self.block(node.orelse)
        return node

    def _round(self, body: Sequence[ast.stmt]) -> list[ast.stmt]:
        return [ast.Expr(runtime("step")), *self.block(body)]

    def visit_If(self, node: ast.If) -> Any:
        node.test = self.visit(node.test)
        node.body, node.orelse = self.block(node.body), self.block(node.orelse)
        return node

    def visit_Raise(self, node: ast.Raise) -> ast.AST:
        is_delayed = node.exc is not None and can_be_delayed(node.exc)
        self.generic_visit(node)
        if node.exc and is_delayed:
            node.exc = runtime("raised", delayed(node.exc))
        return node

    def visit_With(self, node: ast.With) -> ast.AST:
        for item in node.items:
            self.visit(item)
            item.context_expr = runtime("Managed", item.context_expr, *self._frames())
        node.body = self.block(node.body)
        return node

    def _frames(self) -> list[ast.expr]:
        return []

    def visit_Try(self, node: ast.Try | ast.TryStar) -> ast.AST:
        caught = [copy.deepcopy(x.type) for x in node.handlers if x.type]
        is_bare = len(caught) < len(node.handlers) or not can_be_delayed(*caught)
        # A jump out of `finally` drops whatever exception is on its way.
        drops_all = any(isinstance(x, JUMPS) for x in own_nodes(node.finalbody))
        node.body, node.finalbody = self.block(node.body), self.block(node.finalbody)
        node.orelse = self._unless_left(self.block(node.orelse))
        for handler in node.handlers:
            handler.body = [ast.Expr(runtime("caught")), *self.block(handler.body)]
        classes = [] if is_bare or drops_all else [delayed(ast.Tuple(caught, ast.Load()))]
        node.body = [ast.With([ast.withitem(runtime("Handler", *classes))], node.body)]
        return node

    def visit_TryStar(self, node: ast.TryStar) -> ast.AST:
        return self.visit_Try(node)

    def _unless_left(self, statements: list[ast.stmt]) -> list[ast.stmt]:
        return statements

    def visit_match_case(self, node: ast.match_case) -> ast.AST:
        node.guard = node.guard and self.visit(node.guard)
        node.body = self.block(node.body)
        return node


class _SteeredStatements(_Statements):
    def __init__(self, annotations: dict[str, ast.expr]) -> None:
        super().__init__(annotations)
        self._numbers = count()
        self._loops: list[int] = []

    def block(self, statements: Sequence[ast.stmt]) -> list[ast.stmt]:
        made: list[ast.stmt] = []
        current, may_have_left = made, False
        for statement in statements:
            if may_have_left:
                current = []
                made.append(placed(ast.If(_live(), current, []), statement))
            may_have_left = _may_leave([statement])
            current += self._statement(statement)
        return made

    def visit_If(self, node: ast.If) -> Any:
        fork = f"$fork{next(self._numbers)}"
        return [
            _assign(fork, _frame("branch", self.test(node.test))),
            ast.If(call(load(fork), "first"), self.block(node.body), []),
            ast.If(call(load(fork), "second"), self.block(node.orelse) or [ast.Pass()], []),
            ast.Expr(call(load(fork), "join")),
        ]

    def visit_Match(self, node: ast.Match) -> Any:
        """Cases that only compare with values become a chain of `elif`."""
        subject = f"$subject{next(self._numbers)}"
        length = None
        if isinstance(node.subject, ast.Tuple) and ast.Starred not in map(type, node.subject.elts):
            length = len(node.subject.elts)
        rest: list[ast.stmt] = []
        for case in reversed(node.cases):
            test = _pattern_test(case.pattern, load(subject), length)
            if test is None:
                return self.generic_visit(node)
            test = ast.BoolOp(ast.And(), [test, case.guard]) if case.guard else test
            rest = [placed(ast.If(test, case.body, rest), case.pattern)]
        return [_assign(subject, self.visit(node.subject)), *self.block(rest)]

    def visit_Return(self, node: ast.Return) -> ast.AST:
        return ast.Expr(_frame("give", self.visit(node.value or ast.Constant(None))))

    def visit_Break(self, node: ast.Break) -> ast.AST:
        return ast.Expr(_frame("leave", f"after loop {self._loops[-1]}"))

    def visit_Continue(self, node: ast.Continue) -> ast.AST:
        return ast.Expr(_frame("leave", f"next round {self._loops[-1]}"))

    def visit_Raise(self, node: ast.Raise) -> ast.AST:
        super().visit_Raise(node)
        return ast.If(_frame("raises"), [node], [])

    def visit_Yield(self, node: ast.Yield | ast.YieldFrom) -> ast.AST:
        node.value = _frame("yielding", self.visit(node.value or ast.Constant(None)))
        return node

    def visit_YieldFrom(self, node: ast.YieldFrom) -> ast.AST:
        return self.visit_Yield(node)

    def _frames(self) -> list[ast.expr]:
        return [load(_FRAME)]

    def _unless_left(self, statements: list[ast.stmt]) -> list[ast.stmt]:
        return statements and [ast.If(_live(), statements, [])]

    def visit_For(self, node: ast.For) -> Any:
        node.target, node.iter = self.visit(node.target), self.looped(node.iter)
        return self._loop(node)

    def visit_While(self, node: ast.While) -> Any:
        node.test = runtime("goes_on", self.test(node.test))
        return self._loop(node)

    def _loop(self, node: ast.For | ast.While) -> list[ast.stmt]:
        number, may_leave = next(self._numbers), _may_leave(node.body)
        self._loops.append(number)
        node.body = self._round(node.body)
        self._loops.pop()
        node.orelse = self.block(node.orelse)
        if not may_leave:
            return [node]
        before = []
        if isinstance(node, ast.For):
            node.iter = _frame("rounds", node.iter)
        else:
            before.append(_assign(f"$check{number}", _frame("endless_loop")))
            node.body.insert(0, ast.Expr(ast.Call(load(f"$check{number}"), [], [])))
        node.body += [
            ast.Expr(_frame("arrive", f"next round {number}")),
            ast.If(ast.UnaryOp(ast.Not(), _live()), [ast.Break()], []),
        ]
        return [*before, node, ast.Expr(_frame("arrive", f"after loop {number}"))]


def _frame(method: str, *args: ast.expr | str) -> ast.Call:
    return call(load(_FRAME), method, *args)


def _live() -> ast.expr:
    return ast.Attribute(load(_FRAME), "live", ast.Load())


def _names(names: Iterable[str]) -> ast.expr:
    return ast.Tuple([load(name) for name in sorted(names)], ast.Load())


def _assign(name: str, value: ast.expr) -> ast.stmt:
    return ast.Assign([ast.Name(name, ast.Store())], value)


def _may_leave(statements: Sequence[ast.stmt]) -> bool:
    return any(isinstance(node, (*JUMPS, ast.Raise)) for node in own_nodes(statements))


def _pattern_test(pattern: ast.pattern, subject: ast.expr, length: int | None) -> ast.expr | None:
    """A test that does what `pattern` does. `length` is that of a subject written as a tuple."""
    match pattern:
        case ast.MatchValue(value):
            return ast.Compare(subject, [ast.Eq()], [value])
        case ast.MatchSingleton(value):
            return ast.Compare(subject, [ast.Is()], [ast.Constant(value)])
        case ast.MatchAs(None, None):
            return ast.Constant(True)
        case ast.MatchOr(patterns):
            return _joined(ast.Or(), [_pattern_test(x, subject, length) for x in patterns])
        case ast.MatchSequence(patterns) if len(patterns) == length:
            items = (ast.Subscript(subject, ast.Constant(i), ast.Load()) for i in count())
            return _joined(ast.And(), [_pattern_test(x, next(items), None) for x in patterns])
    return None


def _joined(operator: ast.boolop, tests: Sequence[ast.expr | None]) -> ast.expr | None:
    found = [test for test in tests if test]
    return ast.BoolOp(operator, found) if len(found) == len(tests) > 0 else None
