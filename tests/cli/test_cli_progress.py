"""Long steps show on one line of a terminal."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager

import pytest
from support import SAMPLES

from xag2qs._cli import progress
from xag2qs._cli.progress import print_aside, status_line

termios = pytest.importorskip("termios")


@contextmanager
def terminal(monkeypatch, columns=0):
    """Yields a function that gives all output, once that matches a pattern."""
    screen, device = os.openpty()
    termios.tcsetwinsize(device, (24 if columns else 0, columns))
    with open(device, "w", buffering=1) as stream, open(screen, "rb", buffering=0) as shown:
        monkeypatch.setattr(sys, "stderr", stream)
        text = ""

        def until(pattern):
            nonlocal text
            while not re.search(pattern, text):
                text += shown.read(1000).decode()
            return text

        yield until


def left_on_screen(text):
    lines = []
    for line in text.split("\n"):
        seen = ""
        for part in line.split("\r"):
            seen = part + seen[len(part) :]
        lines.append(seen.rstrip())
    return lines


def test_a_pipe_gets_no_status_line(capsys):
    with status_line() as show:
        assert show is None


@pytest.mark.parametrize("columns", [0, 30])
def test_the_line_fits_and_is_wiped(monkeypatch, columns):
    with terminal(monkeypatch, columns) as until:
        with status_line() as show:
            show("100 ANDs " * 20)
            print_aside("note")
            show("99 ANDs")
        print("end", file=sys.stderr)
        text = until("end\r\n")
    assert "100 ANDs" in text and "99 ANDs" in text
    assert max(map(len, text.split("\r"))) < (columns or 80)
    assert left_on_screen(text) == ["note", "end", ""]


def test_a_silent_step_shows_the_innermost_name_and_a_running_clock(monkeypatch):
    monkeypatch.setattr(progress, "_PATIENCE_SECONDS", 0.0)
    with terminal(monkeypatch) as until, status_line("outer"):
        with status_line("reading \x1b"):
            until(r"\r00:0[1-9] reading \\x1b")
        assert "\n" not in until("reading.*outer")


def test_a_quick_step_on_a_terminal_does_not_load_the_library():
    code = f"""import sys
from xag2qs._cli import main, progress
progress._PATIENCE_SECONDS = 1000
main.main(["info", {str(SAMPLES / "adder4.v")!r}])
sys.exit("tqdm" in sys.modules)"""
    screen, device = os.openpty()
    with open(screen), open(device, "w") as stream:
        subprocess.run([sys.executable, "-c", code], stdout=stream, stderr=stream, check=True)
