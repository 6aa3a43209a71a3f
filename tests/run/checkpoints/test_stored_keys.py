"""Today's checkpoints have the keys of the fixtures. A change needs a new format version."""

import pytest

from cliquegpu import read, solve
from cliquegpu.run.checkpoint_file import read_checkpoint
from helpers import FIXTURES

GRAPH = read(FIXTURES / "graph.clq.b")


def differences(stored, written, place=""):
    """Where two records have other keys. A record that only one of them holds does not count."""
    if isinstance(stored, dict) and isinstance(written, dict):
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
        GRAPH,
        resume=stored,
        checkpoint=file,
        steps=content["best"]["steps"] + 9,
        complement=content["problem"]["complement"],
        client=request.getfixturevalue("client") if "islands" in content["state"] else None,
    )
    written = read_checkpoint(file)
    assert written["best"]["steps"] > content["best"]["steps"]
    assert not list(differences(content, written))
