"""A first line of an edge list that may give the counts of vertices and edges."""

from typing import NamedTuple

from cliquegpu.formats.source import Source, quote
from cliquegpu.formats.tables.cells import trimmed
from cliquegpu.graph.adjacency_lists import Ends
from cliquegpu.graph.labels import from_text


def as_sizes(row: list[str]) -> tuple[int, int] | None:
    """The vertices and the edges, if the row has the shape of a line that gives them."""
    numbers = [from_text(cell) for cell in trimmed(row)]
    match numbers:
        case [int(vertices), int(edges)] if (
            0 <= min(vertices, edges) <= max(vertices, edges) < 2**62
        ):
            return vertices, edges
        case [int(vertices), int(again), int(edges)] if 0 <= vertices == again < 2**62:
            return vertices, edges
    return None


class SizeLine(NamedTuple):
    source: Source
    line: int
    cells: list[str]
    vertices: int
    edges: int

    def fits(self, blocks: list[Ends], count: int, has_more_cells: bool) -> range | None:
        """The labels that it implies, unless it is an edge."""
        lowest, highest = min(int(b.min()) for b in blocks), max(int(b.max()) for b in blocks)
        labels = range(min(lowest, 1), self.vertices + min(lowest, 1))
        is_unlike_the_rest = (len(trimmed(self.cells)) > 2) != has_more_cells
        if has_more_cells and count == self.vertices != self.edges and is_unlike_the_rest:
            raise self.source.error(
                self.line,
                "it counts one row for each vertex, but the rows do not list each other as in "
                "METIS; pass --format metis to see the fault, or --format edges",
            )
        if lowest < 0 or highest >= labels.stop or count > self.edges:
            return None
        if count < self.edges:
            # Small files have such a first edge by chance, so only a large one counts as cut off.
            if not (self.edges > self.vertices and count > 20 and highest > self.vertices // 100):
                return None
            self.source.note_cut_off(count, self.edges)
        elif not is_unlike_the_rest and max(self.vertices, self.edges) <= highest:
            raise self.source.error(
                self.line,
                f"{quote(' '.join(self.cells))} could be an edge, or the counts of vertices and "
                "edges; pass --format edges or --format mtx",
            )
        self.source.note(f"line {self.line}: read as the counts of vertices and edges")
        return labels
