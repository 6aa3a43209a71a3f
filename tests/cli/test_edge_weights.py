import json
from pathlib import Path

import pytest

TABLE = "source,target,cost\na,b,1\nb,c,2\na,c,2\nc,d,4\n"


@pytest.mark.parametrize("file", ["best.sol", "best.json"])
def test_a_solution_says_that_it_counts_edges(cli, file):
    Path("g.csv").write_text(TABLE)
    assert "weight: 5" in cli(f"run g.csv --edge-weights cost -o {file}").stdout
    assert "size 3, weight 5" in cli(f"verify g.csv {file} --edge-weights cost").stdout
    assert "--edge-weights of that run" in cli(f"verify g.csv {file}").stderr


def test_the_other_reading_options_apply_first(cli):
    Path("g.csv").write_text(TABLE)
    Path("more.txt").write_text("a\nz\n")
    output = cli("run g.csv --edge-weights file --threshold 2 --vertices more.txt --json").stdout
    result = json.loads(output)
    assert (result["clique"], result["weight"], result["vertices"]) == (["c", "d"], 4, 5)


def test_bench_takes_edge_weights(cli):
    output = cli("bench g.clq --edge-weights mod200 --runs 1 --json").stdout
    assert json.loads(output)["rows"][0]["best"] == 6 + 7 + 8
