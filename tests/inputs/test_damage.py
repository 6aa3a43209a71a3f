"""Damaged and oversized input is read or refused in one line, never with a traceback."""

import bz2
import gzip
import io
import json
import logging
import lzma

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from cliquegpu import Graph, InputError, OptionError
from cliquegpu.inputs import archives, source
from cliquegpu.inputs.reading import READ_FORMATS
from cliquegpu.inputs.tables.weights import read_weights
from cliquegpu.inputs.writing import FORMATS, PARTS, encode
from helpers import parse, random_matrix, to_graph

MATRIX = random_matrix(6, 0.5, seed=1)
TABLE = pd.DataFrame({"from": ["a", "b", "c"], "to": ["b", "c", None], "score": [1, 0.5, None]})
PIECES = [bytes([one]) for one in b'019 \n\t,;:*"#%[]{}<>-.e\0\xff'] + [b"", b"9" * 25, b"\n\n"]


def saved(save, what):
    save(*((buffer := io.BytesIO(), what)[:: -1 if "networkx" in save.__module__ else 1]))
    return buffer.getvalue()


def lost_by(form):
    return [] if form.startswith(("dimacs", "gml", "graphml", "metis")) else PARTS


CONTENTS = {
    **{
        form: b"".join(encode(to_graph(MATRIX, range(6)), form, drop=lost_by(form)))
        for form in FORMATS
    },
    **{
        save.__name__: saved(save, nx.from_numpy_array(MATRIX * 2))
        for save in (nx.write_edgelist, nx.write_gexf, nx.write_pajek, nx.write_sparse6)
    },
    "json": json.dumps(nx.node_link_data(nx.from_numpy_array(MATRIX))).encode(),
    "npy": saved(np.save, MATRIX),
    "npy of pairs": saved(np.save, np.argwhere(MATRIX)),
    "npz": saved(scipy.sparse.save_npz, scipy.sparse.csr_array(MATRIX)),
    "zip": saved(np.savez, MATRIX),
    "adjlist": b"1 2 3\n2 3\n3 4\n4\n",
    "sif": b"a pp b c\nb pp c\nd\n",
    "lad": b"3\n2 1 2\n1 0\n1 0\n",
    "counted": b"6 6 4\n1 2\n1 3\n2 3\n3 6\n",
    "konect": b"% sym\n% 3 4 4\n1 2 1 99\n1 3 1 99\n2 4 0 99\n",
    "indexed": b",a,b,score\n0,x,y,0.5\n1,x,z,1\n2,y,z,3\n",
    "from R": b'"V1" "V2"\n"1" 5 6\n"2" 5 7\n"3" 6 7\n',
    "pajek project": b"*Partition p\n*Vertices 2\n1\n2\n*Network n\n*Vertices 2\n*Arcs\n1: 1 2\n",
    "parquet": saved(lambda file, table: table.to_parquet(file), TABLE),
    "excel": saved(lambda file, table: table.to_excel(file), TABLE),
    **{orient: TABLE.to_json(orient=orient).encode() for orient in ("records", "split", "columns")},
    "cytoscape": json.dumps(nx.cytoscape_data(nx.from_numpy_array(MATRIX))).encode(),
    "bundle": saved(
        lambda file, ends: np.savez(file, edge_index=ends, x=MATRIX), np.argwhere(MATRIX).T
    ),
    "joined": b"name,kind,weight\na (pp) b,pp,1\nb (pp) c (d),pp,2\n",
    "gaps": b'8\n4\nfrom,to,score\n0,1.0,NA\n1,2,"1,5"\n3,,\n4,NA,2\n',
    "triangle": b",a,b,c,d\na,0\nb,1,0\nc,1,1,0\nd,0,0,1,0\n",
    "left labels": b"a 0 1 1\nb 1 0 1\nc 1 1 0\n",
    "mixed graph6": b"Bw\n:Fa@x^\nBo\n",
    "pajek matrix": b'*Vertices 2\n1 "a b"\n2 c\n*Matrix\n0 1\n1 0\n',
}


def damaged_copies(content, count):
    random = np.random.default_rng(0)
    for attempt in range(count):
        copy = content[: random.integers(len(content))] if attempt % 9 == 0 else content
        for _ in range(random.integers(1, 4)):
            at = random.integers(len(copy) + 1)
            copy = copy[:at] + PIECES[random.integers(len(PIECES))] + copy[at + attempt % 3 :]
        yield copy


def outcome(read, *arguments, **options):
    try:
        return type(read(*arguments, **options))
    except (InputError, OptionError, MemoryError) as error:
        return str(error).isprintable()


@pytest.mark.parametrize("name", CONTENTS)
def test_damaged_graphs(name, caplog):
    caplog.set_level(logging.ERROR)
    options = [{"format": form} for form in READ_FORMATS] + [{}] * 41
    options += [{"threshold": 1}, {"columns": "2,3"}, {"columns": "a,b,4", "threshold": 0}] * 4
    outcomes = {
        outcome(parse, copy, **options[at * 7 % len(options)])
        for at, copy in enumerate(damaged_copies(CONTENTS[name], 220))
    }
    assert True in outcomes <= {True, Graph}


@pytest.mark.parametrize(
    "content", [b"n 1 5\nn 2 6\nn 3 1\n", b',id,weight\n0,1,"1,5"\n1,2,3\n2,3,4']
)
def test_damaged_weights(content, tmp_path):
    outcomes = set()
    for copy in damaged_copies(content, 220):
        (tmp_path / "weights").write_bytes(copy)
        outcomes.add(outcome(read_weights, tmp_path / "weights", range(1, 4)))
    assert outcomes == {True, np.ndarray}


def test_a_decompression_bomb_is_refused_before_its_text_is_read(monkeypatch):
    monkeypatch.setattr(archives, "FREE_BYTES", 10**7)
    fault = b"p edge 2 1\n" + b"e 1 2\n" * 800_000 + b"wrong\n"
    with pytest.raises(InputError, match="the gzip data grows over 100 times"):
        parse(gzip.compress(fault + b"\n" * 2 * 10**7))
    with pytest.raises(InputError, match="compressed more than 3 times"):
        parse(bz2.compress(bz2.compress(bz2.compress(bz2.compress(b"1 2")))))


def test_data_that_packs_well_but_keeps_the_limit_is_read_whole():
    content = lzma.compress(b"1 2\n" + b" " * 100 + b"\n" * 3 * 10**6 + b"2 3\n", preset=1)
    assert parse(content).edge_count == 2


def test_endless_repeats_under_a_header_are_refused(monkeypatch):
    monkeypatch.setattr(source, "MAX_REPEATS", 10)
    for header in ("p td 2 1\n", "%%MatrixMarket\n2 2 1\n"):
        assert parse(header + "1 2\n" * 10).edge_count == 1
        with pytest.raises(InputError, match="has 100 edges, though it promises 1"):
            parse(header + "1 2\n" * 100)
