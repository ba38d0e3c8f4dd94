"""A text as rows of fields. Splitting takes a few passes over arrays, whatever the number of lines."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from thetaset.formats.listing import FormatError, quoted
from thetaset.formats.text.decoding import line_at
from thetaset.formats.text.delimiters import find_delimiter
from thetaset.formats.text.fields import Fields, is_number, to_count
from thetaset.formats.text.notations import plain_notation
from thetaset.runtime.arrays import Bools, Ints

MAX_TITLE_ROWS = 8
_BLOCK = 2**22
_SAMPLE_FIELDS = 64
_STAND_INS = bytes(range(0xF8, 0xFF))  # UTF-8 has no such bytes, nor _NOTHING
_NOTHING = b"\xff"
_REMARK = re.compile(rb"(?<=\S)[ \t]+#(?!\S).*")
_DELIMITED_REMARK = re.compile(rb"(?<=\S)(?:(?<=\d)|(?![ \t]+# \d))[ \t]+#(?!\S).*")  # not 'Room # 2'


@dataclass(frozen=True)
class Table:
    """Row r is line `lines[r]` of the text, and holds the `widths[r]` fields from `first[r]` on.

    Lines of comment are no rows. They are in `comments`, each with its sign.
    """

    fields: Fields
    first: Ints
    widths: Ints
    lines: Ints
    comments: Fields
    delimited: bool

    def __len__(self) -> int:
        return len(self.first)

    def __getitem__(self, rows: Any) -> Table:
        if isinstance(rows, np.ndarray) and rows.dtype == bool and rows.all():
            return self  # a copy would take as much memory as the text
        return replace(self, first=self.first[rows], widths=self.widths[rows], lines=self.lines[rows])

    def comments_above(self) -> list[str]:
        """The lines of comment before the first row, which must not be blank."""
        start = self.fields.starts[self.first[0]] if len(self) else len(self.fields.text)
        return self.comments[self.comments.starts < start].words()

    def row_fields(self, row: int) -> Fields:
        """The fields of one row."""
        return self.fields[self.first[row] : self.first[row] + self.widths[row]]

    def row(self, row: int) -> list[str]:
        """The words of one row, or the first 64 of a longer one."""
        return self.row_fields(row)[:_SAMPLE_FIELDS].words()

    def column(self, column: int) -> Fields:
        """One field of every row. All rows must be wide enough."""
        return self.fields[self.first + column]

    def pairs(self, left: int = 0, right: int = 1) -> Fields:
        """Two fields of every row, row after row."""
        return self.fields[np.column_stack([self.first + left, self.first + right]).ravel()]

    def padded(self, *columns: int) -> Fields:
        """Some fields of every row, row after row. They are empty where a row is too short."""
        present = (self.widths[:, None] > columns).ravel()
        fields = self.fields[(self.first[:, None] + columns).ravel() * present]
        return replace(fields, ends=np.where(present, fields.ends, fields.starts))

    def cells(self) -> Fields:
        """All fields, row after row."""
        offsets = self.first - (np.cumsum(self.widths, dtype=np.int32) - self.widths)
        return self.fields[np.repeat(offsets, self.widths) + np.arange(self.widths.sum(), dtype=np.int32)]

    def widths_without_remarks(self, used: int) -> Ints:
        """The number of fields in each row, less networkx's {…} or a comment after the first `used` ones."""
        remark = self.widths > used
        remark[remark] = np.isin(self[remark].column(used).initials(), list(b"{#%"))
        return np.where(remark, used, self.widths)

    def without_columns(self, count: int) -> Table:
        """The table without the first fields of each row."""
        return replace(self, first=self.first + count, widths=np.maximum(self.widths - count, 0))

    def filled(self) -> Table:
        """The rows that are not blank."""
        return self[self.widths > 0]

    def split_at(self, starts: Ints) -> list[Table]:
        """The parts that start at these rows."""
        return [self[start:end] for start, end in pairwise([*starts, len(self)])]

    def block_starts(self) -> Ints:
        """The rows that do not follow another directly, as after a blank line or a comment."""
        return np.flatnonzero(np.diff(self.lines, prepend=-1) > 1)

    def is_delimited_or_tabbed(self) -> bool:
        """Whether a delimiter or a tab, and not just a space, ends the first field. A second must follow."""
        fields = self.row_fields(0)
        return self.delimited or b"\t" in fields.text[fields.ends[0] : fields.starts[1]]

    def is_numeric(self, row: int) -> bool:
        """Whether a row starts with nothing but numbers."""
        return all(map(is_number, self.row(row)))

    def counts(self) -> list[int]:
        """The fields of a header, if all are nonnegative integers; else none."""
        words = self.cells()[:_SAMPLE_FIELDS].words()
        counts = [count for count in map(to_count, words) if count is not None]
        return counts if len(counts) == len(words) else []

    def after_title(self) -> Table:
        """The rows from the first one of numbers on, if at most a title comes before it; else none."""
        for row in np.flatnonzero(self.widths)[: MAX_TITLE_ROWS + 1]:
            if self.is_numeric(row):
                return self[row:]
        return self[:0]

    def error(self, row: int, cause: str) -> FormatError:
        """An error on the line of a row."""
        return FormatError(cause, int(self.lines[row]))

    def require(self, valid: Bools, expected: str, advice: str = "") -> None:
        """Refuse the first row that is not valid."""
        if not valid.all():
            row = int(valid.argmin())
            last = self.first[row] + self.widths[row] == len(self.fields)
            hint = "; is the file cut off?" if last and not self.fields.text.endswith(b"\n") else advice
            raise self.error(row, f"expected {expected}, not {quoted(' '.join(self.row(row)))}{hint}")


def read_table(text: bytes, comments: bytes = b"#%") -> Table:
    """Split clean text at its own delimiter. Blank rows stay; rows that start with a comment sign go."""
    delimiter, text = find_delimiter(plain_notation(text), comments)
    if b'"' not in text:
        return split_table(text, delimiter, comments)
    special = b" \t" + delimiter + comments
    stand_ins = _STAND_INS[: len(special)]
    hiding = bytes.maketrans(special + b"\n", stand_ins + stand_ins[:1])
    table = split_table(_unquoted(text, delimiter, comments, hiding), delimiter, comments)
    fields = table.fields
    text = fields.text.translate(bytes.maketrans(stand_ins + _NOTHING, special + b" "))
    starts = np.minimum(fields.starts + (fields.initials() == ord(_NOTHING)), fields.ends)
    return replace(table, fields=Fields(text, starts, fields.ends))


def _unquoted(text: bytes, delimiter: bytes, comments: bytes, hiding: bytes) -> bytes:
    """Remove CSV's quotes, and translate what they held so that it is not split.

    A stray quotation mark would swallow the lines after it, so a field of several must end at its quote.
    """
    gap = re.escape(delimiter) or rb" \t"
    comment = rb'^[ \t]*[%b].*|[ \t]#[ \t][^"\n]*$' % re.escape(comments)
    content = rb'(?:[^"\n]|"")*+(?=")|(?:[^"]|"")*+(?="[ \t]*(?:[%b]|$))' % gap

    def unquoted(found: re.Match[bytes]) -> bytes:
        if found["opening"] is None:
            return found[0]
        if found["content"] is None:
            raise FormatError("a quotation mark is not closed", line_at(text, found.start()))
        field = found["content"].replace(b'""', b'"').strip().translate(hiding)
        return found["opening"] + (field if field or delimiter else _NOTHING)

    quoted_field = rb'(?<![^\n%b])(?P<opening> *)"(?:(?P<content>%b)")?' % (gap, content)
    return re.sub(comment + b"|" + quoted_field, unquoted, text, flags=re.MULTILINE)


def split_table(text: bytes, delimiter: bytes, comments: bytes) -> Table:
    """Split at a delimiter, or at white space if it is empty. A # between spaces ends a row."""
    if b" #" in text or b"\t#" in text:
        text = (_DELIMITED_REMARK if delimiter else _REMARK).sub(b"", text)
    codes = np.frombuffer(text, np.uint8)
    inside = np.zeros(len(codes) + 2, dtype=bool)
    np.greater(codes, ord(" "), out=inside[1:-1])
    if delimiter:
        inside[1:-1] &= codes != ord(delimiter)
    bounds = _positions(inside[1:] != inside[:-1])
    del inside
    words = Fields(text, bounds[::2], bounds[1::2])
    breaks = np.concatenate([[-1], _positions(codes == ord("\n")), [len(codes)]], dtype=np.int32)
    first = np.searchsorted(words.starts, breaks).astype(np.int32)
    first, widths, lines = first[:-1], np.diff(first), np.arange(1, len(breaks), dtype=np.int32)
    commented = widths > 0
    commented[commented] = np.isin(words[first[commented]].initials(), list(comments))
    remarks = Fields(text, words.starts[first[commented]], breaks[1:][commented])
    table = Table(words, first, widths, lines, remarks, bool(delimiter))[~commented]
    return _joined_between_delimiters(table, delimiter) if delimiter else table


def _positions(mask: Bools) -> Ints:
    blocks = range(0, len(mask), _BLOCK)
    found = [(np.flatnonzero(mask[start : start + _BLOCK]) + start).astype(np.int32) for start in blocks]
    return np.concatenate(found) if found else np.empty(0, dtype=np.int32)


def _joined_between_delimiters(table: Table, delimiter: bytes) -> Table:
    """Make one field of the words between two delimiters. Empty fields at the end of a row are dropped."""
    words = table.fields
    codes = np.frombuffer(words.text, np.uint8)
    cuts = _positions((codes == ord(delimiter)) | (codes == ord("\n")))
    field_of = np.searchsorted(cuts, words.starts).astype(np.int32)
    starts = np.concatenate([cuts, [len(codes)]], dtype=np.int32)
    ends = starts.copy()
    line_first = np.concatenate([[0], np.flatnonzero(codes[cuts] == ord("\n")) + 1], dtype=np.int32)
    first, widths = line_first[table.lines - 1], np.zeros_like(table.widths)
    filled = table.widths > 0
    last_word = (table.first + table.widths - 1)[filled]
    widths[filled] = field_of[last_word] + 1 - first[filled]
    opens, closes = np.diff(field_of, prepend=-1) != 0, np.diff(field_of, append=-1) != 0
    starts[field_of[opens]], ends[field_of[closes]] = words.starts[opens], words.ends[closes]
    empty_columns = int((field_of[table.first[filled]] - first[filled]).min()) if filled.any() else 0
    joined = replace(table, fields=Fields(words.text, starts, ends), first=first, widths=widths)
    return joined.without_columns(empty_columns)
