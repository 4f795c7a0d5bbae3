"""Random programs with branches, loops and side effects, against plain Python."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from programs import assert_as_in_python, program


class Writer:
    def __init__(self, rng):
        self.rng = rng
        self.helper = None

    def number(self, depth=2):
        if depth == 0 or self.rng.random() < 0.3:
            return self.rng.choice(["a", "b", "c", "i", "m[0]", "m[1]", "0", "2", "5"])
        x, y, test = self.number(depth - 1), self.number(depth - 1), self.test(depth - 1)
        forms = [f"({x} {self.rng.choice('+-^&|')} {y})", f"({x} if {test} else {y})"]
        forms += [f"({x} and {y})", f"({x} or {y})", f"min({x}, {y})", f"max([{x}, {y}, 1])"]
        forms += [f"m[{x} & 1]", f"sorted([{x}, {y}, b])[1]", f"sum(k for k in ({x}, 3) if {test})"]
        return self.rng.choice(forms + [f"{self.helper}({x}, {y}, m)"] * 2 * bool(self.helper))

    def test(self, depth=2):
        x, y = self.number(min(depth, 1)), self.number(0)
        forms = [f"{x} {self.rng.choice(['<', '==', '>=', '!='])} {y}", f"{x} & 1"]
        forms += [f"1 < {x} <= {y}", f"{x} in (1, {y})", f"m == [{x}, {y}]", f"(a, {x}) < (b, {y})"]
        if depth:
            p, q = self.test(depth - 1), self.test(depth - 1)
            forms += [f"({p} and {q})", f"({p} or {q})", f"not {p}", f"any([{p}, {q}])"]
        return self.rng.choice(forms)

    def block(self, depth, in_loop):
        lines = [line for _ in range(self.rng.randint(1, 3)) for line in self.step(depth, in_loop)]
        if self.rng.random() < 0.4:
            jumps = [f"return {self.number()}", *["break", "continue"] * in_loop]
            lines.append(self.rng.choice(jumps))
        return [f"    {line}" for line in lines]

    def step(self, depth, in_loop):
        kind = self.rng.choice(["set", "if", "if", "for"]) if depth else "set"
        if kind == "set":
            target = self.rng.choice(["a", "b", "c", "m[0]", "m[1]", "m[a & 1]"])
            return [f"{target} = ({self.number()} + {target}) & 7"]
        if kind == "for":
            lines = ["for i in range(2):", *self.block(depth - 1, True)]
        else:
            lines = [f"if {self.test()}:", *self.block(depth - 1, in_loop)]
            if self.rng.random() < 0.3:
                lines += [f"elif {self.test()}:", *self.block(depth - 1, in_loop)]
        if self.rng.random() < 0.4:
            lines += ["else:", *self.block(depth - 1, in_loop)]
        return lines

    def body(self, depth):
        steps = [line for _ in range(2) for line in self.step(depth, False)]
        return ["c = i = 1", *steps, "return a + 8 * b + c - i"]


def random_program(rng):
    writer = Writer(rng)
    helper = "".join(f"    {line}\n" for line in writer.body(1))
    writer.helper = "g"
    main = "".join(f"    {line}\n" for line in writer.body(3))
    body = "m = [b, 1]\nreturn (h(a, b, m) & 255) + 256 * (m[0] & 7) + 2048 * (m[1] & 7)"
    return program(body, f"def g(a, b, m):\n{helper}def h(a, b, m):\n{main}")


@pytest.mark.usefixtures("unguarded")
def test_random_programs(tmp_path):
    @given(st.randoms(use_true_random=True))
    @settings(max_examples=15, deadline=None, derandomize=True)
    def check(rng):
        assert_as_in_python(tmp_path, random_program(rng))

    check()
