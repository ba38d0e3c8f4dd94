"""Vertex labels from text. Numbers stay numbers; different spellings such as 007 and 7 stay different."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from thetaset.errors import InputError
from thetaset.formats.text.fields import Fields
from thetaset.graph import Graph
from thetaset.runtime.arrays import Ints

_INTEGER = re.compile(r"(0|-?[1-9][0-9]{0,99})(\.0+)?")
_SCIENTIFIC = re.compile(r"-?[0-9](\.[0-9]+)?[eE][-+][0-9]{2}")  # as numpy.savetxt and R write integers
_DECIMAL = re.compile(r"-?[0-9]+\.[0-9]+")


def to_label(word: str) -> Hashable:
    """The number that a word spells in the usual way, or else the word.

    >>> [to_label(word) for word in ["7", "7.0", "-3", "1.5", "007", "1.50", "x"]]
    [7, 7, -3, 1.5, '007', '1.50', 'x']
    """
    if word[:1].isalpha():
        return word
    if integer := _INTEGER.fullmatch(word):
        return int(integer[1])
    if _SCIENTIFIC.fullmatch(word) and abs(number := float(word)) < 2**53 and number.is_integer():
        return int(number)
    if _DECIMAL.fullmatch(word) and repr(float(word)) == word:
        return float(word)
    return word


def written_labels(graph: Graph) -> list[str]:
    """The labels as text, if that keeps them apart."""
    names = [str(label) for label in graph.labels]
    if not isinstance(graph.labels, range) and len(set(map(to_label, names))) < graph.n:
        raise InputError("two labels are written alike; use a format that numbers the vertices")
    return names


def number_vertices(names: Fields) -> tuple[Sequence[Hashable], Ints]:
    """The different labels, and the vertex of each field. Integers are sorted; others keep their order."""
    values = names.digits()
    padded = (names.initials() == ord("0")) & (names.ends - names.starts > 1)
    if len(values) and values.min() >= 0 and not padded.any():
        distinct, vertices = np.unique(values, return_inverse=True)
        consecutive = range(distinct[0], distinct[-1] + 1)
        return consecutive if len(consecutive) == len(distinct) else distinct.tolist(), vertices.astype(
            np.int32
        )
    words, spellings = names.numbered()
    label_of = {word: to_label(word) for word in words}
    for word in words:
        if word.endswith(".000") and word[:-4] in label_of:
            cause = f"{word!r} may be {word[:-4]} or {word[:-4]}000"
            raise names.error_at(word, f"{cause}; write labels without a thousands separator")
    labels: Sequence[Hashable] = list(dict.fromkeys(label_of.values()))
    if len(integers := [label for label in labels if isinstance(label, int)]) == len(labels):
        labels = sorted(integers)
    position = {label: vertex for vertex, label in enumerate(labels)}
    return labels, np.array([position[label] for label in label_of.values()], dtype=np.int32)[spellings]
