"""Splits text into fields and parses numbers, a whole chunk at a time."""

import numpy as np
from numpy.typing import NDArray

_SPACE, _TAB = b" \t"
_LONGEST_REAL = 32
_ONES = np.uint64(0x0101_0101_0101_0101)
# For a field of each length: which bytes of the word that ends with it are its own.
_OWN_BYTES = np.array([2**64 - 2 ** (64 - 8 * length) for length in range(9)], np.uint64)
# Neighbouring digits are joined, then pairs, then fours: their width, their scale, and a mask.
_JOINS = [(8, 10, 0x00FF_00FF_00FF_00FF), (16, 100, 0xFFFF_0000_FFFF), (32, 10_000, 0xFFFF_FFFF)]


class Fields:
    """The fields of a chunk from `Source.chunks`. Line i has `counts[i]`, from `firsts[i]` on."""

    def __init__(self, chunk: bytes, delimiter: bytes | None = None, end: bytes = b"\n") -> None:
        """Spaces part the fields. Between delimiters, one may be empty, and loses its padding."""
        self._chunk = chunk
        self._text = text = np.frombuffer(chunk, np.uint8)
        # Entry i is the eight bytes before byte i.
        self._word_before = np.ndarray(len(chunk), "<u8", bytes(8) + chunk, strides=(1,))
        is_mark = (text == ord(delimiter or b" ")) | (text == ord(end))
        marks = np.flatnonzero(is_mark)
        gaps = np.diff(marks, prepend=-1) - 1
        line_ends = np.flatnonzero(text.take(marks) == ord(end))
        if delimiter or gaps.all():  # the usual case: each mark ends a field
            self.ends, self.lengths, after_line = marks, gaps, line_ends + 1
        else:
            kept = np.flatnonzero(gaps)
            self.ends, self.lengths = marks[kept], gaps[kept]
            after_line = np.searchsorted(kept, line_ends, side="right")
        if delimiter and (b" " in chunk or (delimiter != b"\t" and b"\t" in chunk)):
            solid = np.flatnonzero(((text != _SPACE) & (text != _TAB)) | is_mark)
            places = np.flatnonzero(is_mark.take(solid))  # of the marks among those
            starts = solid.take(np.append(0, places[:-1] + 1))
            self.ends = np.where(starts < marks, solid.take(places - 1) + 1, marks)
            self.lengths = self.ends - starts
        self.counts = np.diff(after_line, prepend=0)
        self.firsts = after_line - self.counts

    def of_line(self, line: int) -> list[str]:
        first = self.firsts[line]
        last = first + self.counts[line] - 1
        start = self.ends[first] - self.lengths[first]
        return self._chunk[start : self.ends[last]].decode().split()

    def are_letter(self, fields: NDArray[np.intp], letter: bytes) -> NDArray[np.bool_]:
        """Which fields are this lower-case letter, or its capital."""
        last_bytes = self._text.take(self.ends.take(fields) - 1)
        matches: NDArray[np.bool_] = (last_bytes | 0x20) == ord(letter)
        matches &= self.lengths.take(fields) == 1
        return matches

    def as_integers(self, fields: NDArray[np.intp]) -> NDArray[np.int64]:
        """The value of each field that is digits and below 9.2e18, and -1 for any other."""
        return self._integers(self.ends.take(fields), self.lengths.take(fields))

    def as_plain_integers(self) -> NDArray[np.int64]:
        """Of all fields. One that is empty, or that zeros pad, is -1 too."""
        first_bytes = self._text.take(self.ends - self.lengths)
        is_plain = (first_bytes - ord("1") < 9) | ((first_bytes == ord("0")) & (self.lengths == 1))
        if is_plain.all():
            return self._integers(self.ends, self.lengths)
        values, fields = np.full(len(is_plain), -1), np.flatnonzero(is_plain)
        values[fields] = self.as_integers(fields)
        return values

    def as_exact_reals(self, fields: NDArray[np.intp]) -> NDArray[np.float64] | None:
        """None unless all are numbers, and none so large that it might have lost digits."""
        lengths = self.lengths.take(fields)
        values = reals_at(self._chunk, self.ends.take(fields) - lengths, lengths)
        return values if values is not None and abs(values).max() < 2**53 else None

    def _integers(self, ends: NDArray[np.intp], lengths: NDArray[np.intp]) -> NDArray[np.int64]:
        values = self._last_eight_digits(ends, lengths)
        if len(long := np.flatnonzero(lengths > 8)):
            ends, lengths = ends[long], lengths[long]
            middle, high = (self._last_eight_digits(ends - n, lengths - n) for n in (8, 16))
            is_valid = (values[long] >= 0) & (middle >= 0) & (high >= 0) & (high < 920)
            is_valid &= lengths <= 24
            values[long] = np.where(is_valid, (high * 10**8 + middle) * 10**8 + values[long], -1)
        return values

    def _last_eight_digits(
        self, ends: NDArray[np.intp], lengths: NDArray[np.intp]
    ) -> NDArray[np.int64]:
        digits = self._word_before[ends]
        digits ^= _ONES * ord("0")
        digits &= _OWN_BYTES.take(lengths, mode="clip")
        # Adding 0x76 sets the top bit of a byte that is above 9.
        invalid = (digits | (digits + _ONES * 0x76)) & (_ONES * 0x80) != 0
        for bits, scale, joined in _JOINS:
            digits *= scale << bits | 1
            digits >>= bits
            digits &= joined
        values: NDArray[np.int64] = digits.view(np.int64)
        values[invalid] = -1
        return values


def reals_at(
    text: bytes | bytearray, starts: NDArray[np.int64], lengths: NDArray[np.int64]
) -> NDArray[np.float64] | None:
    """None unless all of those parts of the text are finite numbers."""
    if not 0 < (width := int(lengths.max(initial=0))) <= _LONGEST_REAL:
        return None
    offsets = np.arange(width)
    characters = np.frombuffer(text, np.uint8).take(starts[:, None] + offsets, mode="clip")
    characters *= offsets < lengths[:, None]
    try:
        values = characters.view(f"S{width}").ravel().astype(np.float64)
    except ValueError:
        return None
    return values if np.isfinite(values).all() and ord("_") not in characters else None
