"""Collects the rows of any table of edges, and gives its vertices their labels and indices."""

import itertools
import logging
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.adjacency_lists import Ends
from cliquegpu.graph.edge_set import EdgeSet, require_room_for_edges
from cliquegpu.graph.labels import from_text
from cliquegpu.graph.numbering import Numbering, number_ids
from cliquegpu.graph.tables import name_checks
from cliquegpu.graph.tables.spelling import is_missing
from cliquegpu.graph.value_use import IGNORED, ValueUse
from cliquegpu.system.errors import InputError

_log = logging.getLogger(__name__)

_BLOCK_NAMES = 1 << 16

Values = NDArray[Any] | None


class Edges(NamedTuple):
    found: EdgeSet
    labels: Sequence[Hashable]


class _Block(NamedTuple):
    ends: Ends
    is_named: bool
    """Whether the ends are places among the names, and not the table's own numbers."""
    is_kept: NDArray[np.bool_] | None
    weights: Values


class EdgeRows:
    """A row that lacks an end, or falls short of the threshold, still gives its vertices."""

    def __init__(
        self,
        name: str,
        use: ValueUse = IGNORED,
        is_text: bool = True,
        doubts: name_checks.Doubts | None = None,
        mutual: bool = False,
    ) -> None:
        """Names that are text become numbers if all can. Without `doubts`, none is questioned."""
        self.name, self.use, self.is_text, self.doubts = name, use, is_text, doubts
        self.names, self._blocks, self._waiting = Numbering(), list[_Block](), list[Hashable]()
        self.no_names: set[Hashable] = {""} if is_text or doubts else set()
        """They stand for a missing end, as None and NaN do."""
        self.count = self.dropped = self.zeros = self.lone = 0
        self.has_values = self.has_more_cells = self.starts_with_a_lone_edge = False
        self._has_lists, self._mutual = False, mutual

    def add_ids(self, ends: Ends, values: Values = None) -> None:
        self._add(ends, False, values)

    def add_names(self, names: Sequence[Hashable], values: Values = None) -> None:
        """`names` holds the two ends of each row in turn."""
        try:
            self._add(self.names.ends_of(names), True, values)
        except TypeError as error:
            raise InputError(
                f"{self.name}: an end is not one name ({error}); give each edge its own row"
            ) from None

    def add_neighbours(self, name: str, neighbours: Sequence[str]) -> None:
        self._has_lists, pairs = True, [name] * (2 * len(neighbours) or 2)
        pairs[1::2] = neighbours or [""]
        self._waiting += pairs
        if len(self._waiting) > _BLOCK_NAMES:
            self._flush()

    def id_range(self) -> range | None:
        """From the lowest to the highest end, if all are whole numbers."""
        names = [name for name in self.names if name not in self.no_names]
        if len(ids := self._leading_ids(names)) < len(names):
            return None
        ids += [
            int(extreme(block.ends))
            for block in self._blocks
            if not block.is_named
            for extreme in (np.min, np.max)
        ]
        return range(min(ids), max(ids) + 1) if ids else None

    def finish(self, vertices: Iterable[Hashable] | None = None) -> Edges:
        """Numbers are sorted and names stay as first met, unless `vertices` gives the order."""
        self._flush()
        meanings: list[Hashable] = [*self.names]
        ids = self._leading_ids(meanings)
        if len(ids) < len(meanings):
            if self.is_text and self.id_range() is None:
                self._name_all_blocks()
            meanings = self._meanings()
            ids = self._leading_ids(0 if one is None else one for one in meanings)
        is_end = np.array([one is not None for one in meanings], bool)
        labels: Sequence[Hashable]
        if len(ids) < len(meanings):
            are_integers = all(isinstance(one, int | None) for one in meanings)  # past 64 bits
            known = sorted(set(meanings) - {None}) if are_integers else []  # type: ignore[type-var]
            order = Numbering(zip(known, itertools.count()))
            codes = np.array([0 if one is None else order[one] for one in meanings], np.int64)
            labels, blocks = list(order), self._whole_rows(codes, is_end)
        else:
            labels, blocks = number_ids([*self._whole_rows(np.array(ids, np.int64), is_end)])
        if vertices is not None:
            labels, blocks = self._renumbered(labels, blocks, vertices)
        extras = [(block.is_kept, block.weights) for block in self._blocks if block.ends.size]
        self._blocks.clear()
        found = EdgeSet(self.name, len(labels))
        kept = (_chosen(ends, *extra) for ends, extra in zip(blocks, extras, strict=True))
        for ends, weights in _mutual_pairs(self.name, [*kept]) if self._mutual else kept:
            found.add(ends, weights)
        found.holds_similarities = self.has_values
        self._announce()
        return Edges(found, labels)

    def _announce(self) -> None:
        note_threshold(self.name, self.use, self.count - self.dropped, self.count)
        if self.has_more_cells and not self.use.is_needed:
            self.use.on_ignored(self.name)
        if self.zeros:
            ending = "; --threshold drops them" if self.is_text else ""
            _log.warning(
                "%s: %d rows have the value 0 and count as edges%s", self.name, self.zeros, ending
            )
        if self.lone and not self._has_lists:
            _log.warning("%s: %d rows lack an end, and give a vertex alone", self.name, self.lone)

    def _add(self, ends: Ends, is_named: bool, values: Values) -> None:
        is_kept = None
        if values is not None:
            self.has_values = True
            if not self.use.is_needed:
                self.zeros += int(np.count_nonzero(values == 0))
            elif self.use.threshold:
                is_kept = self.use.threshold.admits(values)
                self.dropped += int(np.count_nonzero(~is_kept))
        if ends.size:
            self._blocks.append(_Block(ends, is_named, is_kept, self.use.kept(values)))
        before, self.count = self.count, self.count + ends.shape[1]
        if before >> 22 != self.count >> 22:
            require_room_for_edges(self.name, self.count)

    def _flush(self) -> None:
        self.add_names(self._waiting)
        self._waiting.clear()

    def _leading_ids(self, names: Iterable[Hashable]) -> list[int]:
        """Up to the first name that is no integer of 64 bits."""
        ids = []
        for name in names:
            value = from_text(name) if self.is_text and isinstance(name, str) else name
            if not isinstance(value, int | np.integer) or abs(int(value)) >= 2**63:
                break
            ids.append(int(value))
        return ids

    def _name_all_blocks(self) -> None:
        for at, block in enumerate(self._blocks):
            if not block.is_named:
                ends = self.names.ends_of([str(end) for end in block.ends.T.ravel().tolist()])
                self._blocks[at] = block._replace(ends=ends, is_named=True)

    def _meanings(self) -> list[Hashable]:
        """For each name: its vertex, or None."""
        names = [None if is_missing(one) or one in self.no_names else one for one in self.names]
        uses = np.zeros((2, len(names)), np.int64)
        for ends in (block.ends for block in self._blocks if block.is_named):
            np.add.at(uses[0], ends[0], 1)
            np.add.at(uses[1], ends[1], 1)
        if self._blocks and all(block.is_named for block in self._blocks):
            first_uses = uses[:, self._blocks[0].ends[:, 0]].sum()
            self.starts_with_a_lone_edge = bool(first_uses == 2 < self.count)
        return name_checks.meanings_of(names, uses > 0, self.is_text, self.doubts)

    def _whole_rows(self, codes: NDArray[np.int64], is_end: NDArray[np.bool_]) -> Iterator[Ends]:
        """A missing end becomes a copy of the other, in a row that is not kept."""
        blocks = self._blocks
        for at, (ends, is_named, is_kept, weights) in enumerate(blocks if not is_end.all() else ()):
            if is_named:
                has_ends = is_end[ends]
                has_any, has_both = has_ends[0] | has_ends[1], has_ends[0] & has_ends[1]
                self.lone += int(np.count_nonzero(has_any & ~has_both))
                is_edge = has_both if is_kept is None else has_both & is_kept
                ends = np.where(has_ends, ends, ends[::-1])[:, has_any]
                blocks[at] = _Block(ends, True, is_edge[has_any], self.use.kept(weights, has_any))
        filled = [block for block in blocks if block.ends.size]
        return (codes[ends] if is_named else ends for ends, is_named, *_ in filled)

    def _renumbered(
        self, labels: Sequence[Hashable], blocks: Iterable[Ends], vertices: Iterable[Hashable]
    ) -> tuple[Sequence[Hashable], Iterator[Ends]]:
        known = vertices if isinstance(vertices, range) else list(vertices)
        if isinstance(known, range) and all(type(label) is int for label in labels):
            places = [known.index(label) if label in known else -1 for label in labels]  # type: ignore[arg-type]
        else:
            place_of = dict[Hashable, int](zip(known, itertools.count()))
            if len(place_of) < len(known):
                raise InputError("`vertices` lists a label twice")
            places = [place_of.get(label, -1) for label in labels]
        if -1 in places:
            stray = labels[places.index(-1)]
            raise InputError(
                f"{self.name}: an edge names {stray!r:.60}, which is not in `vertices`"
            )
        indices = np.array(places, np.int64)
        return known, (indices[ends] for ends in blocks)


def note_threshold(name: str, use: ValueUse, kept: int, count: int) -> None:
    if use.threshold:
        wanted = f"{use.threshold}{f' in {use.name!r}' if use.name else ''}"
        _log.info("%s: kept the %d of %d edges with %s", name, kept, count, wanted)


def _chosen(ends: Ends, is_kept: NDArray[np.bool_] | None, weights: Values) -> tuple[Ends, Values]:
    if is_kept is None:
        return ends, weights
    return ends[:, is_kept], None if weights is None else weights[is_kept]


def _mutual_pairs(name: str, blocks: list[tuple[Ends, Values]]) -> Iterator[tuple[Ends, Values]]:
    keys = [ends[0].astype(np.int64) << 32 | ends[1] for ends, _ in blocks]
    every = np.unique(np.concatenate([np.zeros(0, np.int64), *keys]))
    kept = np.intersect1d(every, every >> 32 | (every & 0xFFFF_FFFF) << 32, assume_unique=True)
    _log.info(
        "%s: kept the %d of %d pairs that are also given in reverse", name, len(kept), len(every)
    )
    kept = np.append(kept, -1)  # where a search past the last one ends
    for (ends, weights), own in zip(blocks, keys, strict=True):
        yield _chosen(ends, kept[kept[:-1].searchsorted(own)] == own, weights)
