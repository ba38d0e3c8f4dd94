"""What separates the fields of a table: the first of ; tab , | that most lines have, or else white space."""

import re

from thetaset.formats.text.notations import first_lines, without_padding

_SAMPLE_BYTES = 2**18
_SAMPLE_LINES = 100
_DECLARATION = re.compile(rb'"?sep=(.)"?[ \t]*(?=\n)', re.IGNORECASE)  # Excel's first line
_QUOTED = re.compile(rb'"[^"]*"')
_TAIL = re.compile(rb"\s(\{|#(?!\d)).*")  # networkx's edge data, or a comment
_NUMBERS = re.compile(rb"[-+.,\deE\s]*")
_SPACED_WITH_DECIMAL_COMMA = re.compile(rb"([^\s,]+\s+)+[-+]?\d+,\d+(\s.*)?")


def find_delimiter(text: bytes, comments: bytes) -> tuple[bytes, bytes]:
    """The delimiter (empty for white space), and the text that is to be split."""
    if declared := _DECLARATION.match(text):
        return declared[1].strip(b" "), text[declared.end() :]
    if b"//" in text[:_SAMPLE_BYTES]:
        text = re.sub(rb"(?m)^//", b"#", text)
    sample = first_lines(text, _SAMPLE_BYTES, comments)[:_SAMPLE_LINES]
    lines = [_TAIL.sub(b"", _QUOTED.sub(b"q", line[:1000])) for line in sample]
    inner = [line.strip(b" \t,;") for line in lines]
    several = sum(bool(re.search(rb"[\s,;|]", line)) for line in lines)  # a lone label tells nothing
    for delimiter in (b";", b"\t", b",", b"|"):
        using = [line for line in inner if delimiter in line]
        padded = [line for line in lines if delimiter in line]
        if using and 2 * len(padded) >= several and not _is_incidental(delimiter, using):
            spaced = any(b" " in line for line in using) and not _NUMBERS.fullmatch(using[-1])
            if delimiter != b"\t" or spaced or _has_empty_cells(text, lines):
                return delimiter, text
            if len({line.count(b"\t") for line in lines}) == 1:
                break  # splitting at white space is faster, and gives the same fields
    if any(line.rstrip().endswith((b",", b";")) for line in lines):
        text = without_padding(text)
    return b"", text


def _has_empty_cells(text: bytes, lines: list[bytes]) -> bool:
    """Whether tabs keep an empty cell's place, rather than align or indent the fields."""
    if lines[0].count(b"\t") < 2 or not (b"\t\t" in text or b"\n\t" in text):
        return False
    rows = [row for row in text[:_SAMPLE_BYTES].split(b"\n")[:-1] if row.strip() and row[:1] not in b"#%"]
    return len({row.count(b"\t") for row in rows}) == 1 and any(b"" not in row.split(b"\t") for row in rows)


def _is_incidental(delimiter: bytes, lines: list[bytes]) -> bool:
    """Whether the character is a decimal comma, or a tab beside another delimiter."""
    if delimiter == b",":
        if all(_NUMBERS.fullmatch(line) and re.search(rb"\d\s+\d", line) for line in lines):
            return True
        spaced = [line for line in lines if _SPACED_WITH_DECIMAL_COMMA.fullmatch(line)]
        numeric = _NUMBERS.fullmatch(lines[-1]) or len(lines[-1].split()) == 3
        return 2 * len(spaced) > len(lines) and bool(numeric)
    beside = sum(bool(re.search(rb"[,;]\s*\t|\t\s*[,;]", line)) for line in lines)
    return delimiter == b"\t" and 2 * beside > len(lines)
