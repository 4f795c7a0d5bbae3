"""Every line of each release's `interface.txt` still holds. A line of no known form fails."""

import argparse
import inspect
import json
import re
from contextlib import redirect_stdout
from functools import cache
from io import StringIO
from pathlib import Path

import pytest

import xag2qs
from xag2qs._cli.commands import load_commands
from xag2qs._cli.dispatch import build_parser
from xag2qs._cli.main import main

INTERFACES = sorted(Path(__file__).parent.glob("*/interface.txt"))
# What each command is given, beside the stored adder, to show all its JSON keys.
ARGUMENTS = {
    "compile": "-o {folder}/Add2",
    "convert": "-o {folder}/add2.aig",
    "draw": "-o {folder}/add2.svg",
    "equivalent": "{adder}",
    "estimate": "--grover --fix a=1 --target s=2",
    "eval": "a=1 b=2",
    "explore": "--jobs 1",
    "info": "",
    "optimize": "-o {folder}/add2.v",
    "search": "--fix a=1 --target s=2 --run -o {folder}/Search",
    "verify": "",
}


class Product:
    """Answers whether a line of an interface holds for today's code."""

    def __init__(self, adder, folder):
        self.adder, self.folder = adder, folder
        self.printed = cache(self.printed)

    def holds(self, line):
        forms = {
            r"(\w+) operation (.+)": self.declares,
            r"(\w+) --json (\S+)": self.prints,
            r"(\w+) (-\S+)(?: (\S+))?": self.takes_flag,
            r"([\w.]+)\((\w+)(?: at (\d+))?\)": self.takes_parameter,
            r"([\w.]+)": self.exports,
        }
        for form, check in forms.items():
            if match := re.fullmatch(form, line):
                return check(*match.groups())
        return False

    def declares(self, kind, declaration):
        # The line stops at `Adj`, so that an operation may also be `Ctl`.
        update = ["b"] if kind == "inplace" else None
        code = xag2qs.compile(xag2qs.read(self.adder), kind=kind, update=update).qsharp()
        return f"\noperation {declaration}" in code

    def prints(self, command, path):
        value = self.printed(command)
        for key in path.split("."):
            value = value[0] if isinstance(value, list) else value
            if not isinstance(value, dict) or key not in value:
                return False
            value = value[key]
        return True

    def printed(self, command):
        words = [word.format_map(vars(self)) for word in ARGUMENTS[command].split()]
        with redirect_stdout(StringIO()) as output:
            assert main([command, str(self.adder), *words, "--json"]) == 0
        return json.loads(output.getvalue())

    def takes_flag(self, command, flag, choice):
        action = command_parser(command)._option_string_actions.get(flag)
        return action is not None and (choice is None or choice in map(str, action.choices))

    def takes_parameter(self, name, parameter, position):
        if not self.exports(name):
            return False
        parameters = inspect.signature(public(name)).parameters
        if parameter not in parameters:
            return False
        kind = parameters[parameter].kind
        if position is None:
            return kind is not inspect.Parameter.POSITIONAL_ONLY
        in_place = list(parameters).index(parameter) == int(position)
        return in_place and kind is not inspect.Parameter.KEYWORD_ONLY

    def exports(self, name):
        first, _, member = name.partition(".")
        return first in xag2qs.__all__ and (not member or hasattr(getattr(xag2qs, first), member))


def public(name):
    first, _, member = name.partition(".")
    value = getattr(xag2qs, first)
    return getattr(value, member) if member else value


@cache
def command_parser(command):
    actions = build_parser(load_commands())._actions
    (commands,) = (each for each in actions if isinstance(each, argparse._SubParsersAction))
    return commands.choices[command]


@pytest.mark.parametrize("interface", INTERFACES, ids=lambda path: path.parent.name)
def test_every_line_of_a_released_interface_holds(interface, tmp_path):
    product = Product(interface.parent / "add2.out.v", tmp_path)
    lines = interface.read_text().splitlines()
    assert lines
    assert [line for line in lines if not product.holds(line)] == []


@pytest.mark.parametrize(
    "line",
    [
        "Missing",
        "Xag.missing",
        "compile(missing)",
        "read(format at 0)",
        "compile(name at 1)",
        "compile --missing",
        "compile --kind missing",
        "info --json input_ports.missing",
        "xor operation Add2(y : Qubit[], x : Qubit[]) : Unit is Adj",
        "a line of no known form",
    ],
)
def test_a_broken_promise_is_noticed(line, tmp_path):
    assert not Product(INTERFACES[0].parent / "add2.out.v", tmp_path).holds(line)
