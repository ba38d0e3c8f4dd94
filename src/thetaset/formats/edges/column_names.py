"""What the usual names of an edge list's columns mean."""

import re
from collections.abc import Sequence
from itertools import combinations

Pair = tuple[int, int]  # of columns, from 0

_NOUN = "(?:node|vertex|user|id|name|label|index)*"
_SOURCE_AND_TARGET = (
    ("source|src|from", "target|tgt|trg|dst|dest|destination|to"),
    ("von|quelle|origen|origine|origem|de|da|van", "nach|ziel|destino|destination|cible|para|à|a|naar"),
)
_OTHER_ENDS = (
    "source|start|tail|origin|parent|left|first",
    "sink|end|head|dest|destination|child|right|second",
)
_MARKS = re.compile("1 2|0 1|a b|i j|u v|x y|row col|row column|source target|from to|src dst")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+")
_THINGS = re.compile(
    "(node|vertex|vertice|knoten|sommet|noeud|nodo|[fi]?id|name|label|item|user|person|friend|follower|followee"
    "|neighbou?r|sender|receiver|recipient|gene|protein|course|exam|class|task|job|team|player|author|city"
    "|country|station|conflict|subject|object|source|target|from|to|with|col|column|edge)s?"
)
_DATA = re.compile(
    "(edge|row)?(|id|index|no|nr|number|key|weight|w|value|cost|score|count|length|distance|capacity"
    r"|time|timestamp|date|year|type|label|relation|predicate|interaction|unnamed\d*)"
)
PLACEHOLDER = re.compile(r"(v|x|var|col|column|field)?\d*")  # as R and others call columns without a name


def plain(name: str) -> str:
    """A name in lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]", "", name.lower())


def named_ends(names: Sequence[str]) -> Pair | None:
    """The first columns with names such as source and target, or parent and child."""
    return next(filter(None, (_matching(names, ends) for ends in (*_SOURCE_AND_TARGET, _OTHER_ENDS))), None)


def are_source_and_target(names: Sequence[str], pair: Pair) -> bool:
    """Whether two names can mean nothing but the ends of an edge."""
    return any(_matching([names[at] for at in pair], ends) for ends in _SOURCE_AND_TARGET)


def candidate_pairs(names: Sequence[str]) -> list[Pair]:
    """The pairs called source and target, or else those with matching names other than score1 or V1."""
    pairs = named_pairs(names)
    if evident := [pair for pair in pairs if are_source_and_target(names, pair)]:
        return evident
    if all(PLACEHOLDER.fullmatch(name.lower()) for name in names):
        return []
    stems = {pair: re.sub(r"[ _.-]?.$", "", names[pair[0]]) for pair in pairs}  # without the 1 or A
    return [pair for pair, stem in stems.items() if not (stem and names_data(stem)) or names_a_thing(stem)]


def _matching(names: Sequence[str], ends: tuple[str, str]) -> Pair | None:
    sources, targets = (
        [at for at, name in enumerate(names) if re.fullmatch(f"{_NOUN}(?:{end}){_NOUN}", plain(name))]
        for end in ends
    )
    return (sources[0], targets[0]) if sources and targets else None


def named_pairs(names: Sequence[str]) -> list[Pair]:
    """The pairs of columns whose names belong together, from left to right. No column is in two.

    >>> named_pairs(["CHR_A", "SNP_A", "CHR_B", "SNP_B", "R2"]), named_pairs(["source", "to", "from"])
    ([(0, 2), (1, 3)], [(2, 1)])
    """
    words = [[word.lower() for word in _WORD.findall(name)] for name in names]
    pairs: list[Pair] = []
    free = list(names)
    for left, right in combinations(range(len(names)), 2):
        if free[left] and free[right] and _differ_by_a_mark(words[left], words[right]):
            pairs.append((right, left) if named_ends([free[left], free[right]]) == (1, 0) else (left, right))
            free[left] = free[right] = ""
    return sorted([*pairs, *filter(None, [named_ends(free)])], key=min)


def _differ_by_a_mark(one: list[str], other: list[str]) -> bool:
    if len(one) != len(other) or "".join(one).isdigit():
        return False
    marks = [(left, right) for left, right in zip(one, other, strict=True) if left != right]
    if not marks:
        return names_a_thing(" ".join(one))
    orders = [marks[0], marks[0][::-1]] if len(one) > 1 or len(one[0]) > 1 else marks  # 'b a' is an edge
    return len(marks) == 1 and any(_MARKS.fullmatch(" ".join(order)) for order in orders)


def names_a_thing(name: str) -> bool:
    """Whether a name holds a word that is usual for a column of vertices."""
    return any(_THINGS.fullmatch(word.lower()) for word in _WORD.findall(name))


def names_data(name: str) -> bool:
    """Whether a name is usual for a column that describes the edge, or numbers the row."""
    return bool(_DATA.fullmatch(plain(name)))
