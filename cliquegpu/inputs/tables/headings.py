"""The names of columns that are known. Each is matched whole, without its case and punctuation."""

import itertools
import re
from collections.abc import Sequence

_THING = (
    r"(node|vertex|vertices|user|person|friend|neighbou?r|author|actor|character|gene|protein"
    r"|item|member|sample|genome|entity|page|paper|word|city|airport|station|ip|i?id|name|v)"
)
VERTEX = rf"{_THING}s?(id|name|label)?|label"
KIND_OF_VERTEX = r".+id|user|item|movie|product"
KEY = r"(row|object|edge)?(id|no|nr|num|number)|row"
ROW_NUMBERS = r"|unnamed0|index|indexlevel0"
VERTEX_WEIGHT = r"(vertex|node)?(weights?|w)"
VALUE = (
    r"(edge)?weights?|w|value|score|correlation|similarity|distance|strength|confidence|count"
    r"|rating|adjacent|length|cost|capacity|price|profit|amount"
)
TIME = r"(unix)?time(stamp)?|date(time)?|year"
ATTRIBUTE = (
    r"type|kind|label|predicate|relation|(shared)?interaction"
    r"|lat|lon|lng|long|latitude|longitude|easting|northing"
)
FAMILY = r"fid|(fam|family|household)id"
NAME_PART = rf"{FAMILY}|fam|family|group|chr|chrom|namespace|type|kind|(first|last|given|sur)name"

_SOURCES = itertools.product(["source", "src"], ["target", "tgt", "dst", "dest", "destination"])
_BEST_SIDES = [*_SOURCES]
_SIDES = _BEST_SIDES + re.findall(
    r"(\w+)/(\w+)",
    "from/to origin/destination origin/dest 1/2 a/b i/j u/v one/two "
    "first/second left/right row/col row/column parent/child head/tail subject/object query/target "
    "query/subject sender/receiver sender/recipient citing/cited bait/prey ego/alter "
    "follower/followee user/friend person/friend",
)
_RANKS = [
    (_BEST_SIDES, ""),
    (_BEST_SIDES, VERTEX),
    (_SIDES, f"|{VERTEX}"),
    ([("source", "to"), ("from", "target")], ""),
]


def means(pattern: str, heading: str) -> bool:
    return re.fullmatch(pattern, _plain(heading)) is not None


def is_known(heading: str) -> bool:
    return len(heading) > 1 and means(f"{VERTEX}|{KEY}|{VALUE}|{TIME}|{ATTRIBUTE}", heading)


def place_of(name: str, header: Sequence[str]) -> int | None:
    """Capitals, and the mark that makes a header a comment, count only between equal names."""
    for spell in (str, lambda text: text.lstrip("#% ").casefold()):
        if spell(name) in (names := [spell(cell) for cell in header]):
            return names.index(spell(name))
    return None


def named_ends(header: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs such as from and to, or gene1 and gene2. Source and target outrank the others."""
    for sides, stem in _RANKS:
        if pairs := twins(header, stem, sides):
            return pairs
    return []


def twins(
    header: Sequence[str], stem: str, sides: Sequence[tuple[str, str]] = _SIDES
) -> list[tuple[int, int]]:
    """The pairs of headings that add opposite sides to one stem, which fits that pattern."""
    names, pairs = [*map(_plain, header[:60])], set()
    for (at, name), (one, other) in itertools.product(enumerate(names), sides):
        if one in name and not name.isdigit():
            before, after = name.removesuffix(one), name.removeprefix(one)
            for rest, twin in ((before, before + other), (after, other + after)):
                if rest != name and twin in names and re.fullmatch(stem, rest):
                    pairs.add((at, names.index(twin)))
    return sorted(pairs)


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name[:60].lower())
