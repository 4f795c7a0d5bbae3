"""The sample that finds a maximum cut, run as its user would."""

import runpy
import shutil

from support import SAMPLES


def test_the_search_finds_a_maximum_cut(tmp_path, capsys):
    ignore = shutil.ignore_patterns("oracle")
    folder = shutil.copytree(SAMPLES / "max_cut", tmp_path / "max_cut", ignore=ignore)
    edges = runpy.run_path(str(folder / "cut.py"), run_name="__main__")["EDGES"]
    weights = [sum(w for a, b, w in edges if (cut >> a ^ cut >> b) & 1) for cut in range(128)]
    assert f"Found a cut of weight {max(weights)}," in capsys.readouterr().out
