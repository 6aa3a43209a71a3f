"""What a checkpoint file survives, and what is refused."""

import errno
import logging
import os
from pathlib import Path

import numpy as np
import pytest

from cliquegpu import InputError, OptionError, solve
from cliquegpu.graph.generators import gnp
from cliquegpu.run.checkpoint_file import read_checkpoint, write_checkpoint
from helpers import to_graph, to_matrix

GRAPH = gnp(60, 0.7, seed=1).graph


@pytest.fixture
def file(tmp_path):
    path, params = tmp_path / "run.ckpt", {"penalty_delay": 3}
    solve(GRAPH, algorithm="dls", params=params, walkers=2, seed=5, steps=500, checkpoint=path)
    return path


def refusal(file, kind, graph=GRAPH, **options):
    before = file.read_bytes()
    with pytest.raises(kind) as raised:
        solve(graph, resume=file, checkpoint=file, **options)
    assert file.read_bytes() == before
    assert list(file.parent.iterdir()) == [file]
    return str(raised.value)


def test_any_changed_byte_and_any_cut_is_refused(file):
    whole = file.read_bytes()
    for place in [*range(30), *range(30, len(whole), 41), len(whole) - 1]:
        flipped = whole[:place] + bytes([whole[place] ^ 0x11]) + whole[place + 1 :]
        for damaged in (flipped, whole[:place], whole + b"\n"):
            file.write_bytes(damaged)
            assert "damaged" in refusal(file, InputError)


def test_a_newer_format_is_refused(file):
    file.write_bytes(file.read_bytes().replace(b"checkpoint 9", b"checkpoint 10", 1))
    assert "format version 10, and this cliquegpu reads up to 9; upgrade" in refusal(
        file, InputError
    )


def test_a_pickle_in_it_is_never_loaded(file, monkeypatch):
    save = np.save
    monkeypatch.setattr(np, "save", lambda target, array, **_: save(target, array))
    write_checkpoint(read_checkpoint(file) | {"state": np.array([{}], object)}, file)
    assert "allow_pickle=False" in refusal(file, InputError)


@pytest.mark.parametrize(
    ("graph", "options", "cause"),
    [
        (gnp(61, 0.7, seed=1).graph, {}, "another graph, of 60 vertices"),
        (to_graph(to_matrix(GRAPH)[::-1, ::-1]), {}, "in another order"),
        (GRAPH, {"weights": "mod200"}, "with no weights"),
        (GRAPH, {"complement": True}, "--complement"),
    ],
)
def test_another_problem_is_refused(file, graph, options, cause):
    assert cause in refusal(file, InputError, graph, **options)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"algorithm": "tabu"}, "the algorithm dls"),
        ({"params": {"penalty_delay": 4}}, "penalty_delay=3"),
        ({"seed": 6}, "the seed 5"),
        ({"walkers": 3}, "2 walkers"),
        ({"all_cliques": True}, "no list"),
        ({"checkpoint_interval": 0}, "above 0"),
    ],
)
def test_settings_that_would_be_ignored_are_refused(file, options, cause):
    assert cause in refusal(file, OptionError, **options)


def test_the_same_settings_may_be_given_again(file):
    options = {"params": {"penalty_delay": 3.0}, "walkers": 2, "seed": 5, "steps": 900}
    assert solve(GRAPH, resume=file, **options).steps == 900


def test_resuming_alone_writes_nothing(file):
    before = file.read_bytes()
    solve(GRAPH, resume=file, steps=900)
    assert file.read_bytes() == before


def test_a_file_that_was_not_resumed_is_kept(file):
    before = file.read_bytes()
    solve(GRAPH, checkpoint=file)
    assert read_checkpoint(file)["algorithm"] == "auto"
    assert Path(f"{file}.old").read_bytes() == before


def test_a_failed_write_keeps_the_old_file_and_the_search_tries_again(file, monkeypatch, caplog):
    before, failures, sync = file.read_bytes(), [], os.fsync

    def fail_twice(descriptor):
        if len(failures) < 2:
            failures.append(file.read_bytes())
            raise OSError(errno.ENOSPC, "No space left on device")
        sync(descriptor)

    monkeypatch.setattr(os, "fsync", fail_twice)
    solve(GRAPH, resume=file, checkpoint=file, checkpoint_interval=1e-9, steps=5000)
    assert failures == [before, before]
    assert read_checkpoint(file)["best"]["steps"] == 5000
    assert "No space left on device; the search goes on" in caplog.text
    assert all(record.levelno < logging.ERROR for record in caplog.records)


def test_a_path_that_cannot_be_written_is_reported_before_the_search(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent"):
        solve(GRAPH, checkpoint=tmp_path / "absent" / "run", progress=pytest.fail)
