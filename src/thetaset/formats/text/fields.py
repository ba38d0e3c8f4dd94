"""Many fields of a text at once, converted with array operations rather than one by one."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thetaset.formats.listing import FormatError, quoted
from thetaset.formats.text.decoding import line_at
from thetaset.runtime.arrays import Floats, Ints
from thetaset.weights import exact_number

MISSING = ("na", "n/a", "#n/a", "nan", "null", "none", "<na>", "\\n", "?", "-")
_BLOCK = 2**16
_MAX_DIGITS = 18
_FLOAT_DIGITS = 15  # a float states any decimal of so many digits, if its size is in _FLOAT_RANGE
_FLOAT_RANGE = (1e-300, 1e300)
_SPELLINGS = str.maketrans({"−": "-", "d": "e", "D": "e", "_": "?"})  # d is Fortran's exponent
_POINT_STYLE = re.compile(r"[-+−]?(\d*|[1-9]\d{0,2}([, ']\d{3})+)(\.\d+)?([eE][-+]?\d+)?")
_COMMA_STYLE = re.compile(r"[-+−]?(\d*|[1-9]\d{0,2}([. ']\d{3})+)(,\d+)?([eE][-+]?\d+)?")
_FROM_POINT_STYLE = str.maketrans("", "", ", '")
_FROM_COMMA_STYLE = str.maketrans(",", ".", ". '")


def to_number(word: str) -> float | None:
    """The number that a word spells, nan and inf included, or None."""
    try:
        return float(word.translate(_SPELLINGS))
    except ValueError:
        return None


def is_number(word: str) -> bool:
    """Whether a word spells a number, perhaps with a decimal comma."""
    return to_number(word.replace(",", ".")) is not None


def is_weight(word: str) -> bool:
    """Whether a word spells a finite number, which may be a quotient or lie beyond the range of floats."""
    try:
        exact_number(word.translate(_SPELLINGS))
    except ValueError:
        return False
    return True


def to_count(word: str) -> int | None:
    """The nonnegative integer that a word spells, or None."""
    number = to_number(word)
    return int(number) if number is not None and 0 <= number < 1e30 and number.is_integer() else None


@dataclass(frozen=True)
class Fields:
    """Field k is text[starts[k]:ends[k]]."""

    text: bytes
    starts: Ints
    ends: Ints

    @classmethod
    def from_joined(cls, text: bytes) -> Fields:
        """The fields of a text in which zero bytes separate them."""
        cuts = np.flatnonzero(np.frombuffer(text, np.uint8) == 0)
        return cls(text, np.concatenate([[0], cuts + 1]), np.concatenate([cuts, [len(text)]]))

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, chosen: Any) -> Fields:
        return Fields(self.text, self.starts[chosen], self.ends[chosen])

    def word(self, position: int) -> str:
        """One field."""
        return self.text[self.starts[position] : self.ends[position]].decode()

    def raw_words(self) -> Iterator[bytes]:
        """All fields, not decoded."""
        spans = map(slice, map(int, self.starts), map(int, self.ends))
        return map(self.text.__getitem__, spans)

    def words(self) -> list[str]:
        """All fields."""
        return [word.decode() for word in self.raw_words()]

    def numbered(self) -> tuple[list[str], Ints]:
        """The different words in the order in which they come, and for each field its word's number."""
        number_of = defaultdict[bytes, int](count().__next__)
        numbers = np.fromiter(map(number_of.__getitem__, self.raw_words()), np.int32)
        return [word.decode() for word in number_of], numbers

    def line(self, position: int) -> int:
        """The line of one field."""
        return line_at(self.text, int(self.starts[position]))

    def error(self, position: int, cause: str) -> FormatError:
        """An error on the line of one field."""
        return FormatError(cause, self.line(position))

    def error_at(self, word: str, cause: str) -> FormatError:
        """An error on the line where a word first occurs."""
        return self.error(int(self.positions_of(word)[0]), cause)

    def initials(self) -> Ints:
        """The first byte of each field."""
        return np.asarray(np.frombuffer(self.text, np.uint8).take(self.starts, mode="clip"))

    def positions_of(self, word: str) -> Ints:
        """The positions of the fields that are exactly this word."""
        codes, spelling = np.frombuffer(self.text, np.uint8), word.encode()
        positions = np.flatnonzero(self.ends - self.starts == len(spelling))
        for offset, byte in enumerate(spelling):
            positions = positions[codes[self.starts[positions] + offset] == byte]
        return positions

    def count_up(self) -> bool:
        """Whether the fields are 0, 1, 2, … or 1, 2, 3, …"""
        numbers = self.digits()
        return len(numbers) > 0 and numbers[0] in (0, 1) and bool(np.all(np.diff(numbers) == 1))

    def first_vertex(self, n: int) -> int:
        """0 if the fields run from exactly 0 to n − 1, against a standard that numbers from 1; else 1."""
        has_zero = len(self) > 2 and len(self.positions_of("0")) > 0
        return 0 if has_zero and self.digits().max() == n - 1 else 1

    def digits(self) -> Ints:
        """The value of each field that is 1 to 18 plain digits, and −1 for every other."""
        codes, values = np.frombuffer(self.text, np.uint8), np.zeros(len(self), dtype=np.int64)
        for start in range(0, len(self), _BLOCK):  # so that the arrays stay in the processor's cache
            block, part = self[start : start + _BLOCK], values[start : start + _BLOCK]
            lengths = block.ends - block.starts
            valid = (lengths > 0) & (lengths <= _MAX_DIGITS)
            for back in range(int(lengths.max(where=valid, initial=0)), 0, -1):
                digit = (codes.take(block.ends - back, mode="clip") - np.uint8(ord("0"))) * (lengths >= back)
                valid &= digit < 10
                part[:] = 10 * part + digit
            part[~valid] = -1
        return values

    def floats(self) -> Floats:
        """The value of each field, and nan for one that is not a number."""
        values = self.digits().astype(np.float64)
        values[self.starts == self.ends] = math.nan
        others = values < 0
        values[others] = np.fromiter(map(_float, self[others].raw_words()), float)
        return values

    def numbers(self, what: str) -> Floats:
        """The fields as finite floats."""
        _, values = self._without_separators(what)
        for position in np.flatnonzero(~np.isfinite(values)).tolist():
            raise self.error(position, f"{what} {quoted(self.word(position))} is not a finite number")
        return values

    def weights(self) -> NDArray[Any]:
        """The fields as vertex weights: floats, and in their place the text of any that a float may round."""
        plain, values = self._without_separators("the weight")
        sizes, short = np.abs(values), plain.ends - plain.starts <= _FLOAT_DIGITS
        stated = short & (sizes > _FLOAT_RANGE[0]) & (sizes < _FLOAT_RANGE[1])
        stated[plain.positions_of("0")] = True
        if stated.all():
            return values
        weights = values.astype(object)
        weights[~stated] = [word.translate(_SPELLINGS) for word in plain[~stated].words()]
        for position in np.flatnonzero(~np.isfinite(values)).tolist():
            if not is_weight(weights[position]):
                raise self.error(position, f"the weight {quoted(self.word(position))} is not a finite number")
        return weights

    def _without_separators(self, what: str) -> tuple[Fields, Floats]:
        """Plain fields and their floats, for 1,234.5 or 1.234,5 if exactly one of these styles fits all."""
        values = self.floats()
        faulty = np.flatnonzero(np.isnan(values))
        if not len(faulty) or not re.search(r"\d[, ']\d|^,\d", first := self.word(faulty[0])):
            return self, values
        words = self.words()
        readings = {
            "\0".join(words).translate(plain)
            for style, plain in ((_POINT_STYLE, _FROM_POINT_STYLE), (_COMMA_STYLE, _FROM_COMMA_STYLE))
            if all(map(style.fullmatch, words))
        }
        if len(readings) == 1:
            fields = Fields.from_joined(readings.pop().encode())
            return fields, fields.floats()
        if _POINT_STYLE.fullmatch(first) or _COMMA_STYLE.fullmatch(first):
            cause = f"{what} {quoted(first)} is ambiguous; use a decimal point and no thousands separator"
            raise self.error(faulty[0], cause)
        return self, values

    def vertices(self, n: int, first: int = 1) -> Ints:
        """The fields as numbers of n vertices, shifted so that `first` becomes 0."""
        values = self.floats()
        valid = (values >= first) & (values < n + first) & (values == np.floor(values))
        for position in np.flatnonzero(~valid).tolist():
            word = self.word(position)
            if not values[position].is_integer():
                raise self.error(position, f"{quoted(word)} is not a vertex number")
            known = f"the vertices are {first} to {n + first - 1}" if n else "there are no vertices"
            raise self.error(position, f"vertex {word[:40]} is out of range: {known}")
        return (values - first).astype(np.int32)


def _float(word: bytes) -> float:
    try:
        return float(word.replace(b"_", b"?"))  # Python would read 1_0 as 10
    except ValueError:
        return math.nan if (number := to_number(word.decode())) is None else number
