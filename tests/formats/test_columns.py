"""Which two columns hold the ends: one rule for files and frames, which refuses where it does not decide."""

import io
import json
import re
import shlex

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import thetaset
from thetaset.cli import main
from thetaset.errors import InputError, InputWarning
from thetaset.formats import parse_graph, read_graph
from thetaset.formats.convert import as_graph

pytestmark = pytest.mark.filterwarnings("ignore::thetaset.errors.InputWarning")

EDGES = sorted(nx.gnm_random_graph(40, 70, seed=1).edges)


def table(header, row, edges=EDGES, gap=" "):
    """The function `row` gives the cells of the k-th edge (u, v)."""
    rows = [gap.join(map(str, row(k, u, v))) for k, (u, v) in enumerate(edges)]
    return "\n".join([header.replace(" ", gap).replace("~", " ")] * bool(header) + rows) + "\n"


def person(v):
    return f"F{v // 10}", f"id{v}"


def marker(v):
    return 1, 500 + 17 * v, f"rs{v}"


def edges_of(graph):
    """The edges, by the number at the end of each label."""
    numbers = [int(re.search(r"\d+$", str(label))[0]) for label in graph.labels]
    return sorted(tuple(sorted((numbers[u], numbers[v]))) for u, v in graph.edges.tolist())


BIOGRID = "#Interaction~ID Gene~Interactor~A Gene~Interactor~B Taxon~Interactor~A Taxon~Interactor~B Assay"
READ = {
    "genome": (
        ("IID1", "IID2"),
        table("FID1 IID1 FID2 IID2 RT Z0 Z1", lambda k, u, v: (*person(u), *person(v), "UN", 0.5, k / 99)),
    ),
    "kin0": (
        ("IID1", "IID2"),
        table(
            "#FID1 IID1 FID2 IID2 NSNP KINSHIP",
            lambda k, u, v: (*person(u), *person(v), 900 + k, 0.2),
            gap="\t",
        ),
    ),
    "no families": (("IID1", "IID2"), table("FID1 IID1 FID2 IID2", lambda k, u, v: (0, u, 0, v))),
    "one to a family": (("FID1", "FID2"), table("FID1 IID1 FID2 IID2", lambda k, u, v: (u, u, v, v))),
    "ld": (
        ("SNP_A", "SNP_B"),
        table("CHR_A BP_A SNP_A CHR_B BP_B SNP_B R2", lambda k, u, v: (*marker(u), *marker(v), 0.9)),
    ),
    "string": (
        ("protein1", "protein2"),
        table(
            "protein1 protein2 fusion score",
            lambda k, u, v: (f"9606.P{u}", f"9606.P{v}", k, 3 * k),
            EDGES + [(v, u) for u, v in EDGES],
        ),
    ),
    "biogrid": (
        ("Gene Interactor A", "Gene Interactor B"),
        table(BIOGRID, lambda k, u, v: (k, u, v, 9606, 9606, "Two hybrid"), gap="\t"),
    ),
    "kinds": (("node1", "node2"), table("node1 node2 kind1 kind2", lambda k, u, v: (u, v, u % 3, v % 3))),
    "numbers only": (
        ("IID1", "IID2"),
        table(
            "#FID1 IID1 FID2 IID2 NSNP KINSHIP", lambda k, u, v: (u // 10, u, v // 10, v, k, 0.2), gap="\t"
        ),
    ),
    "scores": (
        ("team1", "team2"),
        table("team1 team2 score1 score2", lambda k, u, v: (u, v, k % 9, k % 7), EDGES * 2),
    ),
    "ports": (("node1", "node2"), table("node1 node2 port1 port2", lambda k, u, v: (u, v, k % 2, k % 3))),
    "repeated": (
        ("source", "target"),
        table("source target subject", lambda k, u, v: (u, v, f"re{k}"), EDGES * 3, ","),
    ),
    "index": (("who", "whom"), table(" who whom", lambda k, u, v: (k, u, v), gap=",")),
    "savetxt": (("i", "j"), table("# time i j", lambda k, u, v: (20 * k, u, v))),
    "sentence": ((1, 2), table("# from source to target", lambda k, u, v: (u, v, 1, k))),
    "weight and time": ((1, 2), table("", lambda k, u, v: (u, v, 1 + k % 40, 10**9 + k))),
    "konect": ((1, 2), table("% sym positive", lambda k, u, v: (u, v, 1, 10**9 + k), EDGES * 3)),
    "dates": (
        (1, 2),
        table("", lambda k, u, v: (u, v, f"2020-01-{k % 9 + 1}", f"2020-01-{k % 7 + 1}"), EDGES * 2, ","),
    ),
}
REFUSED = {
    "two graphs": table("gene1 gene2 site1 site2", lambda k, u, v: (u, v, k, k + 1)),
    "no header": table("", lambda k, u, v: (*person(u), *person(v))),
    "numbered columns": table("V1 V2 V3 V4", lambda k, u, v: (*person(u), *person(v)), gap=","),
    "repeats in both": table("FID1 IID1 FID2 IID2", lambda k, u, v: (*person(u), *person(v)), EDGES * 2),
    "unmatched names": table("fam1 ego fam2 alter", lambda k, u, v: (*person(u), *person(v)), EDGES * 2),
    "wide numbers": table("", lambda k, u, v: (u // 2, u, v // 2, v, "UN"), gap=","),
    "time first": table("", lambda k, u, v: (1000 + 20 * k, u, v)),
    "index first": table("", lambda k, u, v: (k, u, v), gap=","),
    "a database as source": table("drug target source", lambda k, u, v: (f"d{u}", f"t{v}", "db1"), gap=","),
    "a verb": table("", lambda k, u, v: (f"id{u}", "relation7", f"id{v}"), gap=","),
}


@pytest.mark.parametrize("kind", READ)
def test_the_pair_that_is_clearly_meant_is_read(kind):
    columns, text = READ[kind]
    graph = parse_graph(text.encode())
    assert (graph.columns, edges_of(graph)) == (columns, EDGES)


@pytest.mark.parametrize("kind", REFUSED)
@pytest.mark.parametrize("flags", [[], ["--format", "edge-list"]])
def test_an_unclear_table_is_refused_with_a_flag_that_reads_it(save, capsys, kind, flags):
    path = save(REFUSED[kind].encode())
    assert main(["info", str(path), *flags]) == 2
    choices = [shlex.split(each)[1] for each in capsys.readouterr().err.partition("; give ")[2].split(" or ")]
    columns = [[int(name) if name.isdigit() else name for name in each.split(",")] for each in choices]
    assert len(columns) > 1
    assert EDGES in [edges_of(read_graph(path, columns=pair)) for pair in columns[:2]]


@pytest.mark.parametrize(
    "text",
    [
        "FID1 IID1 FID2 IID2 KINSHIP / A a A b 0,25 / A b B c 0,5 / A a B c 0,1 / B d B e 0,2",
        "KINSHIP IID2 FID2 IID1 FID1 / .1 b A a A / .1 c B b A / .1 c B a A / .1 e B d B",
        "site gene1 gene2 score / x a b 7 /  b c 7 / x a c 7 / y d e 7",
        "#id site gene1 gene2 score / 1 x a b 7 / 2  b c 7 / 3 x a c 7 / 4 y d e 7",
        "#gene1 gene2 aliases / a b p|q / b c p|r / a c q|r / d e s|t",
    ],
)
def test_tabs_keep_each_cell_in_its_column(read, text):
    content = text.replace(" / ", "\n").replace(" ", "\t") + "\n"
    assert read(content.encode())[1] == set(map(frozenset, ["ab", "bc", "ac", "de"]))


def frame_of(text):
    gap = next((gap for gap in "\t," if gap in text), " ")
    has_header = not re.search(r"\b(id)?\d", text.partition("\n")[0])
    return pd.read_csv(io.StringIO(text), sep=gap, header=0 if has_header else None)


@pytest.mark.parametrize("kind", sorted(READ.keys() - {"savetxt", "sentence", "konect"}))
def test_a_frame_is_read_as_its_file_is(kind):
    graph = as_graph(frame_of(READ[kind][1]))
    assert (graph.columns, edges_of(graph)) == (READ[kind][0], EDGES)


@pytest.mark.parametrize("kind", REFUSED)
def test_a_frame_is_refused_as_its_file_is(kind):
    frame = frame_of(REFUSED[kind])
    with pytest.raises(InputError, match="not clear which columns") as caught:
        as_graph(frame)
    choices = re.findall(r"frame[.\[].*?\]\]", str(caught.value))
    assert EDGES in [edges_of(as_graph(eval(each, {"frame": frame}))) for each in choices[:2]]


def test_a_frame_of_measurements_is_no_edge_list():
    with pytest.raises(InputError, match="not clear which columns"):
        as_graph(pd.DataFrame(np.random.default_rng(0).random((9, 4))))


def test_numbers_within_families_are_no_vertices():
    rows = "FID1 IID1 FID2 IID2 / A 1 B 1 / A 2 C 1 / B 2 C 1 / C 2 D 1 / D 1 E 1 / E 2 F 1 / F 1 G 1"
    with pytest.raises(InputError, match="--columns FID1,FID2 or --columns IID1,IID2"):
        parse_graph(rows.replace(" / ", "\n").encode())


def test_numbers_within_one_column_of_families_are_no_vertices():
    rows = "FID ID1 ID2 Kinship / A 1 2 0.2 / A 2 3 0.2 / A 3 4 0.2 / B 1 3 0.2 / B 2 4 0.2"
    with pytest.raises(InputError, match=r"give --columns ID1,ID2$"):
        parse_graph(rows.replace(" / ", "\n").encode())
    assert parse_graph(rows.replace("B", "A").replace(" / ", "\n").encode()).m == 5


def test_a_short_wide_table_of_numbers_is_refused():
    rows = "4,7,44,87,UN,560 / 9,17,12,24,UN,707 / 6,11,6,12,UN,247 / 3,5,9,17,UN,131"
    with pytest.raises(InputError, match="not clear which columns"):
        parse_graph(rows.replace(" / ", "\n").encode())


def test_a_table_with_as_many_rows_as_columns_is_no_matrix():
    text = table("CHR_A BP_A CHR_B BP_B D R2", lambda k, u, v: (1, u, 1, v, 0.5, 0.9), EDGES[:6])
    assert edges_of(parse_graph(text.encode())) == EDGES[:6]


@pytest.mark.parametrize("count", [3, 7, 8, 14])
@pytest.mark.parametrize(
    "row",
    [
        lambda k, u, v: (1, 9 * u, ".", 1, 9 * v, ".", 0.25 + k / 64),
        lambda k, u, v: (u + 1, 1000 + u, f"1:{u}:A:G", v + 1, 1000 + v, f"1:{v}:A:G", 0.25 + k / 64),
    ],
)
def test_linked_markers_without_a_header_are_refused(row, count):
    """With seven rows, the table is square as well."""
    with pytest.raises(InputError, match="not clear which columns"):
        parse_graph(table("", row, EDGES[::5][:count], gap=",").encode())


RELATIVES = "FID1 IID1 FID2 IID2 / A a A b / A b B c / A a B c / B d B e"


@pytest.mark.parametrize("command", ["info", "solve", "cover", "theta"])
def test_every_command_says_which_columns_it_read(save, capsys, command):
    assert main([command, str(save(RELATIVES)), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["columns"] == ["IID1", "IID2"]
    assert main([command, str(save("1 2 7 / 2 3 7"))]) == 0
    assert "columns 1 and 2" in capsys.readouterr().out


def test_the_library_says_which_columns_it_read(save):
    assert read_graph(save(RELATIVES), complement=True).with_weights(None).columns == ("IID1", "IID2")
    assert read_graph(save("a b / b c")).columns is None
    with pytest.warns(InputWarning, match="took the columns 'IID1' and 'IID2'"):
        assert thetaset.solve(frame_of(RELATIVES.replace(" / ", "\n"))).weight == 2


@pytest.mark.parametrize("header", ["#left one,right one", "# left one, right one", "%left one,right one"])
def test_columns_are_found_by_name_in_a_comment(read, header):
    labels, _, _, notes = read(f"## by hand / {header} / a,b / b,c", columns=("left one", "right one"))
    assert (labels, notes) == (["a", "b", "c"], [])


@settings(max_examples=40)
@given(
    n=st.integers(12, 60), size=st.integers(1, 9), seed=st.integers(0, 99), order=st.permutations(range(3))
)
def test_groups_never_become_the_vertices(n, size, seed, order):
    edges = sorted(nx.gnm_random_graph(n, n, seed).edges)
    names = [("FID1 FID2", "IID1 IID2", "NSNP KINSHIP")[at] for at in order]

    def row(k, u, v):
        return [(f"{u // size} {v // size}", f"{u} {v}", f"{k} 0.25")[at] for at in order]

    try:
        assert edges_of(parse_graph(table(" ".join(names), row, edges).encode())) == edges
    except InputError as error:
        assert "--columns IID1,IID2" in str(error)
