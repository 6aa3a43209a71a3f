"""GML: nested lists of keys and values."""

import html
import re
from collections.abc import Iterator

from cliquegpu.graph.graph import Graph
from cliquegpu.inputs.detect import GML
from cliquegpu.inputs.formats.declared import Declared
from cliquegpu.inputs.formats.edge_text import edge_lines
from cliquegpu.inputs.source import MAX_NESTING, Source, quote
from cliquegpu.system.machine import require_memory

_TOKEN = re.compile(r'"[^"]*"?|[\[\]]|#.*|[^\s\[\]"]+')


def read(source: Source) -> Graph:
    """Vertices go by their `label` if each has its own, and otherwise by their `id`."""
    runs = []
    for _, run in source.texts():
        runs.append(run)
        require_memory(8 * len(runs) * len(run), f"{source.name}: its text")
    text, graph = "".join(runs), Declared(source, other_value="value")
    if not (start := GML.search(text)):
        raise source.error(1, "not GML: it has no 'graph ['")

    # What is open: the graph, and the lists within it.
    lists: list[tuple[str, dict[str, str]]] = [("graph", {})]
    key = fault = None
    for token in _TOKEN.finditer(text, start.end()):
        word = token[0]
        if word[0] == "#":
            continue
        if key is None and word == "]":
            kind, values = lists.pop()
            if not lists:
                graph.is_directed = values.get("directed") == "1"
                graph.has_more_graphs = GML.search(text, token.end()) is not None
                break
            fault = _declare(graph, kind, values) if len(lists) == 1 else None
        elif key is None:
            key = word.lower()
            fault = (
                None
                if word[0].isalpha() or word[0] == "_"
                else f"expected a key, not {quote(word)}"
            )
        elif word == "[":
            lists.append((key, {}))
            key, fault = (
                None,
                f"nests over {MAX_NESTING} deep" if len(lists) > MAX_NESTING else None,
            )
        elif word == "]":
            fault = f"the key {quote(key)} has no value"
        else:
            lists[-1][1][key], key = _unescaped(word[1:-1]) if word[0] == '"' else word, None
        if fault:
            raise source.error(text.count("\n", 0, token.start()) + 1, fault)
    else:
        raise source.error(text.count("\n"), "the file is cut off: a '[' or a quote is not closed")
    return graph.finish(["label"])


def _declare(graph: Declared, kind: str, values: dict[str, str]) -> str | None:
    if kind == "node":
        return graph.add_node(values.get("id"), values)
    if kind == "edge":
        return graph.add_edge(values.pop("source", None), values.pop("target", None), values)
    return None


def _unescaped(text: str) -> str:
    """Only whole entities count, and numbers mean their own character, unlike in HTML."""

    def character(entity: re.Match[str]) -> str:
        code = int(entity[1] or -1)
        is_plain = 0 <= code < 0xD800 or 0xE000 <= code < 0x110000
        return chr(code) if is_plain else html.unescape(entity[0])

    return re.sub(r"&(?:#([0-9]{1,7})|#?\w{1,10});", character, text)


def encode(graph: Graph) -> Iterator[bytes]:
    yield b"graph [\n"
    weights = None if graph.weights is None else graph.weights.tolist()
    for vertex, label in enumerate(graph.labels):
        text = re.sub(r"[^ !#-%'-~]", lambda found: f"&#{ord(found[0])};", str(label))
        weight = "" if weights is None else f" weight {_number(weights[vertex])}"
        yield f'  node [ id {vertex} label "{text}"{weight} ]\n'.encode()
    names = [str(vertex) for vertex in range(graph.vertex_count)]
    yield from edge_lines(
        graph, names, "  edge [ source ", " target ", " ]", lambda one: f" weight {_number(one)} ]"
    )
    yield b"]\n"


def _number(weight: float) -> str:
    """GML wants a point before an exponent."""
    text = repr(weight)
    return text if "." in text else text.replace("e", ".0e")
