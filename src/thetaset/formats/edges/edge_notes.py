"""Signs that an edge list does not mean what it seems to: stray labels, gaps, and what its comments say."""

import re
from collections.abc import Iterator

from thetaset.formats.listing import Listing, count_edges, counted, quoted
from thetaset.formats.text.fields import MISSING, Fields

_SNAP_SIZES = re.compile(r"(?im)^[#%] *nodes: *\d+,?\s+edges: *(\d{1,12})")
_ORDER = re.compile(  # in words, or as KONECT's and Network Repository's line of three sizes
    r"(?im)\b(?:n|nodes|vertices|order) *[:=]+ *(\d{1,12})|\b(\d{1,12}) (?:nodes|vertices)"
    r"|^% \d+ (\d{1,12}) \3$|^% (\d{1,12}) \4 \d+$"
)
_ERROR_CELL = re.compile(r"#(?:N/A\b|DIV/0!|REF!|VALUE!|NAME\?|NUM!|NULL!)")
_MOST_STRAYS = 2
_LARGEST_SHARE_OF_GAPS = 0.1


def label_notes(listing: Listing, cells: Fields) -> Iterator[str]:
    """Point out 7 beside 007, Ann beside ANN, and a word among numbers. Refuse NA among numbers."""
    words, spelt = listing.words(), dict[str, object]()
    for label in listing.labels if words else ():
        loosely = " ".join(str(label).casefold().replace("’", "'").replace("–", "-").split())
        key = loosely.lstrip("+0") if loosely.lstrip("+").isdigit() else loosely
        if (other := spelt.setdefault(key, label)) != label and (len(key) > 2 or key.isdigit() or not key):
            yield f"read {other!r:.40} and {label!r:.40} as different vertices"
            return
    if len(words) <= _MOST_STRAYS and len(listing.labels) > 2 * len(words):
        for word in words:
            missing = cells.error_at(word, f"{quoted(word)} is a missing value, where the others are numbers")
            if len(word) > 1 and word.lower() in MISSING:
                raise missing
            yield f"read {quoted(word)} on line {missing.line} as a vertex, though the others are numbers"


def comment_notes(listing: Listing, cells: Fields, comments: Fields, above: int) -> Iterator[str]:
    """Point out a comment that may be an edge, of a label such as #tag. The first `above` precede the table.

    Refuse a spreadsheet's error in place of a label. First on a line, it would pass for a comment.
    """
    tags, lines = [word for word in listing.words() if word[0] in "#%"], comments.words()
    for place, words in ((comments, lines), (cells, tags)):
        for found in filter(None, map(_ERROR_CELL.match, words)):
            raise place.error_at(found.string, f"{quoted(found[0])} is a spreadsheet's error, not a label")
    doubtful = (at for at in range(0 if tags else above, len(lines)) if re.match(r".\w", lines[at]))
    if (at := next(doubtful, None)) is not None and listing.words():
        yield f"skipped line {comments.line(at)} as a comment; quote any label that starts with # or %"


def declared_order(head: str) -> int:
    """The number of vertices that a title or a comment states, or else 0."""
    found = _ORDER.search(head)
    return int("".join(found.groups(""))) if found else 0


def size_notes(listing: Listing, head: str) -> Iterator[str]:
    """Compare with the sizes stated before the edges, or else look for a few numbers that were left out."""
    labels, pairs, sizes, n = listing.labels, listing.pairs, _SNAP_SIZES.search(head), declared_order(head)
    if sizes and len(pairs) < (m := int(sizes[1])) != 2 * count_edges(pairs):
        yield f"a comment declares {counted(m, 'edge')}, but the file has {len(pairs):,}; is it cut off?"
    elif len(labels) < n:
        yield f"a comment declares {n:,} vertices, but only the {len(labels):,} that are listed were read"
    elif not n and labels and labels[0] in (0, 1) and all(isinstance(label, int) for label in labels):
        gaps = int(str(labels[-1])) - int(str(labels[0])) + 1 - len(labels)
        if 0 < gaps <= _LARGEST_SHARE_OF_GAPS * len(labels):
            yield (
                f"left out {counted(gaps, 'number')} between {labels[0]} and {labels[-1]} that no line "
                "names; an isolated vertex needs a line of its own"
            )
