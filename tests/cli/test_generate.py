import json

import pytest

from cliquegpu import read
from helpers import parse


@pytest.mark.parametrize(
    ("family", "vertices"),
    [
        ("gnp 50 0.5 --plant 9 --max-weight 100", 50),
        ("hamming 5 2", 32),
        ("johnson 8 2 4", 28),
        ("keller 3", 34),
        ("keller 3 --full", 64),
        ("rb 6 --domain 5", 30),
    ],
)
def test_the_first_comment_is_a_command_that_makes_the_file_again(cli, family, vertices):
    text = cli(f"generate {family}").stdout
    assert parse(text).vertex_count == vertices
    assert cli(text.splitlines()[0].removeprefix("c cliquegpu ")).stdout == text


def test_the_planted_clique_is_the_one_found(cli):
    text = cli("generate gnp 150 0.3 --plant 25 --seed 1").stdout
    planted = [int(label) for label in text.splitlines()[1].split(":")[1].split()]
    found = cli("run - --json --seed 1 --steps 100000", stdin=text).stdout
    assert json.loads(found)["clique"] == planted


def test_output_goes_to_the_file_alone(cli):
    assert cli("generate keller 4 -o keller4.clq.b.gz").stdout == ""
    assert read("keller4.clq.b.gz").edge_count == 9435


def test_a_bad_argument_is_wrong_usage(cli):
    result = cli("generate gnp 10 2")
    assert result.exit_code == 2
    assert result.stderr == "cliquegpu: error: the density must be from 0 to 1, not 2.0\n"
