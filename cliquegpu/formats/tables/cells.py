"""Splits the lines of a table into cells."""

import csv
import re
from collections import Counter
from collections.abc import Container, Iterator

from cliquegpu.formats.source import Source, quote
from cliquegpu.graph.tables.spelling import NO_NAME, is_number

Row = tuple[int, list[str]]
"""The number of its last line, and its cells."""

_DELIMITERS = "\t;,|"
_PARTED_BY_BLANKS = re.compile(r"\d+ +\d+( |$)|[^\s,;|]+ +[^\s,;|]+ +-?\d+,\d+$")
_NAME_AND_VALUE = [
    re.compile(r"(.*?\S)[ \t]*[ \t;][ \t]*([-+]?\d+,\d+)"),
    re.compile(r"(.*?\S)(?:[ \t]*[,;\t]| )[ \t]*([^\s,;\"]+)"),
]
_DICTIONARY = re.compile(r"\s\{(?:\}|['\"].*\})\s*$")  # of NetworkX's attributes
_FORMULA = re.compile(r"'*[=+\-@\t\r]")  # a spreadsheet would run such a cell
_RULE = re.compile(r"(?=.*[-:]-)[-=+|: \t]+")  # as under the header of a Markdown table
_MOST_LINES_IN_A_CELL = 200
_SAMPLED_LINES, _JUDGED_LINES = 1000, 200


def trimmed(row: list[str]) -> list[str]:
    return row if row[-1] else row[: max(at for at, cell in enumerate(row) if cell) + 1]


def as_cell(label: object) -> str:
    text = str(label)
    if isinstance(label, int) or (re.fullmatch(r"\w+", text) and text not in NO_NAME):
        return text
    escaped = "'" * bool(_FORMULA.match(text)) + text.replace('"', '""')
    return f'"{escaped}"'


def from_cells(names: list[str]) -> list[str]:
    """Without the apostrophes of `as_cell`, unless that would make two names one."""
    bare = [name[1:] if name[:1] == "'" and _FORMULA.match(name) else name for name in names]
    return bare if len(set(bare)) == len(names) else names


class Cells:
    def __init__(self, source: Source, names: Container[str] = ()) -> None:
        """A line that is one of the `names` and a value is split there, whatever the name holds."""
        self._source, self._names, self._open_quote = source, names, list[str]()
        self._lines = source.sample.text.split("\n", _SAMPLED_LINES)
        self.is_whole = source.sample.is_whole and not self._lines.pop().strip()
        """Whether the sample has all the rows."""
        del self._lines[_SAMPLED_LINES:]
        lines = [line for line in map(str.strip, self._lines) if line]
        data = [line for line in lines if line[0] not in "#%"][:_JUDGED_LINES]
        self.ends_in_dictionaries = bool(data) and all(map(_DICTIONARY.search, data))
        is_spaced = self.ends_in_dictionaries and not any("\t" in line for line in data)
        data = [_DICTIONARY.sub("", line) for line in data] or lines
        is_spaced = is_spaced and all(" " in line for line in data)
        self.delimiter = None if is_spaced else _delimiter(data)
        if sum(line.startswith("\t") for line in self._lines[:3]) == 1 and "\t" in "".join(data):
            self.delimiter = "\t"  # an empty first cell heads a column of labels
        tabs = Counter(line.count("\t") for line in data if "\t\t" not in line).most_common(1)
        self._usual_tabs = tabs[0][0] if tabs else 0
        self.tabs = 0 if self.delimiter else self._usual_tabs
        """Those of a usual line of numbers. Such a line is split at them, to show an empty cell."""
        self._quotes_names = 10 * sum('"' in line for line in data) > 9 * len(data)
        self._quoted_words, self._bare_words = set[str](), set[str]()
        self._first_row, self._late_comment = 0, ""
        self.has_dictionaries = False
        """Whether a line has ended in attributes, as NetworkX writes them."""
        self.value_pattern: re.Pattern[str] | None = None
        """If set, the value that it finds among those becomes a last cell."""
        self._has_names = 2 * sum(line.lstrip('"')[:1].isdigit() for line in data) < len(data)
        self._marked_names = {
            cell
            for line in data
            if "#" in line or "%" in line
            for cell in line.split(self.delimiter)[1:2]
            if cell[1:] and cell[0] in "#%"
        }

    def sample_rows(self) -> list[Row]:
        rows = list(self.rows(1, "\n".join(self._lines).removesuffix("\n") + "\n"))
        self._open_quote.clear()
        return rows

    def sampled_line(self, line: int) -> str:
        return self._lines[line - 1].strip()

    def starts_with_a_quote(self, line: int) -> bool:
        return self.sampled_line(line).startswith('"')

    def last_comment_before(self, line: int) -> list[str]:
        """Its cells, since it may be a header."""
        above = [text.strip() for text in self._lines[: line - 1] if text.strip()]
        comment = above[-1].lstrip("#% ") if above and above[-1][0] in "#%" else ""
        return [cell.strip(' "') for cell in comment.split(self.delimiter)] if comment else []

    def all_rows(self) -> Iterator[Row]:
        for first, text in self._source.texts():
            yield from self.rows(first, text)
        self.finish()

    def rows(self, first: int, text: str) -> Iterator[Row]:
        """Each row that is neither empty nor a comment, with the number of its last line."""
        if text.isspace() and not self._open_quote:
            return
        for number, line in enumerate(text[:-1].split("\n"), first):
            if not self._open_quote:
                if self._names and (cells := self._name_and_value(line.strip())):
                    yield number, cells
                    continue
                if not line.strip():
                    continue
                if self._is_comment(line.lstrip()):
                    if 0 < self._first_row < number and not self._late_comment:
                        self._late_comment = f"line {number}: dropped {quote(line)} as a comment"
                    continue
                if "{" in line and (attributes := _DICTIONARY.search(line)):
                    self.has_dictionaries |= attributes[0].strip() != "{}"
                    line = line[: attributes.start()]
                    if self.value_pattern and (weight := self.value_pattern.search(attributes[0])):
                        line += (self.delimiter or " ") + weight[1]
            if '"' in line or self._open_quote:
                cells = self._quoted(number, line)
                for word in NO_NAME.intersection(cells):
                    (self._quoted_words if f'"{word}"' in line else self._bare_words).add(word)
            elif self.tabs and line.count("\t") == self.tabs and " " not in line:
                cells = line.split("\t")
            else:
                cells = line.split(self.delimiter)
            if any(cells := [cell.strip() for cell in cells]):
                self._first_row = self._first_row or number
                yield number, cells

    @property
    def is_between_rows(self) -> bool:
        return not self._open_quote

    def finish(self) -> None:
        if self._open_quote:
            raise self._source.error(self._opened_at, "a quotation mark is never closed")
        if self._late_comment:
            self._source.note(f"{self._late_comment}; quotes keep a name that begins so")

    def is_missing(self, word: str) -> bool | None:
        """Of a word such as NA, as far as quotes tell: R puts them around every name."""
        if word in self._quoted_words:
            return None if word in self._bare_words else False
        return self._quotes_names or None

    def _name_and_value(self, line: str) -> list[str] | None:
        for pattern in _NAME_AND_VALUE if len(line) < 1000 else ():
            if (found := pattern.fullmatch(line)) and found[1] in self._names:
                return [found[1], found[2]]
        return None

    def _is_comment(self, line: str) -> bool:
        """Among names, #tag with a second cell is an edge of a network of hashtags."""
        if self._marked_names and line.split(self.delimiter)[0] in self._marked_names:
            return False
        if line[0] != "#":
            is_rule = line[0] in "-=+|:" and _RULE.fullmatch(line) is not None
            return is_rule or line.startswith(("%", "// ", "sep="))
        if all(map(is_number, line[1:].split(self.delimiter))):
            return True
        cells = line.split(self.delimiter)
        is_tag = self._has_names and len(cells) > 1 and re.fullmatch(r"#\w+", cells[0].strip())
        return not (is_tag and (self.delimiter or len(cells) == 2))

    def _quoted(self, number: int, line: str) -> list[str]:
        if not self._open_quote:
            self._opened_at = number
        self._open_quote.append(line if self.delimiter else line.strip())
        # The extra line is swallowed only by a quote that is still open.
        lines = [f"{one}\n" for one in (*self._open_quote, "")]
        try:
            rows = list(csv.reader(lines, delimiter=self.delimiter or " ", skipinitialspace=True))
        except csv.Error as error:
            raise self._source.error(number, str(error)) from None
        if len(rows) > 1:
            self._check_stray_quotes(number)
            self._open_quote.clear()
            return rows[0]
        if len(lines) > _MOST_LINES_IN_A_CELL:
            self.finish()
        return []

    def _check_stray_quotes(self, last: int) -> None:
        """Many programs write tabs without quoting. Two inch marks would then swallow rows."""
        tabs = min(line.count("\t") for line in self._open_quote)
        if last > self._opened_at and tabs >= self._usual_tabs > 0:
            raise self._source.error(
                self._opened_at,
                f"the lines up to {last} could be rows, or one cell in quotes; if they are rows, "
                "remove the quotation mark",
            )


def _delimiter(lines: list[str]) -> str | None:
    """None for blanks. A title or a header may differ from the rest, so most lines decide."""
    unquoted = [re.sub(r'"[^"]*"', "x", line) for line in lines]
    for delimiter in _DELIMITERS:
        fitting = sum(delimiter in line and not _PARTED_BY_BLANKS.match(line) for line in unquoted)
        if fitting and 2 * fitting >= len(lines):
            delimiter = _unless_within_cells(delimiter, unquoted)
            is_numbers = all(re.fullmatch(r"[\d\s.+\-e]*", line) for line in lines)
            return None if delimiter == "\t" and is_numbers else delimiter
    return None


def _unless_within_cells(delimiter: str, lines: list[str]) -> str:
    """A mark that the header lacks parts no columns, if another parts all lines alike."""
    for other in _DELIMITERS if delimiter not in lines[0] else ():
        is_header = re.fullmatch(rf"\w+( \w+)?([{other}]\w+( \w+)?)+", lines[0])
        if is_header and len({line.count(other) for line in lines}) == 1:
            return other
    return delimiter


def attribute_pattern(name: str) -> re.Pattern[str]:
    return re.compile(rf"""['"]{re.escape(name)}['"]: *(?:np\.\w+\()?([^,)}}]+)""")
