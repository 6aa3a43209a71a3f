"""Today's checkpoints have the keys of the fixtures. A change needs a new format version."""

import pytest

from cliquegpu import solve
from cliquegpu.run import migrations, schema
from cliquegpu.run.checkpoint_file import read_checkpoint, write_checkpoint
from cliquegpu_kernels.layout import COUNTERS
from helpers import FIXTURES, graph_of_fixture, options_of_fixture


def differences(stored, written, place=""):
    """Where two records have other keys. A record that only one of them holds does not count."""
    if isinstance(stored, dict) and isinstance(written, dict):
        if not place.endswith((".parts", ".owed", ".shares")):  # whose keys name techniques
            yield from (f"{place}.{key}" for key in stored.keys() ^ written.keys())
        for key in stored.keys() & written.keys():
            yield from differences(stored[key], written[key], f"{place}.{key}")
    elif isinstance(stored, list) and isinstance(written, list):
        for pair in zip(stored, written, strict=False):
            yield from differences(*pair, place)


@pytest.mark.parametrize("stored", sorted(FIXTURES.glob("*.ckpt")), ids=lambda path: path.stem)
def test_a_resumed_run_writes_the_same_keys(stored, tmp_path, request):
    content, file = read_checkpoint(stored), tmp_path / "run"
    solve(
        graph_of_fixture(stored),
        resume=stored,
        checkpoint=file,
        steps=content["best"]["steps"] + 9,
        **options_of_fixture(content),
        client=request.getfixturevalue("client") if "islands" in content["state"] else None,
    )
    written = read_checkpoint(file)
    assert written["best"]["steps"] > content["best"]["steps"]
    if "presolve" in content["state"].get("parts", ()):  # it has ended since
        written["state"] = written["state"]["part"]
    assert not list(differences(content, written))


def test_the_walkers_counters_keep_their_names_and_places():
    assert read_checkpoint(FIXTURES / "version1-tabu.ckpt")["state"]["counters"].dtype == COUNTERS


@pytest.mark.parametrize("keys", [{"vertex": 1}, {"vertex": 1, "proof": 2, "more": 3}])
def test_a_snapshot_cannot_lose_or_gain_a_key(keys):
    with pytest.raises(KeyError, match="schema"):
        schema.OPEN_ROOT(**keys)


def test_a_file_goes_through_the_migrations_that_are_newer_than_it(tmp_path, monkeypatch):
    def migration(name):
        return lambda content: content | {"algorithm": f"{content['algorithm']} {name}"}

    first, second = FIXTURES / "version1-tabu.ckpt", tmp_path / "version2"
    monkeypatch.setattr(migrations, "MIGRATIONS", [migration("two")])
    write_checkpoint(read_checkpoint(first), second)
    assert second.read_bytes().startswith(b"cliquegpu checkpoint 2\n")
    migrations.MIGRATIONS.append(migration("three"))
    assert {read_checkpoint(one)["algorithm"] for one in (first, second)} == {"tabu two three"}
