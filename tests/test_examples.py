import re
import runpy
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"
OUTPUT = {
    "auction": r"pay (\d+)\.\n.*\n\1 from",
    "common_subgraph": "share 13 atoms",
    "point_cloud_outliers": r"30 are true.\nThe rotation is off by 0\.00",
    "thinned_map": r"Kept (19[7-9]|20[01]) of 1500 sightings; no choice has over 20[1-5]\.\nDrew",
    "uncorrelated_columns": "Kept 8 of 40 columns: x0 ",
}


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_the_example_finds_what_its_data_holds(script, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(script))
    assert re.search(OUTPUT[script.stem], capsys.readouterr().out)
