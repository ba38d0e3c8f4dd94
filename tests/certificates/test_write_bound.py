"""The certificates of relaxations: they keep the bound, and no mutant of one proves anything false."""

import copy
import json
import random
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from oracles import exact_alpha

from thetaset import Graph, InputError, bound, generate, verify, write_certificate
from thetaset.certificates.checker.command import summary
from thetaset.certificates.verify import as_checked

VERSIONS = {"lp": 1, "theta": 1, "schrijver": 2, "lovasz-schrijver": 2, "subgraphs": 2, "lasserre": 3}
WEIGHTS = {
    "unit": None,
    "some not positive": [-1, 0, *range(20, 31)],
    "decimals": [Decimal(100 + vertex) / 10**9 for vertex in range(13)],
    "computed": np.random.default_rng(0).uniform(1, 1.2, 13) * 1e12,
}
PENTAGON = Graph.from_edges(5, [(v, (v + 1) % 5) for v in range(5)])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "bound.json"


def alpha(graph):
    return exact_alpha(graph, graph.exact_weights())


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("relaxation", VERSIONS)
def test_a_certificate_keeps_the_bound_in_the_lowest_version(relaxation, kind, path):
    graph = generate("paley", n=13).with_weights(WEIGHTS[kind])
    result = bound(graph, relaxation, threads=1)
    optimal, checked = write_certificate(graph, result, path), verify(graph, path)
    assert checked.valid and checked.optimal == optimal
    assert alpha(graph) <= checked.exact_upper_bound <= result.alpha_upper * (1 + 1e-5)
    version = json.loads(path.read_text())["version"]
    assert version <= VERSIONS[relaxation] and (version == 3) == (relaxation == "lasserre")


@pytest.mark.parametrize("relaxation", VERSIONS)
@pytest.mark.parametrize("graph", [PENTAGON, Graph.from_edges(0), Graph.from_edges(2, [(0, 1)], [0, -1])])
def test_a_bound_without_time_or_without_weights_has_a_certificate(graph, relaxation, path):
    result = bound(graph, relaxation, time_limit=0)
    write_certificate(graph, result, path)
    assert alpha(graph) <= verify(graph, path).upper_bound <= result.alpha_upper


def test_a_large_basis_of_vertices_is_written_as_a_factor(path, monkeypatch):
    monkeypatch.setattr("thetaset.certificates.write_bound._LARGEST_TRIANGLE", 5)
    write_certificate(PENTAGON, bound(PENTAGON, "schrijver"), path)
    assert verify(PENTAGON, path).upper_bound == 2 and json.loads(path.read_text())["version"] == 3


def test_binary_places_keep_the_bound_that_a_whole_factor_loses(path, monkeypatch):
    """Twelve bits do to a small matrix what 51 do to one of thousands of rows."""
    graph = generate("paley", n=17)
    result = bound(graph, "lasserre")
    monkeypatch.setattr("thetaset.certificates.write_bound._PRECISIONS", [(12, 0)])
    with pytest.warns(RuntimeWarning, match="after rounding, the certificate proves only"):
        write_certificate(graph, result, path)
    assert verify(graph, path).upper_bound > 3
    monkeypatch.setattr("thetaset.certificates.write_bound._PRECISIONS", [(12, 0), (12, 8)])
    write_certificate(graph, result, path)
    assert verify(graph, path).upper_bound == 3


def test_what_cannot_be_certified_is_refused(path):
    result = bound(PENTAGON, "lasserre")
    with pytest.raises(InputError, match="only a claim"):
        write_certificate(PENTAGON, replace(result, upper=1.0), path)
    with pytest.raises(InputError, match="not for the complement of this graph"):
        write_certificate(PENTAGON, result, path, complement=True)
    with pytest.raises(InputError, match="there is room for"):
        write_certificate(PENTAGON, result, path, size_limit=100)
    assert not path.exists()


def test_the_first_proof_of_version_3_is_accepted(path):
    """It has no set, and proves only a bound."""
    graph, kept = generate("paley", n=17), Path(__file__).parent / "bound-3.json"
    assert summary(verify(graph, kept), False, False).startswith("verified: alpha <= 3\n")
    path.write_text(kept.read_text().replace('"version": 3', '"version": 2'))
    assert "no such rule in version 2" in verify(graph, path).reason


def mutate(steps, rng, n):
    scale, (_, basis, factor, cuts, _) = steps[:2]
    row, members = rng.choice([each for each in factor if each]), rng.choice(basis)
    place, action = rng.randrange(len(row)), rng.randrange(9)
    if action == 0:
        row[place] = rng.choice([0, -row[place], row[place] // 2, row[place] + rng.randint(-99, 99)])
    elif action == 1:
        row[:] = [round(entry * 0.9) for entry in row]
    elif action == 2:
        members[:] = rng.sample(range(n), rng.randint(0, 3))
    elif action == 3:
        del basis[(index := rng.randrange(len(basis)))], factor[index]
        factor[:] = [each[: index + 1] for index, each in enumerate(factor)]
    elif action == 4:
        basis.append(members.copy())
        factor.append([-entry for entry in row])
    elif action == 5:
        cuts.append(
            [sorted(rng.sample(range(n), 3)), [rng.randint(-9, 9) * scale[1] // 99 for _ in range(6)]]
        )
    elif action == 6:
        scale[rng.choice([1, 2])] *= 2
    elif action == 7:
        steps[1][4] += 1
    else:
        del row[place:]


@pytest.mark.parametrize("seed", range(3))
def test_no_mutant_proves_anything_false(seed, path):
    """The stated numbers are high, so a well-formed mutant is judged by the bound that it proves."""
    whole = generate("paley", n=13).with_weights(10 + np.arange(13) % (seed + 1))
    write_certificate(whole, bound(whole, "lasserre", threads=1), path)
    claims = {"set": [], "weight": 0, "upper_bound": 10**9, "bound_in_units": 10**9, "proves_optimal": False}
    original, rng, tight = json.loads(path.read_text()) | claims, random.Random(seed), 0
    assert original["version"] == 3
    for _ in range(200):
        content = copy.deepcopy(original)
        graph = Graph.from_edges(13, np.delete(whole.edges, rng.sample(range(whole.m), rng.randint(0, 3)), 0))
        graph = graph.with_weights(whole.weights + (np.arange(13) == rng.randrange(40)))
        for _ in range(rng.randint(0, 2)):
            mutate(content["proof"], rng, graph.n)
        path.write_text(json.dumps(content | {"graph": as_checked(graph).fingerprint}))
        if result := verify(graph, path):
            assert result.upper_bound >= alpha(graph)
            tight += result.upper_bound == alpha(graph)
    assert tight >= 5
