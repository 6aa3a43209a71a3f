import json

import pytest


def test_a_proof_with_the_papers_statistics(cli):
    cli("generate gnp 60 0.8 --seed 1 -o dense.clq")
    result = cli("run dense.clq -a maxclq")
    assert "optimal: yes\n" in result.stdout
    assert "\ns: " in result.stdout
    assert "\nrate: 0." in result.stdout
    minus = json.loads(cli("run dense.clq -a maxclq -p maxsat=false --json").stdout)
    assert (minus["optimal"], minus["statistics"], minus["cliques"]) == (True, {}, None)


@pytest.mark.parametrize(
    ("options", "ending"),
    [("", "listed: 1 (all)\n1 3 5\n"), ("--weights w.txt", "listed: 3 (all)\n1 3 5\n1 4\n2 5\n")],
)
def test_all_prints_a_line_for_each_clique(cli, tmp_path, options, ending):
    (tmp_path / "w.txt").write_text("0.1\n0.2\n0.1\n0.2\n0.1\n")
    assert cli(f"run g.clq --all --complement {options}").stdout.endswith(ending)


def test_a_capped_list_says_so(cli):
    cli("generate hamming 4 2 -o h.clq")
    assert (
        "stopped: reached --max-cliques\nlisted: 1 (not all)\n"
        in cli("run h.clq --all --max-cliques 1").stdout
    )


def test_a_solution_with_real_weights_verifies(cli, tmp_path):
    (tmp_path / "w.txt").write_text("0.7\n0.1\n0.2\n0.3\n0.25\n")
    assert cli("run g.clq -a exact --weights w.txt --target 0.8 -o best.json").exit_code == 0
    assert (
        cli("verify g.clq best.json --weights w.txt").stdout
        == "valid clique of size 2, weight 0.8\n"
    )


def test_maxsat_writes_to_a_file_or_standard_output(cli, tmp_path):
    printed = cli("maxsat g.clq --encoding usual --no-header").stdout
    assert printed.endswith("1 5 0\nh -3 -1 0\nh -4 -1 0\nh -5 -1 0\nh -5 -2 0\nh -5 -3 0\n")
    cli("maxsat g.clq --encoding usual --no-header -o g.wcnf")
    assert (tmp_path / "g.wcnf").read_text() == printed
    assert cli("maxsat g.clq -o g.clq").exit_code == 2
