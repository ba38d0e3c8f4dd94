"""Small files of every format, with the graph that the format's specification gives them."""

import bz2
import gzip
import lzma

import networkx as nx
import pytest
from scipy import sparse

from thetaset.errors import InputError
from thetaset.formats import open_graph, read_graph
from thetaset.formats.read import stream_graphs

PATH = {frozenset((1, 2)), frozenset((2, 3))}
GRAPHML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{}</graphml>'
NODES = '<node id="1"/><node id="2"/><node id="3"/>'
EDGES = '<edge source="1" target="2"/><edge source="2" target="3"/>'
BANNER = "%%MatrixMarket matrix"

PATHS = [
    ("dimacs", "c hi / p edge 3 2 / e 1 2 / e 2 3"),
    ("dimacs", "p col 3 2 / e 1 2 / c between / e 3 2"),
    ("dimacs", "My graph /  / P EDGES   3\t2  /   E 1 2 /  / E 2 3 / EOF"),
    ("dimacs", "p edge 3 4 / e 1 2 / e 2 1 / e 2 3 / e 3 2"),
    ("dimacs", "p edge 3 2 / e 1 2 / e 2 1 / e 2 3 / e 3 2"),
    ("dimacs", "p edge 3 4 / e 1 2 / e 2 3"),
    ("dimacs", "p edge 3 2 / e 1 2 -1 / e 2 3 0.5"),
    ("dimacs", "p edge 3 2 / d 2 L2 / v 1 7 / v 2 8 / v 3 9 / x MINLENGTH 3 / e 1 2 / e 2 3"),
    ("dimacs", "p,edge,3,2 / e,1,2, / e,2,3,"),
    ("dimacs", "p 3 2 / e 1 2 # first / e 2 3"),
    ("pace", "c x / p td 3 2 / 1 2 / 2 3"),
    ("gset", "3 2 / 1 2 1 / 2 3 -1"),
    ("gset", "Made by rudy / 3 2 / 1 2 0 /  / 2 3 1e0"),
    ("gset", "3 4 / 1 2 / 2 1 / 2 3 / 3 2"),
    ("metis", "% x / 3 2 / 2 / % y / 1 3 / 2"),
    ("metis", "3 2 /  / 2 /  / 1 3 /  / 2 / "),
    ("metis", "3 2 001 / 2 9 / 1 9 3 8 / 2 8"),
    ("metis", "3 2 100 / 7 2 / 8 1 3 / 9 2"),
    ("matrix-market", f"{BANNER} coordinate pattern symmetric / % x / 3 3 2 / 2 1 / 3 2"),
    ("matrix-market", f"{BANNER} coordinate real general / 3 3 4 / 2 1 .5 / 1 2 1 / 3 2 -1 / 2 3 1D0"),
    ("matrix-market", f"{BANNER} coordinate complex hermitian / 3 3 2 / 2 1 0 1 / 3 2 1 0"),
    ("matrix-market", f"{BANNER} array integer symmetric / 3 3 / 0 / 1 / 0 / 0 / 1 / 0"),
    ("matrix-market", f"{BANNER} array real skew-symmetric / 3 3 / 1 / 0 / -1"),
    ("matrix-market", "%MATRIXMARKET MATRIX ARRAY REAL GENERAL / 3 3 / 0 1 0 / 1 0 1 / 0 1 0"),
    ("edge-list", "1 2 / 2 3"),
    ("edge-list", "# x / 1\t2 / 2  3 # y / // z"),
    ("edge-list", "1,2 / 2, 3"),
    ("edge-list", "1;2;0,5 / 2;3;1,5 / ;;"),
    ("edge-list", "1 2 0,5 / 2 3 1,5"),
    ("edge-list", "1 2; / 2 3;"),
    ("edge-list", "1 -- 2 / 2 -- 3"),
    ("edge-list", "1 2 {} / 2 3 {'weight': 1, 'colour': 'red'}"),
    ("edge-list", "1.000000000000000000e+00 2.000000000000000000e+00 / 2.0 3"),
    ("edge-list", "FromNodeId\tToNodeId / 1\t2 / 2\t3"),
    ("edge-list", "u v / 1 2 / 2 3"),
    ("edge-list", "Export of Monday /  / Source,Target,Type / 1,2,friend / 2,3,"),
    ("edge-list", 'sep=; / "from";"to" / "1";"2" / "2";"3"'),
    ("edge-list", "id,weight,target,source / 7,1,2,1 / 8,1,3,2"),
    ("edge-list", ",node1,node2 / 0,1,2 / 1,2,3"),
    ("edge-list", '"from" "to" / "1" 1 2 / "2" 2 3'),
    ("edge-list", ",1,2 / ,2,3"),
    ("edge-list", "[(1, 2), (2, 3)]"),
    ("edge-list", "{1,2} / {2,3}"),
    ("edge-list", "1-2 / 2-3"),
    ("edge-list", "```csv / source,target / 1,2 / 2,3 / ```"),
    ("edge-list", "\x1b[32m1\x1b[0m 2 / ２ 3"),
    ("edge-list", "1e+00 2 / 2E+00 3"),
    ("edge-list", "source,target,weight / 1,2, / 2,3,1.5"),
    ("edge-list", "1->2 / 2->3"),
    ("edge-list", "0,1,weight / 1,2,5 / 2,3,7"),
    ("edge-list", '# 5" disks / "source"\t"target" / "1"\t"2" # first / "2"\t" 3"'),
    ("edge-list", '"" "from" "to" / "1" 1 2 / "2" 2 3'),
    ("edge-list", "'1','2' / '2','3'"),
    ("edge-list", '"1,2" / "2,3"'),
    ("edge-list", "Von;Nach / 1;2 / 2;3"),
    ("edge-list", "user_id,friend_id / 1,2 / 2,3"),
    ("edge-list", "id,node1,node2 / 7,1,2 / 8,2,3"),
    ("edge-list", "time,i,j / 20,1,2 / 40,2,3"),
    ("edge-list", "year,home,away / 2020,1,2 / 2021,2,3"),
    ("edge-list", "start,end,source,target / 7,8,1,2 / 8,9,2,3"),
    ("edge-list", ",0,1 / 0,1,2 / 1,2,3"),
    ("edge-list", '"","V1","V2" / "1",1,2 / "2",2,3'),
    ("edge-list", "source,target / 1,2 / source,target / 2,3"),
    ("edge-list", 'source,target,remark / 1,2,"two / lines" / 2,3,'),
    ("dimacs", '"p edge 3 2" / "e 1 2" / "e 2 3"'),
    ("dimacs", "p edge 3 2,, / e 1 2,, / e 2 3,,"),
    ("pace", "p tww 3 2 / 1 2 / 2 3"),
    ("gset", "3 / 1 2 / 2 3"),
    ("gset", "3 / 2 / 1 2 / 2 3"),
    ("matrix-market", "%MatrixMarket matrix coordinate pattern symmetric / % 3 3 2 / 2 1 / 3 2"),
    ("matrix-market", f"{BANNER} coordinate real symmetric / 3 3 2 / 2 1 / 3 2"),
    ("matrix-market", f"{BANNER} coordinate pattern symmetric / 3 3 2 / 2 1 / 1 2 / 3 2 / 2 3"),
    ("adjacency-list", "1: 2 / 2: 1, 3 / 3:"),
    ("adjacency-list", "1 2 / 2 1 3 / 3 2"),
    ("adjacency-matrix", '"","V1","V2","V3" / "1",0,1,0 / "2",1,0,1 / "3",0,1,0'),
    ("adjacency-matrix", '"X1" "X2" "X3" / "1" 0 1 0 / "2" 1 0 1 / "3" 0 1 0'),
    ("adjacency-matrix", ",1,2,3 / 1,,x, / 2,x,,x / 3,,x,"),
    ("adjacency-matrix", ";1;2;3 / 1;-;0,5;0 / 2;0,5;NA;1 / 3;0;1;-"),
    ("adjacency-matrix", ",2,1,3 / 1,1,0,0 / 2,0,1,1 / 3,1,0,0"),
    ("adjacency-matrix", ",1,2,3 / 1,0,1,0 / 2,1,0,1 / 3,0,1,0"),
    ("adjacency-matrix", "1 2 3 / 0 1 0 / 1 0 1 / 0 1 0"),
    ("gml", "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] "
            "edge [ source 1 target 2 ] / edge [ target 2 source 3 ] ]"),
    (
        "gml",
        'Creator "a [b]" / # graph [ / graph / [ / node [ id 7 label "1" graphics [ id 0 weight 9 ] ] / '
        'node [ id 8 label "2" ] node [ id 9 label "3" ] edge [ source 7 target 8 value 2 ] / '
        "edge [ source 7 target 8 ] edge [ source 8 target 9 ] ]",
    ),
    ("graphml", GRAPHML.format(f'<graph edgedefault="undirected">{EDGES}{NODES}</graph>')),
    ("gexf", f"<gexf><graph><nodes>{NODES}</nodes><edges>{EDGES}</edges></graph></gexf>"),
    ("gexf", '<gexf><graph><nodes><node id="1"><nodes><node id="2"/><node id="3"/></nodes>'
             f"<edges>{EDGES}</edges></node></nodes><edges/></graph></gexf>"),
]  # fmt: skip

SAVINGS = {
    "plain": str.encode,
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "carriage returns": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "padding": lambda text: (
        "\n" * text.startswith(("p", "1", "3")) + text.replace("\n", " \t\n") + "\n\x1a"
    ).encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "gz": lambda text: gzip.compress(text.encode()),
    "bz2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode(), preset=0),
}


@pytest.mark.parametrize(("format", "text"), PATHS)
def test_every_way_to_write_a_path_gives_the_path(read, save, format, text):
    for saving, encode in SAVINGS.items():
        content = encode(text.replace(" / ", "\n") + "\n")
        assert read(content) == ([1, 2, 3], PATH, [1, 1, 1], []), saving
        assert open_graph(save(content)).format == format, saving
    assert read(text, format=format) == ([1, 2, 3], PATH, [1, 1, 1], [])


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("3 2 10 / 4 2 / 7 1 3 / 5 2", [4, 7, 5]),
        ("3 2 011 / 4 2 1 / 7 1 1 3 2 / 5 2 2", [4, 7, 5]),
        ("3 2 111 1 / 9 4 2 1 / 9 7 1 1 3 2 / 9 5 2 2", [4, 7, 5]),
        ("p edge 3 2 / n 1 0.6 / n 2 1.1 / n 3 .6 / e 1 2 / e 2 3", [0.6, 1.1, 0.6]),
        ("p edge 3 2 / e 1 2 / e 2 3 / n 3 0 / n 2 −1 / n 1 -2,5", [-2.5, -1, 0]),
        ("p edge 3 2 / v 1 4 / v 2 7 / v 3 5 / e 1 2 / e 2 3", [4, 7, 5]),
        (
            "graph [ node [ id 1 weight 4 ] node [ id 2 weight 1.E-2 ] node [ id 3 weight 5 ] "
            "edge [ source 1 target 2 weight 8 ] edge [ source 2 target 3 ] ]",
            [4, 0.01, 5],
        ),
        (
            GRAPHML.format(
                '<key id="a" for="node" attr.name="weight"><default>4</default></key>'
                '<key id="b" for="edge" attr.name="weight"><default>8</default></key>'
                '<graph><node id="1"/><node id="2"><data key="a"> 7 </data></node><node id="3"/>'
                f"{EDGES}</graph>"
            ),
            [4, 7, 4],
        ),
    ],
)
def test_vertex_weights(read, text, weights):
    assert read(text) == ([1, 2, 3], PATH, weights, [])


@pytest.mark.parametrize(
    ("text", "name", "labels", "edges"),
    [
        ("c hi / p edge 4 1 / e 1 2", "g", [1, 2, 3, 4], [(1, 2)]),
        ("p edge 0 0", "g", [], []),
        ("3 1 / 2 / 1 / ", "g", [1, 2, 3], [(1, 2)]),
        ("4 1 / 2 / 1", "g", [1, 2, 3, 4], [(1, 2)]),
        ("3 1 /  / 3 / 2", "g", [1, 2, 3], [(2, 3)]),
        ("3 1 / 0 1 1", "g", [0, 1, 2], [(0, 1)]),
        ("4 1 / 1 2", "g.gset", [1, 2, 3, 4], [(1, 2)]),
        ("3 3 / 2 3 / 1 3 / 1 2", "g", [1, 2, 3], [(1, 2), (1, 3), (2, 3)]),
        ("3 2 / 2 / 1 3 / 2", "g.clq", [1, 2, 3], [(1, 2), (2, 3)]),
        ("3 3 1 / 2 1", "g.mtx", [1, 2, 3], [(1, 2)]),
        ("10 7 / 7 -2", "g", [-2, 7, 10], [(10, 7), (7, -2)]),
        ("007 008 / 008 1.5", "g", ["007", "008", 1.5], [("007", "008"), ("008", 1.5)]),
        ("u v / v w", "g", ["u", "v", "w"], [("u", "v"), ("v", "w")]),
        ("n1 n2 / n3 n4", "g", ["n1", "n2", "n3", "n4"], [("n1", "n2"), ("n3", "n4")]),
        ("c a / c b", "g", ["c", "a", "b"], [("c", "a"), ("c", "b")]),
        ("p q 3 / e n 4", "g", ["p", "q", "e", "n"], [("p", "q"), ("e", "n")]),
        ("gene1,gene2 / NA,null", "g", ["NA", "null"], [("NA", "null")]),
        ("who,whom,score / ann,bo,3", "g", ["ann", "bo"], [("ann", "bo")]),
        ("New York\tSão Paulo", "g", ["New York", "São Paulo"], [("New York", "São Paulo")]),
        ('"Doe, J","a ""b"""', "g", ["Doe, J", 'a "b"'], [("Doe, J", 'a "b"')]),
        ("Room #1,Room # 2", "g", ["Room #1", "Room # 2"], [("Room #1", "Room # 2")]),
        ('"#a",b', "g", ["#a", "b"], [("#a", "b")]),
        ("0 1 0 / 1 0 0 / 0 0 0", "g", [0, 1, 2], [(0, 1)]),
        ("3 / 0 1 0 / 1 0 0 / 0 0 0", "g.csv", [0, 1, 2], [(0, 1)]),
        ("a,b,c / 0,1,0 / 1,0,0 / 0,0,0", "g", ["a", "b", "c"], [("a", "b")]),
        ("a b / a 0 2.5 / b 2.5 0", "g", ["a", "b"], [("a", "b")]),
        ("1 2 1 / 2 3 1 / 3 1 1", "g", [1, 2, 3], [(1, 2), (2, 3), (1, 3)]),
        ("010 / 100 / 000", "g", [0, 1, 2], [(0, 1)]),
        ("[[0 1 0] /  [1 0 0] /  [0 0 0]]", "g", [0, 1, 2], [(0, 1)]),
        ("FALSE,TRUE,FALSE / TRUE,FALSE,TRUE / FALSE,TRUE,FALSE", "g", [0, 1, 2], [(0, 1), (1, 2)]),
        ("a,0,1,0 / b,1,0,0 / c,0,0,0", "g", ["a", "b", "c"], [("a", "b")]),
        ("0 1 2 / 1 2 / 2", "g.adjlist", [0, 1, 2], [(0, 1), (0, 2), (1, 2)]),
        ("1 2 / 2 3 / 3 4", "g.mtx", [1, 2, 3, 4], [(1, 2), (2, 3), (3, 4)]),
        ("1 2 / 2 3 / 3 4", "g.adj", [1, 2, 3, 4], [(1, 2), (2, 3), (3, 4)]),
        ("3 2 / 2 / 1 3 / 2", "g.csv", [1, 2, 3], [(1, 2), (2, 3)]),
        ("(0, 0) (0, 1) {}", "g", ["(0, 0)", "(0, 1)"], [("(0, 0)", "(0, 1)")]),
        ("1,000\t2,000 / 2,000\t3", "g", ["1,000", "2,000", 3], [("1,000", "2,000"), ("2,000", 3)]),
        ("é b / e\u0301 c", "g", ["é", "b", "c"], [("é", "b"), ("é", "c")]),
        ("a #b / a d", "g", ["a", "#b", "d"], [("a", "#b"), ("a", "d")]),
        ('"two / lines",b', "g", ["two lines", "b"], [("two lines", "b")]),
        ("source,target / 3,2 / 1,2 / 1,3", "g", [1, 2, 3], [(3, 2), (1, 2), (1, 3)]),
        (
            "a&b;\tc d / c d\te / e\tf",
            "g",
            ["a&b;", "c d", "e", "f"],
            [("a&b;", "c d"), ("c d", "e"), ("e", "f")],
        ),
        (",A,B,C / a,0,1,0 / b,1,0,0 / c,0,0,0", "g", ["a", "b", "c"], [("a", "b")]),
        ('graph [ node [ id 1 name "a" ] node [ name "b" ] ]', "g", ["a", "b"], []),
        (GRAPHML.format(f"<graph>{NODES}<!-- {EDGES} --></graph>"), "g", [1, 2, 3], []),
        ("graph [ node [ id 1 ] node [ id 2 ] x [ edge [ source 1 target 2 ] ] ]", "g", [1, 2], []),
        ("a b weight / a b 1 / b c 2", "g", ["a", "b", "c"], [("a", "b"), ("b", "c")]),
        ("a b / b x", "g", ["a", "b", "x"], [("a", "b"), ("b", "x")]),
        ("A,B / a,b / b,c", "g", ["a", "b", "c"], [("a", "b"), ("b", "c")]),
        ("2 1 / 0 2", "g", [0, 1, 2], [(2, 1), (0, 2)]),
        ("r;o / r;x / o;x", "g", ["r", "o", "x"], [("r", "o"), ("r", "x"), ("o", "x")]),
        ("DQc", "g", [0, 1, 2, 3, 4], [(0, 2), (0, 4), (1, 3), (3, 4)]),  # the specification's two examples
        (">>sparse6<<:Fa@x^", "g", list(range(7)), [(0, 1), (0, 2), (1, 2), (5, 6)]),
    ],
)
def test_labels_and_isolated_vertices(read, text, name, labels, edges):
    assert read(text, name) == (labels, set(map(frozenset, edges)), [1] * len(labels), [])


@pytest.mark.parametrize(
    ("text", "m", "warning"),
    [
        ("a b / b b / b c", 2, "dropped 1 loop"),
        ("p edge 3 3 / e 1 1 / e 2 2 / e 1 2", 1, "dropped 2 loops"),
        ("p sp 3 2 / a 1 2 5 / a 2 3 5", 2, "made 2 directed edges undirected"),
        ("# Directed graph / 1 2 / 2 1 / 2 3", 2, "made 1 directed edge undirected"),
        ("0 1 1 / 0 0 1 / 0 0 0", 3, "made 3 directed edges undirected"),
        ("&DI?AO?", 4, "made 4 directed edges undirected"),
        (GRAPHML.format(f'<graph edgedefault="directed">{NODES}{EDGES}</graph>'), 2, "made 2 directed"),
        (f"{BANNER} coordinate real symmetric / 2 2 1 / 2 1 0", 1, "1 listed entry of value 0"),
        ("p edge 3 1 / e 1 2 / e 2 3", 2, "declares 1 edge, but the file lists 2"),
        ("p edge 5 6 / e 4 5 / e 1 2 / e 2 3", 3, "counts each edge twice"),
        ("p edge 3 1 / n 1 5 / e 1 2", 1, "gave weight 1 to 2 vertices"),
        ("2 1 10 2 / 4 5 2 / 6 7 1", 1, "the first of the 2 weights"),
        ("a b / b c / d", 2, "single label"),
        ("My nice graph / a b / b c", 2, "skipped line 1"),
        ("foo bar / 1 2 / 2 3", 2, "skipped line 1"),
        ("x 1 / 1 2 / 2 3", 3, "'x' on line 1 as a vertex"),
        ("O'Neil,Ann / Ann,O’NEIL", 2, "as different vertices"),
        ("| from | to | / |---|---| / | 1 | 2 | / | 2 | 3 |", 2, "skipped line 2"),
        ("home,away,pitch,score / 1,2,A,3 / 2,3,B,0", 2, "took the columns 'home' and 'away'"),
        ("id1,name1,id2,name2 / 1,a,2,b / 2,b,3,c", 2, "took the columns 'id1' and 'id2'"),
        ("Edge list / a b / b c", 2, "skipped line 1"),
        ("u v / a b / b c", 2, "skipped line 1"),
        ("A B / C D / D E", 3, "give --columns A,B"),
        ("a b / b c / 0", 2, "single label"),
        ("n m / m / 1 2 / y", 2, "single label"),
        ("source,target", 0, "no edges"),
        ("é b\n".encode() + b"\xe9 c\nb c\n", 3, "Windows-1252"),
        ("007 7 / 7 1.5", 2, "'007' and 7 as different"),
        ("Huey,Dewey / Ann,Bob / Bob,Cy", 3, "give --columns Huey,Dewey"),
        ("0,1 / 5,6 / 6,7", 3, "give --columns 0,1"),
        ("0,1 / ann,bo / bo,cy", 2, "skipped line 1"),
        ("Person,Friend / Ann,Bob / Bob,Cy", 2, "skipped line 1"),
        ("subject,predicate,object / ann,knows,bo / bo,knows,cy", 2, "skipped line 1"),
        ("source,target / 1,2 / 2,3 / Total,2", 2, "line 4, 'Total 2', as a closing line"),
        ("1 2 / 2 3 / -1 -1", 2, "closing line"),
        ("source,target / #a,b / b,c", 1, "skipped line 2 as a comment"),
        ("# Nodes: 5 Edges: 2 / 0 1 / 1 2", 2, "declares 5 vertices"),
        ("% sym unweighted / % 2 5 5 / 1 2 / 2 3", 2, "declares 5 vertices"),
        ("# Nodes: 3 Edges: 20 / 0 1 / 1 2", 2, "cut off"),
        ("% bip unweighted / 1 1 / 1 2 / 2 1", 3, "bipartite"),
        (" / ".join(f"1 {k}" for k in range(3, 14)), 11, "left out 1 number between 1 and 13"),
        ("p edge 3 2 / e 0 1 / e 1 2", 2, "numbered from 0"),
        ("3 2 / 1 / 0 2 / 1", 2, "numbered from 0"),
        (f"{BANNER} coordinate pattern symmetric / 3 3 2 / 1 0 / 2 1", 2, "numbered from 0"),
        (",a,b,c / a,0,1,0 / b,,0,1 / c,,,0", 2, "made 2 directed"),
        ("caf\xe9 b\n".encode("latin-1"), 1, "'café' as Windows-1252"),
    ],
)
def test_every_change_or_guess_gives_one_warning(read, text, m, warning):
    _, edges, _, warnings = read(text)
    assert len(edges) == m
    assert len(warnings) == 1
    assert warning in warnings[0]


@pytest.mark.parametrize(
    ("text", "labels", "note"),
    [
        ("  (1, 2)\t1.0 /   (2, 1)\t1.0 /   (2, 3)\t1.0 /   (3, 2)\t1.0", [0, 1, 2, 3], "vertices 0 to 3"),
        (
            "A = /  /    (2,1)  1 /    (1,2)  1 /    (3,2)  -1.5 /    (2,3)  -1.5",
            [1, 2, 3],
            "vertices 1 to 3",
        ),
        ("  4×4 sparse double matrix (4 nonzeros) / (2,1) 1 / (1,2) 1 / (3,2) 1 / (2,3) 1", [1, 2, 3, 4], ""),
        ("Sparse (rows = 3, cols = 3, nnz = 2 [22%]) / (1, 2) -> 1 / (2, 3) -> 1", [1, 2, 3], "2 directed"),
    ],
)
@pytest.mark.parametrize("format", [None, "edge-list"])
def test_a_printed_sparse_matrix(read, text, labels, note, format):
    found, edges, _, notes = read(text, format=format)
    assert (found, edges, len(notes)) == (labels, PATH, bool(note))
    assert note in "".join(notes)


@pytest.mark.parametrize("kind", [bool, int, float, complex])
def test_what_scipy_prints_is_read_whole_or_refused(read, kind):
    small, large = (sparse.csr_array(nx.to_numpy_array(nx.cycle_graph(n)).astype(kind)) for n in (5, 99))
    assert read(str(small).encode()) == ([*range(5)], {*map(frozenset, nx.cycle_graph(5).edges)}, [1] * 5, [])
    for text in (str(large), str(large).partition("Values")[2], repr(small)):
        with pytest.raises(InputError, match="mmwrite"):
            read(text.encode())


@pytest.mark.parametrize(
    ("text", "weights"),
    [("3 / 7 2.5 4 / 0 1 0 / 1 0 1 / 0 1 0", [7, 2.5, 4]), ("2 / 8 5 / 0 1 / 1 0", [8, 5])],
)
def test_a_row_of_weights_between_the_size_and_the_matrix(read, text, weights):
    _, edges, found, [note] = read(text)
    assert (len(edges), found) == (len(weights) - 1, weights)
    assert "as the vertex weights" in note


def test_latin_1_in_a_comment_is_silent(read):
    assert read("c Lov\xe1sz\np edge 3 2\ne 1 2\ne 2 3\n".encode("latin-1")) == (
        [1, 2, 3],
        PATH,
        [1, 1, 1],
        [],
    )


def test_binary_dimacs_has_its_high_bit_first(read):
    assert read(b"11\np edge 3 2\n\x00\x80\x40") == ([1, 2, 3], PATH, [1, 1, 1], [])


def test_the_extension_or_the_flag_settles_an_ambiguous_file(save):
    square = "4 4 / 2 4 / 1 3 / 2 4 / 1 3"
    with pytest.raises(InputError, match=r"--format gset or --format metis or --format edge-list"):
        read_graph(save(square))
    assert read_graph(save(square, "g.graph")).m == read_graph(save(square), format="metis").m == 4
    assert read_graph(save(square, "g.gset")).m == 2
    with pytest.warns(UserWarning, match="because of its extension"):
        assert read_graph(save("4 2 / 1 2 / 2 3", "g.edges")).m == 3


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("1 knows 2 / 2 knows 3", (1, 3)),
        ("Huey,Dewey / 1,2 / 2,3", ("Huey", "Dewey")),
        ("Exams / when,first exam,room,second exam / mon,1,A,2 / tue,2,B,3", ("first exam", "second exam")),
        ("source,target,via / 9,1,2 / 9,2,3", [2, 3]),
    ],
)
def test_columns_settle_which_fields_are_the_ends(read, text, columns):
    assert read(text, columns=columns) == ([1, 2, 3], PATH, [1, 1, 1], [])


def test_columns_by_position_make_a_doubtful_first_line_an_edge(read):
    labels, _, _, warnings = read("Person,Friend / Ann,Bob", columns=(1, 2))
    assert (labels, warnings) == (["Person", "Friend", "Ann", "Bob"], [])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": ("from", "too")}, "did you mean 'to'"),
        ({"columns": (1, 5)}, "line 2: expected labels in columns 1 and 5"),
        ({"columns": (0, 1)}, "positions from 1"),
        ({"columns": "ab"}, "two different names"),
        ({"columns": (1, 2), "format": "metis"}, "for edge lists"),
    ],
)
def test_columns_that_do_not_fit_are_refused(read, options, message):
    with pytest.raises(InputError, match=message):
        read("from,to / 1,2", **options)


def test_a_header_that_counts_many_edges_is_no_chance(read):
    tree = " / ".join(f"0 {leaf}" for leaf in range(1, 10))
    assert read(f"10 9 / {tree}")[0] == list(range(10))
    cycle_backwards = " / ".join(f"{k} {k - 1 or 10}" for k in range(10, 0, -1))
    with pytest.raises(InputError, match="--format gset or --format edge-list"):
        read(cycle_backwards)


def test_a_list_file_gives_one_graph_by_index_or_all(save):
    path = save("A_ / Bw / :Fa@x^")
    assert [graph.m for _, graph in stream_graphs(path)] == [1, 3, 4]
    assert [read_graph(path, index=index, complement=True).m for index in range(3)] == [0, 0, 17]
    assert read_graph(path, index=1).n == 3
    with pytest.raises(InputError, match="holds 3 graphs; choose one with --index"):
        read_graph(path)
    for index in (-1, 3):
        with pytest.raises(InputError, match="from 0 to 2"):
            read_graph(path, index=index)


YED = '<graphml xmlns:y="http://www.yworks.com/xml/graphml">{}</graphml>'


def grouped(mark, inside=NODES + EDGES, after=""):
    """A graph whose first node holds another graph."""
    return f'<graph><node id="frame" {mark}><graph>{inside}</graph></node>{after}</graph>'


@pytest.mark.parametrize(
    "content",
    [
        YED.format(grouped('yfiles.foldertype="group"')),
        GRAPHML.format(grouped('yfiles.foldertype="folder"', NODES, after=EDGES)),
        YED.format(grouped("")),
        YED.format(f'<graph>{NODES}<node id="empty" yfiles.foldertype="group"/>{EDGES}</graph>'),
    ],
)
def test_a_yed_group_without_edges_is_no_vertex(read, content):
    labels, edges, _, notes = read(content)
    assert (labels, edges) == ([1, 2, 3], PATH)
    assert len(notes) == 1 and "left out 1 yEd group" in notes[0]


def test_a_yed_group_with_an_edge_is_a_vertex(read):
    content = YED.format(grouped('yfiles.foldertype="group"', after='<edge source="frame" target="3"/>'))
    assert read(content) == (["frame", 1, 2, 3], PATH | {frozenset(("frame", 3))}, [1] * 4, [])


def test_a_node_that_holds_a_graph_is_a_vertex_outside_yed(read):
    assert read(GRAPHML.format(grouped(""))) == (["frame", 1, 2, 3], PATH, [1] * 4, [])


def test_a_yed_group_needs_no_label_and_no_weight(read):
    node = '<node id="n{0}"><data key="label">{1}</data><data key="weight">{0}</data></node>'
    inside = node.format(2, "Oak") + node.format(5, "Ash") + '<edge source="n2" target="n5"/>'
    keys = '<key id="label"/><key id="weight"/>'
    labels, edges, weights, notes = read(YED.format(keys + grouped('yfiles.foldertype="group"', inside)))
    assert (labels, edges, weights, len(notes)) == (["Oak", "Ash"], {frozenset(labels)}, [2, 5], 1)
