"""Rewriting the ways in which people type pairs and rows, such as (1, 2) or 1-2, as a plain table."""

import re

from thetaset.formats.listing import FormatError

_GROUP = re.compile(rb"[(\[{]([^()\[\]{}]*)[)\]}]")
_TUPLE_LABELS = re.compile(rb"(?m)^[ \t]*(\([^()\n]*\))[ \t]+(\([^()\n]*\))(?=[ \t]*(?:$|\{|[-\d]))")
_JOINED_PAIR = re.compile(
    rb"(?m)^[ \t]*(?:(\d+):(\d+)|(?!\d+[deDE]-\d)([\w\x80-\xff]+)(?:->|--?|<->)([\w\x80-\xff]+))[ \t,;]*$"
)
_ASSIGNED = re.compile(  # a variable of MATLAB, Julia or Python, or numpy's repr
    rb"(?:\s*[#%].*\n)*\s*(?:\w+ *= *)?(?:(?:np\.)?array\()?(\[[^=]*\])(?:, dtype=\w+)?\)?\s*;?\s*"
)
_SINGLE_QUOTED = re.compile(rb"(?m)(?<![^\s,;])'([^'\"\n]+)'(?![^\s,;])")
_QUOTED_LINE = re.compile(rb'(?m)^"((?:[^"\n]|"")*+)"[ \t]*$')
_PADDED_LINE = re.compile(rb"(?m)(?<![,;])[,;]+[ \t]*$")


def plain_notation(text: bytes) -> bytes:
    """The text with one pair or row to a line, and nothing but delimiters and CSV quotes around fields.

    >>> plain_notation(b"[(1, 2), (2, 3)]"), plain_notation(b"1-2\\n2-3"), plain_notation(b"01\\n10")
    (b'1, 2\\n2, 3', b'1 2\\n2 3', b'0 1\\n1 0')
    """
    lines = first_lines(text)
    if not lines:
        return text
    if _TUPLE_LABELS.match(lines[0]):  # as networkx writes a grid
        return _TUPLE_LABELS.sub(rb'"\1" "\2"', text)
    if b"[" in lines[0] and (assigned := _ASSIGNED.fullmatch(text)):
        if not _GROUP.search(assigned[1], 1) and (b"=" in lines[0] or b";" in text):  # rows end at ; or \n
            rows = re.split(rb"[;\n]", re.sub(rb"%.*|\.\.\..*\n", b"", assigned[1][1:-1]))
            return b"\n".join(row for row in rows if row.strip())
        text = lines[0] = assigned[1]
    if lines[0][:1] in b"([{":
        text = _without_brackets(text)
        lines = first_lines(text) or [b""]
    if all(map(_JOINED_PAIR.match, lines[1:] or lines)):
        return _JOINED_PAIR.sub(rb"\1\3 \2\4", text)
    if _SINGLE_QUOTED.match(lines[-1]):
        return _SINGLE_QUOTED.sub(rb'"\1"', text)
    if len(lines[0]) > 1 and not lines[0].strip(b"01") and not text.translate(None, b"01 \t\n"):
        rows = text.split()
        if len(rows) == len(lines[0]) and all(len(row) == len(rows) for row in rows):
            return b"\n".join(row.replace(b"0", b"0 ").replace(b"1", b"1 ")[:-1] for row in rows)
    return text


def without_line_quotes(text: bytes) -> bytes:
    """Undo what a spreadsheet does to a file that it opened as a single column."""
    lines = first_lines(text)
    if lines and all(map(_QUOTED_LINE.match, lines)):
        return _QUOTED_LINE.sub(lambda line: line[1].replace(b'""', b'"'), text)
    return text


def without_padding(text: bytes) -> bytes:
    """Remove the commas and semicolons that end lines whose fields are set off by spaces."""
    return _PADDED_LINE.sub(b"", text)


def first_lines(text: bytes, size: int = 2**12, comments: bytes = b"#%") -> list[bytes]:
    """The lines that start within `size` bytes of the first one, stripped, less blank ones and comments."""
    pattern = re.compile(rb"(?m)^[ \t]*+[^\s%b].*" % re.escape(comments))
    start = first.start() if (first := pattern.search(text)) else len(text)
    end = text.find(b"\n", start + size) + 1 or len(text)
    return [line.strip() for line in pattern.findall(text, start, end)]


def _without_brackets(text: bytes) -> bytes:
    content = re.sub(rb"(?m)^[ \t]*[#%].*", b"", text)
    if sum(map(content.count, b"([{")) > sum(map(content.count, b")]}")):
        raise FormatError("a bracket is never closed; is the file cut off?")
    between = _GROUP.sub(b"*", content)
    if between.translate(None, b"*()[]{},; \t\n") or re.match(rb"\s*\*[,;] *\* *(\n|$)", between):
        return text  # the brackets may be part of labels
    if re.search(rb"[)\]}][\s,]*[(\[{]", between):
        raise FormatError("the file holds several lists; give each graph a file of its own")
    return b"\n".join(row.replace(b"\n", b" ").strip() for row in _GROUP.findall(content))
