import gzip
import io

import numpy as np
import pytest

from cliquegpu import InputError, read, write
from cliquegpu.inputs import source
from helpers import (
    SHARED_GRAPHS,
    benchmark_graph,
    expected_rows,
    needs_shared,
    parse,
    random_matrix,
    to_graph,
    to_matrix,
)

# No time in the header: it would enter test names, which parallel workers must agree on.
TINY_GZIP = gzip.compress(b"p edge 1 0\n", mtime=0)
CLEAN = "c café\np edge 12 3\nn 12 7\ne 1 2\ne 12 2\ne 3 11\n"


def content_of(graph):
    edges = {(u + 1, v + 1) for u, v in np.argwhere(np.triu(to_matrix(graph))).tolist()}
    return graph.vertex_count, edges, None if graph.weights is None else graph.weights.tolist()


@pytest.mark.parametrize("suffix", [".clq", ".clq.gz", ".clq.b", ".clq.b.gz"])
@pytest.mark.parametrize("vertices", [0, 1, 7, 8, 9, 63, 64, 65, 1100])
def test_round_trip(tmp_path, vertices, suffix, caplog):
    matrix = random_matrix(vertices, 0.3, seed=vertices)
    weights = np.arange(vertices) * 2**33 if vertices % 2 else None
    write(to_graph(matrix, weights), tmp_path / f"graph{suffix}")
    graph = read((tmp_path / f"graph{suffix}").rename(tmp_path / "no-hint"))
    assert np.array_equal(to_matrix(graph), matrix)
    assert np.array_equal(graph.weights, weights)
    assert graph.edge_count == matrix.sum() // 2
    assert not caplog.messages


def test_written_bytes_follow_the_formats(tmp_path):
    graph = parse("p edge 9 2\ne 1 2\ne 3 9\n")
    for name in ("graph.clq", "graph.b", "graph.gz"):
        write(graph, tmp_path / name)
    text = b"p edge 9 2\ne 2 1\ne 9 3\n"
    assert (tmp_path / "graph.clq").read_bytes() == text
    assert gzip.decompress((tmp_path / "graph.gz").read_bytes()) == text
    assert (tmp_path / "graph.b").read_bytes() == b"11\np edge 9 2\n\0\x80\0\0\0\0\0\0\x20\0"


@pytest.mark.parametrize(
    "variant",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("edge", "sp").replace("\ne ", "\na "),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", " \t\n\n", "\n  ", "\nc e 5 6\n")),
        *(CLEAN.replace(" ", blank) for blank in ("\t", "    ", "\xa0")),
        CLEAN.upper(),
        CLEAN.replace(" ", ";"),
        CLEAN.rstrip(),
        CLEAN.replace("edge", "col"),
        CLEAN.replace("e 12", "e 0000000012"),
        CLEAN.replace("e 1 2", "e 1 2 0.5"),
        "My graph\n" + CLEAN,
        CLEAN + "e 2 1\ne 1 2\ne 5 5\n",
        CLEAN + "\x1a",
    ],
)
@pytest.mark.parametrize("chunk", [1, 1000])
def test_variants_read_as_the_clean_file(variant, chunk, monkeypatch):
    monkeypatch.setattr(source, "_CHUNK_CHARACTERS", chunk)
    assert content_of(parse(variant)) == (12, {(1, 2), (2, 12), (3, 11)}, [1] * 11 + [7])


def test_a_stream_that_trickles():
    class Trickle(io.BytesIO):
        def read(self, size):
            return super().read(min(size, 1))

    assert content_of(read(Trickle(gzip.compress(CLEAN.encode())))) == content_of(parse(CLEAN))


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        ("p edge 3 2\ne 1 2\n", "has 1 of the 2 edges that it promises; took that for a count"),
        ("p edge 3 1\ne 1 2\ne 2 3\n", "promises 1 edges and the file has 2"),
        ("p edge 3 1\ne 1 2 9\n", "ignored the weights or other values on its edges"),
        ("p edge 3 2\ne 1 1\ne 1 3\n", "has 1 self-loop"),
        ("p edge 3 0\nn 1 4\n", "2 vertices have no weight and count as 1"),
        ("p edge 30 1\ne 1 2", "line 2 has no line end"),
        ("Title\np edge 3 0\n", "line 1: skipped 'Title'"),
    ],
)
def test_assumptions_get_a_notice(content, notice, caplog):
    parse(content)
    (message,) = caplog.messages
    assert notice in message


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("c\n", "line 1: the file is empty or cut off"),
        ("c\ne 1 2\n", "line 2: an 'e' line comes before"),
        ("p edge 3\n", "line 1: expected 'p edge VERTICES EDGES'"),
        ("p edge -3 0\n", "line 1: the vertex count must be a whole number"),
        (f"p edge {'9' * 5000} 0\n", "line 1: the vertex count is too large"),
        ("p edge 3 0\np edge 3 0\n", "line 2: a second 'p' line"),
        ("p edge 3 2\ne 1 2\n\ne 1 4\n", "line 4: vertex 4 is out of range: it must be 1 to 3"),
        ("p edge 3 1\ne 0 1\n", "line 2: vertex 0 is out of range"),
        ("p edge 3 1\ne 100000001 2\n", "line 2: vertex 100000001 is out of range"),
        ("p edge 3 1\ne 1 -2\n", "line 2: a vertex must be a whole number from 0 up, not '-2'"),
        ("p edge 30 1\ne 1 :\n", "line 2: a vertex must be a whole number"),
        ("p edge 3 1\ne 1 2 e 2 3\n", "line 2: expected 'e VERTEX VERTEX'"),
        ("p edge 3 1\nee 1 2\n", "line 2: expected a line that starts with e, n or c"),
        ("p edge 3 2\ne 1 2\ne 1", "line 3: .* is the file cut off"),
        ("p edge 3 0\nn 4 1\n", "line 2: vertex 4 is out of range"),
        ("p edge 3 0\nn 1 inf\n", "line 2: a weight must be a finite number"),
        ("p edge 3 0\nn 1 5\nn 1 6\n", "line 3: vertex 1 weighs 6 here and 5 on an earlier"),
        (f"p edge 3 0\nn 1 {2**62}\nn 2 {2**62}\n", "line 3: the weights add up to more"),
        (b"11\np edge 3 0\n\0\0", "the row of vertex 3: the file is cut off"),
        (b"11\np edge 1 0\n\0\0", "line 2: promises 1 vertices, but data follows"),
        (b"99\nc one\np ed", "line 3: the file is cut off within its preamble"),
        (TINY_GZIP[:-3], "line 1 or later: the gzip data is cut off"),
        (TINY_GZIP[:-8] + bytes(8), "line 1 or later: the gzip data is dam"),
    ],
    ids=lambda value: repr(value)[:40],
)
@pytest.mark.parametrize("chunk", [1, 1000])
def test_errors_name_the_file_the_line_and_the_cause(content, message, chunk, monkeypatch):
    monkeypatch.setattr(source, "_CHUNK_CHARACTERS", chunk)
    with pytest.raises(InputError, match=f"^<stream>: {message}"):
        parse(content)


def test_an_endless_line_is_refused(monkeypatch):
    monkeypatch.setattr(source, "_CHUNK_CHARACTERS", 1)
    monkeypatch.setattr(source, "MAX_LINE", 100)
    with pytest.raises(InputError, match="line 2: longer than 100 characters"):
        parse("p edge 1 0\nc " + "x" * 200)


def test_a_huge_header_is_refused_with_the_size_needed():
    with pytest.raises(MemoryError, match=r"1,000,000,000,000 vertices would need 64\.0 TB"):
        parse("p edge 1000000000000 0\n")


@pytest.mark.parametrize("suffix", [".clq", ".gz", ".b", ".b.gz"])
def test_no_truncation_passes_in_silence(tmp_path, suffix, caplog):
    write(to_graph(random_matrix(12, 0.5, seed=1), range(12)), tmp_path / f"graph{suffix}")
    content = (tmp_path / f"graph{suffix}").read_bytes()
    for length in range(len(content)):
        caplog.clear()
        try:
            parse(content[:length])
        except InputError:
            continue
        assert caplog.messages, length


@pytest.mark.parametrize("suffix", [".clq", ".gz", ".b"])
def test_damaged_files_are_read_or_refused_in_one_line(tmp_path, suffix):
    write(to_graph(random_matrix(12, 0.5, seed=1), range(12)), tmp_path / f"graph{suffix}")
    content = np.frombuffer((tmp_path / f"graph{suffix}").read_bytes(), np.uint8)
    random = np.random.default_rng(0)
    refusals = []
    for _ in range(1000):
        damaged = content.copy()
        likely = random.choice(list(b"0123456789 \n\r\0epn-"))
        damaged[random.integers(len(content), size=2)] = likely, random.integers(256)
        try:
            parse(damaged.tobytes())
        except InputError as error:
            refusals.append(str(error))
    assert len(refusals) > 500
    assert all(message.isprintable() for message in refusals)


@needs_shared
def test_every_reference_graph_has_its_published_counts():
    found = [(row, benchmark_graph(row["graph"])) for row in expected_rows("benchmark")]
    found += [
        (row, read(SHARED_GRAPHS / folder / row["file"]))
        for folder in ("weighted", "wild")
        for row in expected_rows(folder)
        if row["file"].removesuffix(".gz").endswith(("clq", ".col", ".b", ".mis", ".grf"))
    ]
    assert len(found) > 100
    for row, graph in found:
        assert (graph.vertex_count, graph.edge_count) == (int(row["vertices"]), int(row["edges"]))


@needs_shared
def test_the_ascii_and_binary_editions_of_a_graph_agree():
    ascii_edition = read(SHARED_GRAPHS / "wild" / "p_hat300-1.clq")
    assert content_of(ascii_edition) == content_of(benchmark_graph("p_hat300-1"))
