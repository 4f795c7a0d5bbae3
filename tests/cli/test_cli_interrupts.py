"""Ctrl-C ends a command cleanly wherever it falls."""

import os
import signal
import subprocess
import sys
import time

import pytest
from support import SAMPLES

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")

COMMAND_LINE = f"""import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.argv[1:] = ["estimate", {str(SAMPLES / "adder4.v")!r}, "--logical"]
{{}}
from xag2qs._cli.main import main
sys.exit(main())
"""
IN_AN_IMPORT = """import time
class Finder:
    def find_spec(self, name, *_):
        if name == "xag2qs._cli.command":
            {}
class Doomed:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)
def disguised():
    try:
        signal.raise_signal(signal.SIGINT)
    except KeyboardInterrupt:
        raise ImportError("initialization failed")
sys.meta_path.insert(0, Finder())
"""


def start(setup):
    command = [sys.executable, "-c", COMMAND_LINE.format(setup)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


@posix_only
@pytest.mark.parametrize(
    "interrupt", ["signal.raise_signal(signal.SIGINT)", "disguised()", "Doomed(); time.sleep(60)"]
)
def test_ctrl_c_during_imports(interrupt):
    with start(IN_AN_IMPORT.format(interrupt)) as process:
        assert process.communicate() == ("", "xag2qs: interrupted\n")
        assert process.returncode == 130


@posix_only
def test_ctrl_c_inside_the_qdk_leaves_no_process(tmp_path):
    (tmp_path / "endless.py").write_text(
        "import os, qdk\n"
        "def count(*_):\n"
        "    os.write(2, b'%d\\n' % os.getpid())\n"
        "    qdk.Context().logical_counts('{ use q = Qubit(); while true { X(q); } }')\n"
    )
    setup = f"""sys.path.append({str(tmp_path)!r})
import endless, xag2qs._estimate.logical as logical
logical._logical_counts, logical._MOST_GATES_COUNTED_HERE = endless.count, 0
"""
    with start(setup) as process:
        worker = int(process.stderr.readline())
        time.sleep(0.5)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60) == ("", "xag2qs: interrupted\n")
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)
