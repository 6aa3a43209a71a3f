"""What the words of a header say about its columns."""

import itertools
import os
import re

_END = "(node|vertex|id|user|name|protein|gene)"
_SOURCE, _TARGET = "source|src", "target|tgt|dst|dest|destination"


def _ends(one: str, other: str) -> tuple[str, str]:
    return f"{_END}?({one}){_END}*", f"{_END}?({other}){_END}*"


# Each rank outranks those below it.
_SURE_ENDS = [
    [_ends(_SOURCE, _TARGET)],
    [_ends("from", "to"), (f"{_END}[1a]", f"{_END}[2b]")],
    [_ends(f"{_SOURCE}|from|origin", f"{_TARGET}|to")],
]
# These can also mean times or places.
_LIKELY_ENDS = _ends(f"{_SOURCE}|from|start|head|origin", f"{_TARGET}|to|end|tail")
_OPPOSITES = re.findall(
    r"(\w+)/(\w+)",
    "1/2 a/b i/j u/v x/y one/two first/second left/right source/target from/to row/col "
    "row/column parent/child subject/object sender/receiver sender/recipient citing/cited "
    "bait/prey ego/alter follower/followee",
)
_WEIGHT = r"(vertex|node)?(weights?|w)"
_VALUE = (
    r"\w*(weights?|score|value|correlation|similarity|distance|strength|confidence)"
    r"|w|r|cor|corr|rho|count|rating|adjacent|length|cost|capacity"
)
_TIME, _EDGE_KEY = r"\w*(timestamp|date)(?<!candidate)|time|year", r"edge(id|no|number)"
_NO_END = (
    rf"({_VALUE}|{_TIME}|type|kind|predicate|relation"
    rf"|interaction|lat|lon|lng|long|easting|northing|latitude|longitude)[12]?|{_EDGE_KEY}"
)
_NAME_PART = (
    r"[fi]?id|(fam|family|group|household|sample|person)(id)?|chr|chrom|chromosome|namespace"
    r"|(node|vertex)?(type|kind)|(first|last|given|family|sur)name|first|last"
)
_FAMILY = r"fid|(fam|family|household)id"
_ROW_NUMBERS = r"|unnamed0|index|indexlevel0"
_VERTEX = (
    r"(node|vertex)?(id|name|label)|node|vertex|v|user|person|friend|neighbou?r|author|actor"
    r"|gene|protein|item|member"
)


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name[:60].lower())


def sure_ends(header: list[str]) -> list[tuple[int, int]]:
    """The pairs of columns that are named as ends, the best first."""
    return [pair for rank in _SURE_ENDS for pair in sorted(_matches(header, rank))]


def likely_ends(header: list[str]) -> list[tuple[int, int]]:
    """Those with names such as start and end, or person1 and person2."""
    names, pairs = [_plain(name) for name in header[:60]], _matches(header, [_LIKELY_ENDS])
    for (at, name), (one, other) in itertools.product(enumerate(names), _OPPOSITES):
        twins = [name.removesuffix(one) + other] if name.endswith(one) and name != "1" else []
        twins += [other + name.removeprefix(one)] if name.startswith(one) and one[1:] else []
        pairs += [(at, names.index(twin)) for twin in twins if twin in names]
    return sorted(set(pairs))


def are_coordinates(one: str, other: str) -> bool:
    pair = f"{_plain(one)} {_plain(other)}"
    return re.fullmatch(r"(|pos|position|coord)x(|pos|coord) \1y\2", pair) is not None


def qualifiers(header: list[str], one: int, other: int) -> list[tuple[int, int]]:
    """Other pairs whose names differ as those of the ends do, and that may be parts of names.

    A column of families pairs with itself, since it serves both ends.
    """
    names = [_plain(name) for name in header[:60]]
    first, second = _plain(header[one]), _plain(header[other])
    start = len(os.path.commonprefix([first, second]))  # noqa: RUF071
    end = len(os.path.commonprefix([first[start:][::-1], second[start:][::-1]]))  # noqa: RUF071
    marks = [name[start : len(name) - end] for name in (first, second)]
    pairs = []
    for at, name in enumerate(names if all(marks) else ()):
        for stem, twin in (
            (name.removesuffix(marks[0]), name.removesuffix(marks[0]) + marks[1]),
            (name.removeprefix(marks[0]), marks[1] + name.removeprefix(marks[0])),
        ):
            if at != one and stem not in ("", name) and twin in names:
                is_before = (at + 1, names.index(twin) + 1) == (one, other)
                if re.fullmatch(_NAME_PART, stem) or (is_before and not means_no_end(stem)):
                    pairs.append((at, names.index(twin)))
    return pairs + [(at, at) for at, name in enumerate(names) if re.fullmatch(_FAMILY, name)]


def _matches(header: list[str], patterns: list[tuple[str, str]]) -> list[tuple[int, int]]:
    names, pairs = [_plain(name) for name in header[:60]], []
    for both in patterns:
        one, other = ([at for at, name in enumerate(names) if re.fullmatch(p, name)] for p in both)
        pairs += [(one[0], other[0])] if one and other else []
    return pairs


def _means(pattern: str, name: str | None) -> bool:
    return name is not None and re.fullmatch(pattern, _plain(name)) is not None


def means_vertex(name: str | None) -> bool:
    return _means(_VERTEX, name)


def means_id(name: str | None) -> bool:
    return _means(r"(row)?(id|no|nr|num|number)|row", name)


def means_weight(name: str | None) -> bool:
    return _means(_WEIGHT, name)


def means_value(name: str | None) -> bool:
    return _means(_VALUE, name)


def means_the_value(name: str | None) -> bool:
    return _means(r"weights?|w|value|score", name)


def means_time_or_key(name: str | None) -> bool:
    return _means(f"{_TIME}|{_EDGE_KEY}", name) or means_id(name)


def means_no_end(name: str | None) -> bool:
    return _means(_NO_END, name)


def means_row_numbers(name: str | None) -> bool:
    """As pandas and R head them."""
    return _means(_ROW_NUMBERS, name)
