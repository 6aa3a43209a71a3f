import json
from pathlib import Path

import pytest


def test_require_takes_the_files_labels(cli):
    assert json.loads(cli("run g.clq --json --require 5").stdout)["clique"] == [4, 5]
    edges = 'source,target\n"a,b",c\nc,"a,b"\na,b\nb,d\na,d\n'
    assert json.loads(cli("run - --json --require a,b", stdin=edges).stdout)["size"] == 2


@pytest.mark.parametrize("name", ["known.sol", "known.json"])
@pytest.mark.parametrize("problem", ["", "--complement", "--vertex-cover"])
def test_a_saved_solution_is_the_start(cli, name, problem):
    known = json.loads(cli(f"run g.clq {problem} --json -o {name}").stdout)
    again = json.loads(cli(f"run g.clq {problem} --json -a dls --steps 1 --initial {name}").stdout)
    assert (again["clique"], again["strategy"]) == (known["clique"], "initial")


def test_a_start_that_is_no_clique_is_refused(cli):
    Path("wrong.sol").write_text("s cqu 2\nv 1\nv 3\n")
    result = cli("run g.clq --initial wrong.sol")
    assert result.exit_code == 1
    assert "1 and 3" in result.stderr
