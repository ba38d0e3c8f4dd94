"""The few rules by which every claim is judged."""

from dataclasses import dataclass, replace

from thetaset.report.cells import Column
from thetaset.report.findings.pairs import LEAST_GRAPHS, SIGNIFICANCE, Pair, geometric_mean, sign_test

HELD, FAILED, UNCLEAR, UNTESTED = "held", "did not hold", "no clear difference", "not tested"
_MOST = 0.75
_ONE_BRANCHING = 2
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Verdict:
    """The outcome of a rule, the number of graphs behind it, and what was measured."""

    outcome: str
    graphs: int
    rule: str
    evidence: str


Claims = dict[str, Verdict]
"""Verdicts, by their keys in papers/claims.toml, which words each claim and says where it is made."""


def judged(holds: bool, graphs: int, rule: str, evidence: str) -> Verdict:
    """The verdict of a rule that either holds or does not, if there are enough graphs."""
    outcome = UNTESTED if graphs < LEAST_GRAPHS else HELD if holds else FAILED
    return Verdict(outcome, graphs, rule, evidence)


def costs_less(compared: Pair, *, factor: float = 1) -> Verdict:
    """The first method wins the sign test, and saves at least this factor on average."""
    wins, losses = int(compared.less.sum()), int(compared.more.sum())
    rule = f"Sign test on the {compared.measure.noun}."
    if factor > 1:
        rule += f" The mean ratio is at most 1/{factor:g}."
    saves_too_little = factor > 1 and geometric_mean(compared.ratios) > 1 / factor
    verdict = judged(wins > losses and not saves_too_little, compared.graphs, rule, str(compared))
    is_clear = sign_test(max(wins, losses), min(wins, losses)) <= SIGNIFICANCE
    return verdict if is_clear or verdict.outcome == UNTESTED else replace(verdict, outcome=UNCLEAR)


def alike(compared: Pair, factor: float, share: float = _MOST) -> Verdict:
    """The two costs are within a factor of each other on this share of the graphs that both finished."""
    close, what = compared.ratios.between(1 / factor, factor), f"the ratio is within a factor of {factor:g}"
    if compared.measure.column == "nodes":  # small trees cannot differ by less than one branching
        close |= compared.differences.abs() <= _ONE_BRANCHING
        what += f", or the trees differ by at most {_ONE_BRANCHING} nodes"
    verdict = mostly(close, what, share)
    return replace(verdict, evidence=f"{compared} {verdict.evidence}".strip())


def mostly(holds: Column, what: str, share: float = _MOST) -> Verdict:
    """Something is true of this share of the graphs, and there of every line that the graph has.

    If the share is 1, one exception refutes it, however few the graphs.
    """
    holds = holds.astype(bool).groupby(level=0, sort=False).all()
    rule = f"On at least {share:.0%} of the graphs, {what}." if share < 1 else f"On every graph, {what}."
    evidence = f"The rule is met on {holds.sum()} of {len(holds)}." if len(holds) else ""
    if share == 1 and not holds.all():
        return Verdict(FAILED, len(holds), rule, f"{evidence} The first exception is {holds.idxmin()}.")
    return judged(bool(holds.sum() >= share * len(holds)), len(holds), rule, evidence)


def at_most(values: Column, limit: float, what: str, share: float = _MOST) -> Verdict:
    """A quantity is at most a limit, up to rounding, on this share of the graphs."""
    verdict = mostly(values <= limit * (1 + _ROUNDING), f"{what} is at most {limit:g}", share)
    measured = f" It runs from {values.min():.3g} to {values.max():.3g}, with median {values.median():.3g}."
    return replace(verdict, evidence=verdict.evidence + measured) if len(values) else verdict


def all_of(*parts: Verdict) -> Verdict:
    """A claim of several parts fares as its worst part does, and rests on that part's graphs."""
    outcome = min((part.outcome for part in parts), key=[FAILED, UNTESTED, UNCLEAR, HELD].index)
    graphs = min(part.graphs for part in parts if part.outcome == outcome)
    rule = " ".join(dict.fromkeys(part.rule for part in parts))
    evidence = " ".join(part.evidence for part in parts if part.evidence)
    return Verdict(
        outcome, graphs, f"{rule} Every part must hold, on {LEAST_GRAPHS} graphs or more.", evidence
    )
