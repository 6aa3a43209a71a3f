"""Node-link JSON, as NetworkX and D3 have it."""

import json
from typing import Any

from cliquegpu.formats.declared import Declared
from cliquegpu.formats.source import Source
from cliquegpu.graph.graph import Graph
from cliquegpu.system.errors import InputError

_BYTES_FOR_A_CHARACTER = 30  # once it is parsed


def read(source: Source) -> Graph:
    """Vertices go by `id`. Without ids, links name the nodes by their places, counted from 0."""
    data = _parse(source)
    lists = [
        data[key] for key in ("nodes", "links", "edges") if isinstance(data, dict) and key in data
    ]
    is_valid = len(lists) == 2 and "nodes" in data and all(isinstance(one, list) for one in lists)
    if not (is_valid and all(isinstance(item, dict) for one in lists for item in one)):
        raise InputError(
            f"{source.name}: is JSON, but not in node-link form: expected a list of objects under "
            "'nodes', and one under 'links' or 'edges'"
        )
    (nodes, links), graph = lists, Declared(source)
    graph.is_directed = data.get("directed") is True
    has_ids = any("id" in node for node in nodes)
    for place, node in enumerate(nodes):
        attributes = {key: text for key, value in node.items() if (text := _text(value))}
        if fault := graph.add_node(_text(node.get("id") if has_ids else place), attributes):
            raise InputError(f"{source.name}: node {place + 1}: {fault}")
    for place, link in enumerate(links):
        ends = _text(link.get("source")), _text(link.get("target"))
        if fault := graph.add_edge(*ends, _text(link.get("weight", link.get("value")))):
            raise InputError(f"{source.name}: link {place + 1}: {fault}")
    return graph.finish(() if has_ids else ("name", "label"))


def _parse(source: Source) -> Any:
    text = source.whole_text(_BYTES_FOR_A_CHARACTER)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise source.error(error.lineno, f"the JSON is damaged or cut off: {error.msg}") from None
    except (ValueError, RecursionError):
        raise source.error(1, "the JSON nests too deeply or has too long a number") from None


def _text(value: object) -> str | None:
    if isinstance(value, str):  # JSON can spell half a character, which nothing could print
        return value if value.isascii() else value.encode(errors="backslashreplace").decode()
    return None if value is None else json.dumps(value)
