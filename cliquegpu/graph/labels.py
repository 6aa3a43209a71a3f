"""Labels as text that is safe to print and can be read back."""

import json
import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

from cliquegpu.system.errors import InputError

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,29}")
_PLAIN = re.compile(r"[\w.\-]+")


def from_text(text: str) -> int | str:
    """Only the usual spelling makes a number, so that 007 and 7 stay apart."""
    return int(text) if _INTEGER.fullmatch(text) else text


def as_numbers(texts: Sequence[str]) -> Sequence[int | str] | None:
    """Labels are numbers only if all of them are."""
    numbers = [from_text(text) for text in texts]
    return numbers if all(isinstance(number, int) for number in numbers) else None


def to_text(label: object) -> str:
    """One word or a JSON string, with no character that a terminal would obey."""
    text = str(label)
    if isinstance(label, int) or (_PLAIN.fullmatch(text) and from_text(text) == text):
        return text
    quoted = json.dumps(text, ensure_ascii=False)
    return "".join(one if one.isprintable() else json.dumps(one)[1:-1] for one in quoted).replace(
        "\x7f", "\\u007f"
    )


def checked_labels(given: Any, count: int, whose: str) -> Sequence[Hashable]:
    """One for each of so many rows, and no two alike."""
    labels = (
        given
        if isinstance(given, range)
        else [*(given.tolist() if hasattr(given, "tolist") else given)]
    )
    if len(labels) != count:
        raise InputError(f"{whose}: there are {len(labels)} labels for {count} rows")
    if not isinstance(labels, range) and len(set(labels)) < count:
        label, uses = Counter(labels).most_common(1)[0]
        raise InputError(f"{whose}: {uses} rows have the label {label!r:.60}")
    return labels
