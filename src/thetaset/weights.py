"""Vertex weights, exactly as the user wrote them.

A graph holds its weights as an array of floats, and beside it the `unrounded` values of those that a
float may not state. Every other weight is the `float_value` of its float.
"""

from __future__ import annotations

import math
import sys
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import cached_property
from numbers import Rational
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thetaset.errors import InputError
from thetaset.runtime.arrays import Floats
from thetaset.runtime.machine import require_memory

Weights: TypeAlias = ArrayLike | Sequence[float | Decimal | Fraction | str]
_Number = TypeVar("_Number", int, Fraction)

EXACT_INTEGERS = 2**53
"""Floats hold every integer below this."""
RELATIVE_GAP = 1e-9
"""With computed floats, a set this close to a valid bound, relative to its weight, counts as optimal."""
LARGEST_TOTAL = 1e300
"""The largest sum of weights that floating-point code is given."""

_LARGEST_FLOAT = int(sys.float_info.max)
"""As an integer, with which a Fraction is compared much faster."""
_SHORT_DIGITS = 15
"""No two decimals of this many significant digits have the same float."""
_ORDINARY_RANGE = 1e8
"""The largest ratio of two computed floats for which `RELATIVE_GAP` is small beside the lighter one."""
_EXACT_POWERS = 22
"""The largest power of ten that is a float."""
_MAX_DIGITS = 2000
"""The most digits on either side of a decimal point, since a text as short as 1e999999999 fills memory."""
_UNPRINTABLE = 10**4300
"""From here on, Python refuses to write an integer in decimal."""
_LONG_BITS = 4000
"""With a common denominator of more bits, sums of weights are taken without their counts."""


class Units:
    """Weights as whole multiples of their greatest common divisor: weight[v] = counts[v] · unit.

    The weights 1/1, …, 1/n have counts of 1.44 n bits each. So `counts` is computed only when it is asked
    for, and `size` says beforehand how many bytes it takes.

    >>> units = Units(np.array([0.2, 0.6, 1.0]), {})
    >>> units.counts.tolist(), units.unit, units.total([0, 2])
    ([1, 3, 5], Fraction(1, 5), Fraction(6, 5))
    """

    def __init__(self, floats: Floats, unrounded: Mapping[int, Fraction]) -> None:
        self._ratios: list[tuple[int, int]] = []
        """The distinct weights in lowest terms, unless all are short decimals."""
        self._indices: NDArray[Any]
        """For each vertex, its place in `_ratios`, or else the numerator of its decimal."""
        if not unrounded and (decimal := _decimal_counts(floats)):
            self._indices, denominator = decimal
            divisor = int(np.gcd.reduce(self._indices, initial=0))
            self.size = floats.nbytes
        else:
            stated = floats.copy()
            stated[list(unrounded)] = 0
            distinct, self._indices = np.unique(stated, return_inverse=True)
            self._indices[list(unrounded)] = len(distinct) + np.arange(len(unrounded))
            self._ratios = [
                *map(_ratio, distinct.tolist()),
                *map(Fraction.as_integer_ratio, unrounded.values()),
            ]
            numerators, denominators = zip(*self._ratios, strict=True)
            # The gcd of fractions in lowest terms is that of the numerators over the denominators' lcm.
            # Their sum changes nothing, but mostly brings the gcd down to a short number at once.
            divisor = math.gcd(sum(numerators), *numerators)
            denominator = _in_pairs(math.lcm, sorted(set(denominators)))
            self.size = len(floats) * (max(map(int.bit_length, numerators)) + denominator.bit_length()) // 8
        self._divisor = divisor or 1
        self.unit = Fraction(self._divisor, denominator)

    @cached_property
    def counts(self) -> NDArray[Any]:
        """Of the type int64 if their absolute values add up to less than 2⁵³, and else Python integers."""
        if self._ratios:
            require_memory(2 * self.size, "writing the weights over their common denominator")
            common = self.unit.denominator
            distinct = [above // self._divisor * (common // below) for above, below in self._ratios]
            counts = compact(np.array(distinct, dtype=object)[self._indices])
        else:
            counts = compact(self._indices // self._divisor)
        counts.setflags(write=False)
        return counts

    def total(self, vertices: ArrayLike) -> Fraction:
        """The sum of these vertices' weights."""
        chosen = np.asarray(vertices, dtype=np.int64)
        if self.unit.denominator.bit_length() <= _LONG_BITS:
            return int(self.counts[chosen].sum()) * self.unit
        numerators = Counter[int]()
        for above, below in map(self._ratios.__getitem__, self._indices[chosen].tolist()):
            numerators[below] += above
        terms = [Fraction(above, below) for below, above in sorted(numerators.items())]
        return _in_pairs(Fraction.__add__, terms or [Fraction(0)])

    def values(self) -> list[int | Fraction]:
        """The weights. They are of the type int if all are integers."""
        if self.unit.denominator == 1:
            return [count * self.unit.numerator for count in self.counts.tolist()]
        if self._ratios:
            return [Fraction(*self._ratios[index]) for index in self._indices.tolist()]
        return [count * self.unit for count in self.counts.tolist()]


def _in_pairs(combine: Callable[[_Number, _Number], _Number], numbers: list[_Number]) -> _Number:
    """Reduce along a balanced tree, so that only the last few steps have long operands."""
    while len(numbers) > 1:
        odd_one = numbers[-1:] if len(numbers) % 2 else []
        numbers = list(map(combine, numbers[::2], numbers[1::2])) + odd_one
    return numbers[0]


def float_value(number: float) -> Fraction:
    """The number that a float stands for: its decimal if that is short, and else its binary value.

    >>> float_value(0.1), float_value(2.0**-70) == Fraction(1, 2**70)
    (Fraction(1, 10), True)
    """
    return Fraction(*_ratio(float(number)))


def exact_number(value: Any) -> Fraction:
    """The value of an integer, float, Decimal or Fraction, or of a text such as "1e20" or "1/3".

    Raises ValueError or TypeError for anything else, and for a number that is not finite.
    """
    if type(value) is int:  # the usual case, which this makes several times faster
        return Fraction(value)
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, bytes):
        value = value.decode()
    if not isinstance(value, str | Decimal):
        if not math.isfinite(value):
            raise ValueError("weights must be finite")
        return float_value(value)
    try:
        if isinstance(value, str) and "/" in value:
            return Fraction(value)
        decimal = Decimal(value)
    except (InvalidOperation, ZeroDivisionError, ValueError):
        raise ValueError("weights must be numbers") from None
    if not decimal.is_finite():
        raise ValueError("weights must be finite")
    if decimal and max(decimal.adjusted(), -int(decimal.as_tuple().exponent)) > _MAX_DIGITS:
        raise ValueError(f"weights have at most {_MAX_DIGITS} digits on either side of the point")
    return Fraction(decimal) if decimal else Fraction(0)


def exact_text(value: Fraction | int) -> str:
    """A number in full: as a decimal if it has one, and else as a quotient.

    >>> exact_text(10**20 + Fraction(8, 5)), exact_text(Fraction(1, 3))
    ('100000000000000000001.6', '1/3')
    """
    places = value.denominator.bit_length()  # at least the number of its factors 2, and of its factors 5
    scaled, remainder = divmod(value.numerator * 10**places, value.denominator)
    if remainder:  # Decimal prints integers of any length, which str does not
        return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}"
    sign, digits, _ = Decimal(scaled).as_tuple()
    return f"{Decimal((sign, digits, -places)):f}".rstrip("0").removesuffix(".")


def float_above(value: Fraction | float) -> float:
    """The least float that is not below the value."""
    if not -_LARGEST_FLOAT <= value <= _LARGEST_FLOAT:
        return math.inf if value > 0 else -sys.float_info.max
    nearest = float(value)
    return nearest if nearest >= value else math.nextafter(nearest, math.inf)


def float_below(value: Fraction | float) -> float:
    """The largest float that is not above the value."""
    return 0.0 - float_above(-value)


def read_weights(weights: Weights, labels: Sequence[Hashable]) -> tuple[Floats, dict[int, Fraction]]:
    """Check one weight for each label. Returns their floats, and the unrounded values that must be kept."""
    # numpy would make floats of a list's large integers, and text of the floats that stand beside text.
    given = np.array(weights, dtype=object if isinstance(weights, list | tuple) else None)
    if given.shape != (len(labels),):
        raise InputError(f"{given.size} weights for {len(labels)} vertices")
    floats, doubtful = _plain_floats(given)
    unrounded: dict[int, Fraction] = {}
    printed: dict[int, str] = {}
    for vertex, value in zip(doubtful.tolist(), given[doubtful].tolist(), strict=True):
        try:
            if isinstance(value, str) and _is_printed_float(value):
                floats[vertex], printed[vertex] = float(value), value
            else:
                exact = exact_number(value)
                floats[vertex] = nearest = _nearest_float(exact)
                if not isinstance(value, float | np.floating) and not _states(nearest, exact):
                    unrounded[vertex] = exact
        except (TypeError, ValueError) as error:
            cause = "weights must be numbers" if isinstance(error, TypeError) else error
            raise InputError(f"vertex {labels[vertex]!r} has weight {value!r:.60}; {cause}") from error
    if printed and (unrounded or not _has_ordinary_range(floats)):
        unrounded |= {vertex: exact_number(text) for vertex, text in printed.items()}
    with np.errstate(over="ignore"):
        if not np.abs(floats).sum() < LARGEST_TOTAL:
            _clip(floats, unrounded)
    return floats, unrounded


def corrections(floats: Floats, unrounded: Mapping[int, Fraction]) -> str:
    """A text that lists the weights which differ from the value of their float. It is empty if none does."""
    vertices = sorted(unrounded)
    ratios = (unrounded[vertex].as_integer_ratio() for vertex in vertices)
    return "".join(
        f"{vertex}:{_digits(ratio[0])}/{_digits(ratio[1])};"
        for vertex, ratio, number in zip(vertices, ratios, floats[vertices].tolist(), strict=True)
        if ratio != _ratio(number)
    )


def _digits(number: int) -> str:
    return str(number) if abs(number) < _UNPRINTABLE else hex(number)


def are_computed(floats: Floats, unrounded: Mapping[int, Fraction]) -> bool:
    """Whether the positive weights are computed floats of ordinary range, and not numbers to take exactly."""
    if any(value.numerator > 0 for value in unrounded.values()) or not _has_ordinary_range(floats):
        return False
    rounded = floats[(floats > 0) & ((floats != np.floor(floats)) | (floats >= EXACT_INTEGERS))]
    return _decimal_counts(rounded) is None and not all(map(_is_short, np.unique(rounded)))


def compact(counts: NDArray[Any]) -> NDArray[Any]:
    """Integers as int64 if their absolute values add up to less than 2⁵³, and else as Python integers."""
    total = np.abs(counts).sum(dtype=object if counts.dtype == object else float)
    return counts.astype(np.int64 if total < EXACT_INTEGERS else object, copy=False)


def weight_texts(floats: Floats, unrounded: Mapping[int, Fraction]) -> list[str]:
    """A text for each weight, such that `read_weights` makes the same weights of them."""
    printing_is_safe = (
        not unrounded and _has_ordinary_range(floats) and np.all(np.abs(floats) < EXACT_INTEGERS)
    )
    texts = []
    for vertex, number in enumerate(floats.tolist()):
        whole = number.is_integer()
        if vertex in unrounded:
            text = exact_text(unrounded[vertex])
            texts.append(text + "0" if _is_printed_float(text) else text)
        elif whole and abs(number) < EXACT_INTEGERS:
            texts.append(str(int(number)))
        elif (printing_is_safe and not whole) or _is_short(number):
            texts.append(repr(number))
        else:
            texts.append(exact_text(Fraction(number)))
    return texts


def _plain_floats(given: NDArray[Any]) -> tuple[Floats, NDArray[np.intp]]:
    """The floats of the weights that are plainly right as floats, and the positions of the others."""
    if given.dtype == object:
        plain = np.fromiter(map(_is_plain, given), bool, len(given))
    elif given.dtype.kind in "iu":
        plain = np.abs(given.astype(float)) < EXACT_INTEGERS
    else:
        plain = np.full(len(given), given.dtype.kind in "fb")
    floats = np.zeros(len(given))
    if plain.any():
        floats[plain] = given[plain]
    return floats, np.flatnonzero(~plain | ~np.isfinite(floats))


def _is_plain(value: object) -> bool:
    if isinstance(value, float):
        return True
    return isinstance(value, (int, np.integer)) and -EXACT_INTEGERS < int(value) < EXACT_INTEGERS


def _is_printed_float(text: str) -> bool:
    """Whether a text has just the 16 or 17 digits with which programs print a float that is no integer."""
    try:
        number = float(text)
    except ValueError:
        return False
    if not math.isfinite(number) or number.is_integer() or _is_short(number):
        return False
    return repr(number) == text or Decimal(repr(number)).as_tuple() == Decimal(text).as_tuple()


def _is_short(number: float) -> bool:
    return float(f"{number:.{_SHORT_DIGITS}g}") == number


def _ratio(number: float) -> tuple[int, int]:
    return (Decimal(repr(number)) if _is_short(number) else number).as_integer_ratio()


def _states(number: float, value: Fraction) -> bool:
    """Whether a float can stand in for an exact value without being taken for a computed or rounded one."""
    small = abs(number) < EXACT_INTEGERS
    return small and (number.is_integer() or _is_short(number)) and float_value(number) == value


def _nearest_float(value: Fraction) -> float:
    """The nearest finite float that has the value's sign."""
    numerator, denominator = value.as_integer_ratio()
    try:
        size = abs(numerator) / denominator or (math.ulp(0.0) if numerator else 0.0)
    except OverflowError:
        size = sys.float_info.max
    return -size if numerator < 0 else size


def _has_ordinary_range(floats: Floats) -> bool:
    positive = floats[floats > 0]
    if not len(positive):
        return True
    return bool(positive.min() >= max(positive.max() / _ORDINARY_RANGE, sys.float_info.min))


def _clip(floats: Floats, unrounded: dict[int, Fraction]) -> None:
    """Bring the floats' sum within `LARGEST_TOTAL`, and keep the values of those that this changes."""
    limit = LARGEST_TOTAL / (2 * len(floats))
    for vertex in np.flatnonzero(np.abs(floats) > limit).tolist():
        unrounded.setdefault(vertex, float_value(floats[vertex]))
    np.clip(floats, -limit, limit, out=floats)


def _decimal_counts(floats: Floats) -> tuple[NDArray[Any], int] | None:
    """Integers and a power of ten whose quotients are the weights, if one pass over the array finds them."""
    largest = float(np.abs(floats).max(initial=0))
    if largest < EXACT_INTEGERS and np.all(floats == np.floor(floats)):
        return floats.astype(np.int64), 1
    if largest >= 10**_SHORT_DIGITS:
        return None
    power = 10 ** min(_SHORT_DIGITS - 1 - Decimal(largest).adjusted(), _EXACT_POWERS)
    counts = np.rint(floats * float(power))
    # Division rounds correctly, so equality shows that each float is that of the short decimal count / power.
    return (counts.astype(np.int64), power) if np.all(counts / float(power) == floats) else None
