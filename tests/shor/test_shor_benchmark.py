import xag2qs
from benchmarks.__main__ import main
from benchmarks.jobs import WORKLOADS
from benchmarks.suites import shor


def test_the_suite_runs_an_addition_in_kickmix(capsys):
    assert main(["shor", "--only", "small"]) == 0
    assert "| small on 240: Toffolis | 50,000 |" in capsys.readouterr().out


def test_a_wrong_phase_counts_as_a_failure(tmp_path):
    oracle = xag2qs.compile(xag2qs.read(f"{WORKLOADS / 'elliptic.py'}:small"), kind="inplace")
    oracle.write(path := tmp_path / "small.kmx")
    path.write_text(path.read_text("utf-8") + "\nZ q0\n", "utf-8")
    assert shor.wrong_additions(shor._CURVES["small"], path, oracle.cost.qubits) > 100
