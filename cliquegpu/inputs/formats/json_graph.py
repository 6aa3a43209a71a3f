"""JSON: nodes with links, in the dialects of NetworkX, D3, Cytoscape and others; or a table."""

import json
import re
from typing import Any

from cliquegpu.graph.graph import Graph
from cliquegpu.inputs.formats.declared import Declared
from cliquegpu.inputs.source import Source
from cliquegpu.inputs.spelling import as_text
from cliquegpu.inputs.tables import typed
from cliquegpu.inputs.tables.edge_list import read_typed
from cliquegpu.inputs.tables.ends import find_ends
from cliquegpu.inputs.tables.headings import named_ends
from cliquegpu.inputs.tables.table import Origin, Table
from cliquegpu.system.errors import InputError, OptionError
from cliquegpu.system.machine import require_memory

_BYTES_FOR_A_CHARACTER = 32  # once it is parsed
_WRAPPERS = ("data", "attributes", "metadata")  # of Cytoscape, graphology and the JSON Graph Format

Record = dict[str, Any]


def read(source: Source) -> Graph:
    data = _parse(source)
    is_cytoscape = isinstance(data, dict) and "elements" in data
    for key in ("elements", "graph"):
        data = data[key] if isinstance(data, dict) and key in data and "nodes" not in data else data
    if isinstance(data, list) and all(isinstance(one, dict) and "data" in one for one in data[:9]):
        items = _records(source, data)  # Cytoscape's nodes and edges, in one list
        if nodes := [one for one in items if "source" not in one]:
            data = {"nodes": nodes, "edges": [one for one in items if "source" in one]}
    lists = [data[key] for key in ("links", "edges") if isinstance(data, dict) and key in data]
    if len(lists) == 1 and "nodes" in data:
        return _read_nodes_and_links(source, data, lists[0], is_cytoscape)
    if source.choices.labels is not None:
        raise OptionError(f"{source.name}: the option labels needs nodes, and this JSON has none")
    return read_typed(source, _table_in(source, lists[0] if len(lists) == 1 else data))


def _table_in(source: Source, data: Any) -> Table:
    """Records, rows, or what pandas writes."""
    origin = Origin(source.name)
    if isinstance(data, dict) and "data" in data:
        header, data = data.get("columns"), data["data"]
        if isinstance(header, list) and _are(list, data) and {*map(len, data)} <= {len(header)}:
            return typed.rows_table(origin, data, [*map(as_text, header)])
    if _are(list, data) and len({*map(len, data)}) < 2:
        return typed.rows_table(origin, data)
    if _are(dict, data):
        return typed.records_table(origin, _records(source, data))
    if isinstance(data, dict) and "nodes" not in data:
        columns, is_named = [*data.values()], source.choices.columns or named_ends([*data])
        is_square = _are(dict, columns) and all(one.keys() == data.keys() for one in columns)
        if is_square or (is_named and (_are(list, columns) or _are(dict, columns))):
            return typed.columns_table(origin, data)
        if is_named and not any(isinstance(one, list | dict) for one in columns):
            return typed.records_table(origin, [data])
    raise _refusal(source)


def _read_nodes_and_links(source: Source, data: Record, links: Any, is_cytoscape: bool) -> Graph:
    nodes, graph = data["nodes"], Declared(source, other_value="value")
    if isinstance(nodes, dict):
        pairs = zip(nodes, _records(source, [*nodes.values()]), strict=True)
        nodes = [node | {"id": key} for key, node in pairs]
    elif _are(str | int, nodes):
        nodes = [{"id": node} for node in nodes]
    if _are(list, links) and all(len(link) in (2, 3) for link in links):
        links = [dict(zip(("source", "target", "weight"), link, strict=False)) for link in links]
    nodes, links = _records(source, nodes), _records(source, links)
    keys: list[Any] = ["source", "target"]
    if source.choices.columns or (links and not links[0].keys() >= {*keys}):
        table = typed.records_table(Origin(source.name), links)
        places = (
            map(table.find, source.choices.columns) if source.choices.columns else find_ends(table)
        )
        keys = [table.headings[at] for at in places]
    if keys[2:] and source.choices.values.name not in (None, keys[2]):
        raise OptionError(f"{source.name}: --columns and --edge-weights name different values")
    ends = [[_text(_id_in(link.get(key))) for key in keys[:2]] for link in links]
    ids, by_place = _ids(source, nodes, {end for pair in ends for end in pair}, "links" in data)
    graph.is_directed = data.get("directed") is True
    for place, node in enumerate(nodes):
        attributes = {key: text for key, value in node.items() if (text := _text(value))}
        if fault := graph.add_node(ids[place], attributes):
            raise InputError(f"{source.name}: node {place + 1}: {fault}")
    for place, link in enumerate(links):
        values = {
            key: text
            for key, value in link.items()
            if key not in keys[:2] and (text := _text(value))
        }
        if fault := graph.add_edge(ends[place][0], ends[place][1], values):
            raise InputError(f"{source.name}: link {place + 1}: {fault}")
    label_attributes = ("id", "name", "label") if by_place else ("name",) * is_cytoscape
    return graph.finish(label_attributes, *keys[2:])


def _ids(
    source: Source, nodes: list[Record], ends: set[str | None], may_be_old: bool
) -> tuple[list[str | None], bool]:
    """What the links call the nodes, and whether those are their places, counted from 0."""
    places: list[str | None] = [str(place) for place in range(len(nodes))]
    could_be_places = ends <= set(places)
    for key in ("id", "key", *("name", "label") * (not could_be_places)):
        if not any(key in node for node in nodes):
            continue
        ids = [_text(node.get(key)) for node in nodes]
        if could_be_places and not ends <= set(ids):
            source.note(f"its links name no {key} of a node, so they count the nodes from 0")
            break
        is_moved = any(ids[int(end or 0)] != end for end in ends) if could_be_places else False
        if is_moved and may_be_old:
            source.note(
                f"took its links to name each node's {key}; NetworkX 1 meant their positions"
            )
        return ids, False
    return places, True


def _records(source: Source, items: Any) -> list[Record]:
    if not _are(dict, items):
        raise _refusal(source)
    for key in _WRAPPERS:
        items = [one[key] | one if isinstance(one.get(key), dict) else one for one in items]
    return list(items)


def _are(kind: Any, items: object) -> bool:
    return isinstance(items, list) and all(isinstance(item, kind) for item in items)


def _id_in(end: Any) -> Any:
    """D3 replaces an end by the node itself."""
    return end["id"] if isinstance(end, dict) and "id" in end else end


def _refusal(source: Source) -> InputError:
    return InputError(
        f"{source.name}: is JSON, but not in node-link form, nor a table: expected a list of "
        "objects under 'nodes' and one under 'links' or 'edges', or a list of edges"
    )


def _parse(source: Source) -> Any:
    """Several objects or lists in a row, as in JSON Lines, make one list."""
    pieces, size = [], 0
    for piece in source.pieces():
        pieces.append(piece)
        require_memory(
            _BYTES_FOR_A_CHARACTER * (size := size + len(piece)), f"{source.name}: its text"
        )
    text = "".join(pieces)
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return json.loads("[" + re.sub(r"(\n\s*)", r",\1", text.strip()) + "]")
    except json.JSONDecodeError as error:
        raise source.error(error.lineno, f"the JSON is damaged or cut off: {error.msg}") from None
    except (ValueError, RecursionError):
        raise source.error(1, "the JSON nests too deeply or has too long a number") from None


def _text(value: object) -> str | None:
    return (
        None if value is None else as_text(value) if isinstance(value, str) else json.dumps(value)
    )
