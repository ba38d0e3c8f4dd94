"""The table `pairs`, and the finding that it supports. A graph is one observation."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from thetaset.report.cells import Cell, Column, ReportTable, counted, fixed
from thetaset.report.findings.pairs import SECONDS, SIGNIFICANCE, Measure, Pair, pair, sign_test
from thetaset.report.results import Comparison, with_equal_time
from thetaset.report.scores import SAME_BOUND

_WEIGHT = Measure("shortfall", "weight", noise=1e-9, floor=0)
_BOUND = Measure("relative", "bound", noise=SAME_BOUND, floor=0)
_TIME_IF_HEAVIEST = replace(SECONDS, noun="time where both find the best set")
_SENTENCES = {  # the opening, the verb, and the words for better and for worse
    _WEIGHT.noun: ("", "find", "heavier sets", "lighter sets"),
    _BOUND.noun: ("", "give", "tighter bounds", "weaker bounds"),
    SECONDS.noun: ("", "run", "faster", "slower"),
    _TIME_IF_HEAVIEST.noun: ("Where both find the best set, ", "run", "faster", "slower"),
}
_RATIO = (
    "The ratio is the geometric mean of its time over the other's. Graphs on which both take less than "
    f"{SECONDS.least:g} s are left out."
)
_NOTE = (
    "Wins, ties and losses are the first method's, on the graphs that no time limit left undecided. {} The "
    "interval is Student's. p is from the two-sided sign test, with Holm's correction for {}."
)


def pair_statistics(comparison: Comparison) -> pd.DataFrame:
    """A row for each measure and pair of methods. With a baseline, the pairs are those that it is in."""
    rows = []
    for measure, runs in _contests(comparison):
        own = {str(label): each for label, each in runs.groupby("method", sort=False)}
        if measure == _TIME_IF_HEAVIEST:
            own = {label: each[each["best"].groupby(level=0).transform("all")] for label, each in own.items()}
        against = [(label, base) for base in _baseline(comparison, own) for label in own if label != base]
        for first, second in against or itertools.combinations(own, 2):
            compared = pair(own[first], own[second], measure)
            rows.append((measure.noun, first, second, *_summary(compared, len(comparison.graphs))))
    names = ["measure", "method", "against", "wins", "ties", "losses", "left out", "effect", "low", "high"]
    frame = pd.DataFrame(rows, columns=[*names, "p"])
    return frame.assign(p=frame.groupby("measure")["p"].transform(holm))


def _baseline(comparison: Comparison, names: Iterable[str]) -> list[str]:
    """The baseline alone, if it is among these names."""
    return [name for name in names if name.removesuffix(" (claim)") == comparison.baseline]


def _contests(comparison: Comparison) -> Iterator[tuple[Measure, pd.DataFrame]]:
    """Exact methods and solvers compete on time, bounds on value, and others on weight and then on time."""
    runs, bounds = comparison.runs, with_equal_time(comparison.named_bounds())
    yield _BOUND, bounds.assign(relative=100 + bounds["shortfall"], finished=bounds["shortfall"] < np.inf)
    if runs["exact_method"].all():
        yield SECONDS, runs if comparison.methods else comparison.solves
    else:
        yield _WEIGHT, with_equal_time(runs).assign(finished=True)
        yield _TIME_IF_HEAVIEST, runs.assign(finished=runs["finished"] | ~runs["exact_method"])


def _summary(compared: Pair, graphs: int) -> tuple[float, ...]:
    """Wins, ties, losses, graphs left out, the effect with the ends of its interval, and the plain p."""
    wins, losses = int(compared.less.sum()), int(compared.more.sum())
    if compared.measure.column == SECONDS.column:
        effect = tuple(np.exp(_mean_with_interval(compared.ratios.map(np.log))))
    else:
        effect = _mean_with_interval(0 - compared.differences)
    counts = wins, compared.graphs - wins - losses, losses, graphs - compared.graphs
    return *counts, *effect, min(1, 2 * sign_test(max(wins, losses), min(wins, losses)))


def _mean_with_interval(values: Column) -> tuple[float, ...]:
    """Values that do not vary have no interval."""
    mean, error = values.mean(), values.std() / np.sqrt(max(len(values), 1))
    quantile = special.stdtrit(len(values) - 1, 1 - SIGNIFICANCE / 2)
    radius = quantile * error if error > 1e-12 * abs(mean) else np.nan
    return mean, mean - radius, mean + radius


def holm(p: Column) -> Column:
    """Holm's adjusted p-values (Scandinavian Journal of Statistics 6, 1979).

    >>> holm(pd.Series([0.04, 0.01, 0.03])).tolist()
    [0.06, 0.03, 0.06]
    """
    return (p.sort_values() * np.arange(len(p), 0, -1)).cummax().clip(upper=1).reindex(p.index)


def pairs(comparison: Comparison) -> ReportTable:
    """For each pair of methods: wins, ties and losses, the effect with its interval, and the corrected p.

    People read a table for each measure, without the pairs that no graph decides.
    """
    found, views = pair_statistics(comparison), list[ReportTable]()
    for measure, rows in found.groupby("measure", sort=False):
        decided, is_time = rows[rows[["wins", "ties", "losses"]].any(axis=1)], str(measure).startswith("time")
        heads = ["method", "against", "wins / ties / losses", "ratio" if is_time else "lead %"]
        heads += [f"{1 - SIGNIFICANCE:.0%} interval", "p"]
        effect = _RATIO if is_time else f"Its mean lead is in percent of the best {measure} found."
        frame = pd.DataFrame(map(_shown, decided.itertuples()), columns=heads)
        note = _NOTE.format(effect, counted(len(rows), "pair"))
        views.append(ReportTable(f"Pairs, by {measure}", frame, note, text_columns=2))
    return ReportTable("Pairs", found, text_columns=3, views=views)


def _shown(row: Any) -> list[object]:
    interval = "" if np.isnan(row.low) else f"[{row.low:.2f}, {row.high:.2f}]"
    p = Cell("<0.001" if row.p < 0.001 else f"{row.p:.3f}", style="best" * (row.p <= SIGNIFICANCE))
    return [row.method, row.against, f"{row.wins}/{row.ties}/{row.losses}", fixed(row.effect, 2), interval, p]


def finding(comparison: Comparison) -> str:
    """A sentence for each of the first two measures in which a pair differs significantly, if any does.

    It speaks of the baseline, or else of the methods that beat the most others.
    """
    found, sentences = pair_statistics(comparison), []
    for measure, rows in found[found["p"] <= SIGNIFICANCE].groupby("measure", sort=False):
        won, first, second = rows["wins"] > rows["losses"], rows["method"], rows["against"]
        winners, losers = first.where(won, second), second.where(won, first)
        beaten = losers.groupby(winners, sort=False).agg(frozenset)
        leaders = [label for label, others in beaten.items() if others == max(beaten, key=len)]
        subjects = _baseline(comparison, second.unique()) or leaders
        where, verb, better, worse = _SENTENCES[str(measure)]
        sides = {better: losers[winners == subjects[0]], worse: winners[losers == subjects[0]]}
        than = ", and ".join(f"{word} than {_listed(own)}" for word, own in sides.items() if len(own))
        sentences.append(f"{where}{_listed(subjects)} {verb}{'s' * (len(subjects) == 1)} {than}.")
    return " ".join(sentences[:2])


def _listed(labels: Iterable[object]) -> str:
    *others, last = (f"“{label}”" for label in labels)
    return f"{', '.join(others)} and {last}" if others else last
