"""Labels as text that is safe to print and can be read back."""

import json
import re
from collections.abc import Sequence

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
