"""The cells of a column, as text has them or as a library has typed them."""

import contextlib
import functools
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.edge_weights import as_values
from cliquegpu.inputs import spelling
from cliquegpu.inputs.fields import reals_at
from cliquegpu.inputs.numbering import Numbering, distinct_ids
from cliquegpu.inputs.spelling import GROUPED_BY_POINTS, as_text, exact_value
from cliquegpu.system.errors import InputError

EMPTY = -1
LENGTH_BITS = 27

_SAMPLED_CELLS = 100
_BLOCK_CELLS = 1 << 16
_DATE = re.compile(r"(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3\d{4}|\d\d?:\d\d)([ T:.+].*)?")

Kind = Literal["empty", "whole", "real", "date", "attributes", "lists", "text"]


class Coded(NamedTuple):
    ids: NDArray[Any]
    """For each cell: the whole number from 0 up that it holds, or else ~i for `words[i]`."""
    words: list[Any]


class Cells:
    def __init__(self, array: NDArray[Any], text: bytearray | None = None) -> None:
        """With a `text`, an entry is a plain whole number, EMPTY, or ~(start, length) within it.

        So a cell takes 8 bytes, and becomes a string or a float only if it is used.
        """
        self.array, self._text = array, text

    @classmethod
    def of_objects(cls, objects: Iterable[Any]) -> "Cells":
        return cls(np.fromiter(objects, object))

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, places: Any) -> "Cells":
        return Cells(self.array[places], self._text)

    def spread(self, is_present: NDArray[np.bool_]) -> "Cells":
        """With empty cells between them."""
        array = np.full(len(is_present), None if self._text is None else EMPTY)
        array[is_present] = self.array
        return Cells(array, self._text)

    def objects(self) -> list[Any]:
        if self._text is None:
            return list(self.array.tolist())
        starts, lengths = _spans(self.array[self.array < 0])
        words = iter(_slices(self._text, starts, lengths))
        return [
            str(code) if code >= 0 else next(words).decode().strip() for code in self.array.tolist()
        ]

    def texts(self) -> list[str]:
        return self.objects() if self._text is not None else [*map(as_text, self.objects())]

    @property
    def is_filled(self) -> Any:
        if self._text is not None:
            return np.not_equal(self.array, EMPTY)
        if self.array.dtype != object:
            return np.equal(self.array, self.array)
        return np.array([bool(text) for text in self.texts()], bool)

    def count(self, word: str) -> int:
        if self._text is None:
            return self.texts().count(word)
        if (spelled := word.encode()) not in self._text:
            return 0
        starts, lengths = _spans(self.array[self.array < 0])
        starts, text = starts[lengths == len(spelled)], np.frombuffer(self._text, np.uint8)
        for at in range(len(spelled))[:-5:-1]:  # which leaves few to compare whole
            starts = starts[text[starts + at] == spelled[at]]
        return sum(self._text.startswith(spelled, start) for start in starts.tolist())

    def count_zeros(self) -> int:
        if self.array.dtype.kind not in "biuf":
            return [*map(exact_value, self.objects())].count(0)
        if self._text is None or self._has_only_numbers:
            return int(np.count_nonzero(self.array == 0))
        text, words = np.frombuffer(self._text, np.uint8), self[self.array < EMPTY]
        starts, lengths = _spans(words.array)
        likely = words[(text[starts] == ord("0")) & (text[starts + lengths - 1] == ord("0"))]
        ids, spellings = likely.coded
        is_zero = np.array([exact_value(word) == 0 for word in spellings], bool)
        return int(np.count_nonzero(self.array == 0) + np.count_nonzero(is_zero[~ids]))

    def extremes(self) -> list[int]:
        """The lowest and the highest of its whole numbers, if it has any."""
        ids, words = self.coded
        numbers = [one for one in map(spelling.whole_in, map(as_text, words)) if one is not None]
        ids = ids[ids >= 0] if words else ids
        numbers += [int(ids.min()), int(ids.max())] if len(ids) else []
        return [min(numbers), max(numbers)] if numbers else []

    @functools.cached_property
    def coded(self) -> Coded:
        array, words = self.array, Numbering()
        if self._text is not None:
            if self._has_only_numbers:
                return Coded(array, [])
            ids = array.astype(np.int64)
            for block in np.split(ids, range(_BLOCK_CELLS, len(ids), _BLOCK_CELLS)):
                starts, lengths = _spans(block[is_word := block < 0])
                block[is_word] = ~words.indices(_slices(self._text, starts, lengths))
            return Coded(ids, [word.decode().strip() for word in words])  # type: ignore[attr-defined]
        if array.dtype == object and len(array) and {*map(type, array.tolist())} == {int}:
            with contextlib.suppress(OverflowError):
                array = array.astype(np.int64)
        if array.dtype.kind in "iu" and 0 <= array.min(initial=0) <= array.max(initial=0) < 2**63:
            return Coded(array.astype(np.int64, copy=False), [])
        if array.dtype == object:
            try:
                return Coded(~words.indices(array.tolist()), [*words])
            except TypeError as error:
                cause = f"a cell that may be an end is not one name ({error})"
                raise InputError(f"{cause}; give each edge its own row") from None
        distinct, indices = np.unique(array, return_inverse=True)
        return Coded(~indices, distinct.tolist())

    @functools.cached_property
    def whole_numbers(self) -> NDArray[np.int64]:
        """Those that are no words, sorted and each once."""
        ids, words = self.coded
        return distinct_ids(ids[ids >= 0] if words else ids)

    @functools.cached_property
    def sample(self) -> list[str]:
        """Cells from all over it that are not missing."""
        texts = self[:: len(self) // _SAMPLED_CELLS + 1].texts()
        if len(self) >= _SAMPLED_CELLS and not any(texts):
            texts = self[np.flatnonzero(self.is_filled)[:_SAMPLED_CELLS]].texts()
        return [text for text in texts if text and text not in spelling.NO_NAME]

    @functools.cached_property
    def kind(self) -> Kind:
        """That of most cells, so that a wrong one gets an error of its own where it is used."""
        if self.array.dtype.kind in "mM":
            return "date"
        is_integers = self.array.dtype.kind in "iu" and len(self) > 0
        if is_integers and (self._text is None or self._has_only_numbers):
            return "whole"
        if not (sample := self.sample):
            return "text" if self.is_filled.any() else "empty"
        if any(isinstance(cell, list | np.ndarray) for cell in self.array[:_SAMPLED_CELLS]):
            return "lists"
        if all(text[0] + text[-1] == "{}" for text in sample):
            return "attributes"
        values = [*map(exact_value, sample)]
        numbers = [value for value in values if value is not None and value == value]
        if 2 * len(numbers) > len(sample):
            return "whole" if all(value % 1 == 0 for value in numbers) else "real"
        return "date" if all(map(_DATE.fullmatch, sample)) else "text"

    @property
    def flags(self) -> dict[str, int]:
        """What its words mean, if they are such as yes and no."""
        words = {*map(str.lower, self.sample)}
        return next((flags for flags in spelling.FLAGS if words and words <= flags.keys()), {})

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("whole", "real")

    @property
    def is_distinct(self) -> bool:
        return len(self.whole_numbers) + len(self.coded.words) == len(self)

    @property
    def counts_the_rows(self) -> bool:
        if self.kind != "whole" or len(self) < 2:
            return False
        ids = self.array.tolist() if self.array.dtype == object else self.array
        return all(isinstance(one, int | np.integer) for one in ids[:2]) and bool(
            ids[-1] == ids[0] + len(self) - 1 and np.array_equal(ids, ids[0] + np.arange(len(self)))
        )

    def attribute(self, key: str) -> "Cells":
        """Each cell's value for that key, in a mapping or in the text of one."""
        pattern = re.compile(rf"""['"]{re.escape(key)}['"]: *(?:np\.\w+\()?([^,)}}]+)""")

        def value_in(cell: object) -> object:
            if isinstance(cell, Mapping):
                return cell.get(key)
            found = pattern.search(as_text(cell))
            return found[1] if found else None

        return Cells.of_objects(map(value_in, self.objects()))

    def numbers(
        self, error: Callable[[int, str], Exception], delimiter: str | None
    ) -> NDArray[Any]:
        """NaN where one is missing. `error` gets the place of a wrong cell, and the cause."""
        if self._text is None and self.array.dtype.kind in "biuf":
            return self.array
        may_be_grouped = delimiter == ";" and any(map(GROUPED_BY_POINTS.fullmatch, self.sample))
        numbers = None if self._text is None or may_be_grouped else self._plain_numbers(self._text)
        if numbers is not None:
            return numbers
        cells, flags = self.objects(), self.flags
        meant = [flags.get(as_text(cell).lower(), cell) for cell in cells] if flags else cells
        values = [*map(exact_value, meant)]
        if None in values:
            at = values.index(None)
            raise error(at, f"expected a number, not {cells[at]!r:.40}")
        if doubt := spelling.mark_in_doubt(cells, delimiter):
            raise error(*doubt)
        return as_values(values)

    @functools.cached_property
    def _has_only_numbers(self) -> bool:
        return bool(self.array.min(initial=0) >= 0)

    def _plain_numbers(self, text: bytearray) -> NDArray[Any] | None:
        """None unless NumPy can parse them all, and without a loss of digits."""
        if self._has_only_numbers:
            return self.array
        values = np.where(self.array < 0, np.nan, self.array)
        words = np.flatnonzero(self.array < EMPTY)
        for block in np.split(words, range(_BLOCK_CELLS, len(words), _BLOCK_CELLS)):
            if len(block):
                if (reals := reals_at(text, *_spans(self.array[block]))) is None:
                    return None
                values[block] = reals
        return None if (abs(values) >= 2**53).any() else values


def _spans(codes: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    return ~codes >> LENGTH_BITS, ~codes & (1 << LENGTH_BITS) - 1


def _slices(text: bytearray, starts: NDArray[Any], lengths: NDArray[Any]) -> list[bytes]:
    view, bounds = memoryview(text), zip(starts.tolist(), (starts + lengths).tolist(), strict=True)
    return [view[start:end].tobytes() for start, end in bounds]
