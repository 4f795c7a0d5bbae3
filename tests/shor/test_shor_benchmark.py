from benchmarks.__main__ import main
from benchmarks.suites import shor


def test_the_suite_runs_an_addition_in_kickmix(capsys):
    assert main(["shor", "--only", "small"]) == 0
    assert "| small on 240: Toffolis | 50,000 |" in capsys.readouterr().out


def test_a_circuit_that_does_not_add_fails_on_every_input(tmp_path):
    (path := tmp_path / "idle.kmx").write_text("X q63\nX q63\n", "utf-8")
    assert shor.wrong_additions(shor._CURVES["small"], path, 64) == 256
