"""Splits text into fields and parses numbers, a whole chunk at a time."""

import numpy as np
from numpy.typing import NDArray

_SPACE, _LINE_FEED = b" \n"
_LONGEST_REAL = 32
_ONES = np.uint64(0x0101_0101_0101_0101)
# For a field of each length: which bytes of the word that ends with it are its own.
_OWN_BYTES = np.array([2**64 - 2 ** (64 - 8 * length) for length in range(9)], np.uint64)
# Neighbouring digits are joined, then pairs, then fours: their width, their scale, and a mask.
_JOINS = [(8, 10, 0x00FF_00FF_00FF_00FF), (16, 100, 0xFFFF_0000_FFFF), (32, 10_000, 0xFFFF_FFFF)]


class Fields:
    """The fields of a chunk from `Source.chunks`. Line i has `counts[i]`, from `firsts[i]` on."""

    def __init__(self, chunk: bytes) -> None:
        self._chunk = chunk
        self._text = text = np.frombuffer(chunk, np.uint8)
        # Entry i is the eight bytes before byte i.
        self._word_before = np.ndarray(len(chunk), "<u8", bytes(8) + chunk, strides=(1,))
        blanks = np.flatnonzero((text == _SPACE) | (text == _LINE_FEED))
        gaps = np.diff(blanks, prepend=-1) - 1
        line_feeds = np.flatnonzero(text.take(blanks) == _LINE_FEED)
        if gaps.all():  # the usual case: single blanks, so each ends a field
            self._ends, self._lengths, after_line = blanks, gaps, line_feeds + 1
        else:
            kept = np.flatnonzero(gaps)
            self._ends, self._lengths = blanks[kept], gaps[kept]
            after_line = np.searchsorted(kept, line_feeds, side="right")
        self.counts = np.diff(after_line, prepend=0)
        self.firsts = after_line - self.counts

    def of_line(self, line: int) -> list[str]:
        first = self.firsts[line]
        last = first + self.counts[line] - 1
        start = self._ends[first] - self._lengths[first]
        return self._chunk[start : self._ends[last]].decode().split()

    def are_letter(self, fields: NDArray[np.intp], letter: bytes) -> NDArray[np.bool_]:
        """Which fields are this lower-case letter, or its capital."""
        last_bytes = self._text.take(self._ends.take(fields) - 1)
        matches: NDArray[np.bool_] = (last_bytes | 0x20) == ord(letter)
        matches &= self._lengths.take(fields) == 1
        return matches

    def as_integers(self, fields: NDArray[np.intp]) -> NDArray[np.int64]:
        """The value of each field that is digits and below 9.2e18, and -1 for any other."""
        ends, lengths = self._ends.take(fields), self._lengths.take(fields)
        values = self._last_eight_digits(ends, lengths)
        if len(long := np.flatnonzero(lengths > 8)):
            ends, lengths = ends[long], lengths[long]
            middle, high = (self._last_eight_digits(ends - n, lengths - n) for n in (8, 16))
            is_valid = (values[long] >= 0) & (middle >= 0) & (high >= 0) & (high < 920)
            is_valid &= lengths <= 24
            values[long] = np.where(is_valid, (high * 10**8 + middle) * 10**8 + values[long], -1)
        return values

    def as_reals(self, fields: NDArray[np.intp]) -> NDArray[np.float64] | None:
        """None unless all are finite numbers."""
        ends, lengths = self._ends.take(fields), self._lengths.take(fields)
        if not 0 < (width := int(lengths.max(initial=0))) <= _LONGEST_REAL:
            return None
        characters = self._text.take((ends - lengths)[:, None] + np.arange(width), mode="clip")
        characters[np.arange(width) >= lengths[:, None]] = 0
        try:
            values = characters.view(f"S{width}").ravel().astype(np.float64)
        except ValueError:
            return None
        return values if np.isfinite(values).all() else None

    def as_exact_reals(self, fields: NDArray[np.intp]) -> NDArray[np.float64] | None:
        """Also None if one is so large that it might be a whole number with too many digits."""
        values = self.as_reals(fields)
        return values if values is not None and abs(values).max() < 2**53 else None

    def count_zeros(self, fields: NDArray[np.intp]) -> int:
        ends = self._ends.take(fields)
        fields = fields[self._text.take(ends - 1) == ord("0")]
        starts = self._ends.take(fields) - self._lengths.take(fields)
        values = self.as_reals(fields[self._text.take(starts) == ord("0")])
        return 0 if values is None else int(np.count_nonzero(values == 0))

    def have_leading_zeros(self, fields: NDArray[np.intp]) -> bool:
        lengths = self._lengths.take(fields)
        first_bytes = self._text.take(self._ends.take(fields) - lengths)
        return bool(((first_bytes == ord("0")) & (lengths > 1)).any())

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
