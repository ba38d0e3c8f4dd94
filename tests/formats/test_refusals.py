"""A broken file gives one line with file, line and cause, and never a smaller graph."""

import gzip
import io
import pickle
import warnings
import zipfile

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import random_graph

from thetaset.errors import InputError, InputWarning
from thetaset.formats import FORMATS, parse_graph, read_graph, write_graph
from thetaset.formats.registry import READABLE
from thetaset.formats.text import source

BANNER = "%%MatrixMarket matrix coordinate"
GEXF = '<gexf xmlns="http://www.gexf.net/1.2draft"><graph>{}</graph></gexf>'
PAGE = "<!DOCTYPE html> / <html><body>Not Found</body></html>"


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        ("3 2 / 2 / 1 3 / ", "g", "line 3: 2 lists 3, but 3 does not list 2"),
        ("3 1 / 2 /  / 1", "g", "line 2: 1 lists 2, but 2 does not list 1"),
        ("5 4 / 2 / 1 3", "g", "line 1: .*cut off"),
        ("3 3 / 2 / 1 3 / 2", "g", "line 1: the header declares 3 edges, but the file lists 2"),
        ("2 1 1 / 2 5 / 1", "g", "line 3: expected an edge weight"),
        ("2 1 / 2 / 1 / 1", "g.graph", "line 4: more lists than"),
        ("p edge 2 1 / n 1 nan / e 1 2", "g", "line 2: the weight 'nan' is not a finite number"),
        ("p edge 2 1 / n 1 1e99999 / e 1 2", "g", "line 2: the weight '1e99999' is not a finite number"),
        ("p edge 2 1 / n 1 1,234 / e 1 2", "g", "line 2: the weight '1,234' is ambiguous"),
        ("p edge 2 1 / n 1 1_0 / e 1 2", "g", "line 2: the weight '1_0'"),
        ("p edge 2 1 / n 1 3 / n 1 4 / e 1 2", "g", "line 3: .*different weight"),
        ("2 1 10 / inf 2 / 1 1", "g", "line 2: the weight 'inf'"),
        ("graph [ / node [ id 1 weight NAN ] ]", "g", "line 2: the weight 'NAN'"),
        ("a b 1 / b c inf", "g", "line 2: the edge weight 'inf'"),
        ("3 2 / 1 2 1 / 2 3 nan", "g", "line 3: the edge weight 'nan'"),
        ("p edge 3 1 / e 1 4", "g", "line 2: vertex 4 is out of range: the vertices are 1 to 3"),
        ("p edge 3 1 / e 0 1", "g", "line 2: vertex 0 is out of range"),
        ("p edge 3 1 / e 1 4294967298", "g", "line 2: vertex 4294967298 is out of range"),
        ("p edge 3 1 / e 1 2.5", "g", "line 2: '2.5' is not a vertex number"),
        ("3 1 / 1 4 1", "g", "line 2: vertex 4 is out of range"),
        ("3 1 / 2 / 1 7 / ", "g", "line 3: vertex 7 is out of range"),
        (f"{BANNER} pattern general / 3 3 1 / 1 4", "g", "line 3: vertex 4 is out of range"),
        ("graph [ node [ id 1 ] / edge [ source 1 target 2 ] ]", "g", "line 2: an edge names '2'"),
        ("graph [ node [ id 1 ] / node [ id 1 ] ]", "g", "line 2: two nodes have the id '1'"),
        (
            "p edge 4 3 / e 1 2 / e 2 3",
            "g",
            "line 1: .*declares 3 edges, but the file lists 2: it is cut off",
        ),
        ("p edge 5 4 / e 1 2 / e 2 3", "g", "line 1: .*cut off"),
        (b"p edge 4 2\ne 1 2\ne 2", "g", "line 3: .*cut off"),
        ("c only / c comments", "g.clq", "cut off"),
        ("e 1 2 / e 2 3", "g", "no line 'p edge n m'"),
        ("p edge 2 1 / e 1 2 / p edge 2 1 / e 1 2", "g", "line 3: expected"),
        ("9 20 / 1 2 / 1 3 / 1 4", "g", "line 1: .*cut off"),
        (PAGE, "g.clq", "an HTML page"),
        ("404: Not Found", "g.clq", "a server's error message"),
        ("Access denied", "g.clq", "not a DIMACS graph"),
        ("version https://git-lfs.github.com/spec/v1 / oid sha256:ab / size 5", "g", "Git LFS"),
        ("p edge 4000000000 1", "g", "line 1: 4,000,000,000 vertices are declared; the limit is 100,000,000"),
        ("4000000000 1 / 1 2 1", "g", "the limit is"),
        (f"{10**25} 1 / 1 2", "g.gset", "the limit is"),
        (f"{BANNER} pattern general / 4000000000 4000000000 0", "g", "the limit is"),
        (":~~~~~~~~", "g", "the limit is"),
        ("p cnf 2 1 / 1 -2 0", "g", "another kind"),
        (f"{BANNER} pattern general / 2 3 1 / 1 2", "g", "line 2: the matrix is 2 × 3"),
        ("0 1 0 0 / 1 0 1 0 / 0 1 0 1", "g", "3 rows and 4 columns"),
        ("0 1 2 3 / 1 2 / 2 3", "g", "line 2: expected 4 fields"),
        ("New York Boston / Los Angeles Denver", "g", "--format edge-list"),
        ("Dear all, / here is the graph. / Best", "g", "--format"),
        ("2 / 1 2 / 2 3", "g", "line 1: a single number"),
        ("a,b / ,c / c,d", "g", "line 2: a label is empty"),
        ('a b 1 / b "" 2', "g", "line 2: a label is empty"),
        ("1,2 / 2,3 / 3 4", "g", "line 3: '3 4' is not separated"),
        ('a,"b / c,d', "g", "line 1: a quotation mark"),
        ('a,"b / c,"d / e,f', "g", "line 1: a quotation mark"),
        ("1,2 / #N/A,3 / 2,3", "g", "line 2: '#N/A' is a spreadsheet's error"),
        ("p edge 2 0 / n 1 0,5 / n 2 1.5", "g", "line 2: .*ambiguous"),
        (",a,b,c / a,0,1,0 / B.,1,0,1 / c,0,1,0", "g", "'B.' is on one side only"),
        ("4 / 1 2 / 2 3 / 1 3 / 3 1", "g", "line 1: a single number"),
        ("[(1, 2), (2, 3", "g", "cut off"),
        ("{0: [1], 1: [0]}", "g", "--format"),
        ("1 2 2 3 3 4", "g", "one edge to a line"),
        ("1,2;2,3;3,4", "g", "fits no graph format"),
        ("ann,knows,bo / bo,knows,cy", "g", "--columns 1,3"),
        ("source target / New York Boston", "g", "line 2: .*with quotes"),
        ("source,target / 1,2 / 3,NA / 4,NA", "g", "line 3: 'NA' is a missing value"),
        ("2;1.000 / 1;3 / 3;4", "g", "line 1: '1.000' may be 1 or 1000"),
        ("vertex,weight / 1,5 / 2,7", "g", "a table of vertices"),
        (",x,y,z / a,0,1,0 / b,1,0,1", "g", "same labels across and down"),
        (",a,b,c / a,0,1,0 / b,1,0,? / c,0,1,0", "g.adj", "line 3: the entry '.'"),
        ("1 A / 2 B / # / 1 2", "g", "TGF"),
        ("NAME : x / TYPE : HCP / DIMENSION : 3 / 1 2", "g", "TSPLIB"),
        ("t 2 1 / v 0 1 / v 1 1 / e 0 1", "g", "labelled graph"),
        ('{"nodes": [], "links": []}', "g", "JSON"),
        ("graph G { / a -- b / }", "g", "Graphviz"),
        ("NAME x / ROWS /  N obj", "g", "integer program"),
        ("2 / 1 / 2 / 1.0 0.0 / 0 1 1 1 1.0 / 1 1 1 1 1.0", "g", "semidefinite program"),
        ("DQ", "g.g6", "line 1: 5 vertices take 2 characters, not 1"),
        ('<!DOCTYPE g [<!ENTITY a "b">]> / <graphml><graph/></graphml>', "g", "entity declarations"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "g", "hyperedges"),
        (
            '<graphml><graph><node id="a"/> / <edge source="a" target="a"/> / <edge source="a" target="b"/>'
            "</graph></graphml>",
            "g",
            "line 3: an edge names 'b'",
        ),
        ("<graphml><graph><locator/></graph></graphml>", "g", "other files"),
        (
            GEXF.format('<nodes><node id="a"/></nodes><edges><edge source="a" target="b"/></edges>'),
            "g",
            "'b'",
        ),
        (GEXF.format("<nodes> / <node/></nodes>"), "g", "line 2: a node has no id"),
        (GEXF.format("<nodes>")[:-9], "g", "cut off"),
        ("4,3,u,graph / 1,2 / 2,3", "g", "line 1: .*cut off"),
        ("a pp b / b c", "g.sif", "line 2: expected a source"),
        ("<graphml></graphml>", "g", "holds no graph"),
        (b"", "g", "empty"),
        ("# nothing", "g", "no line holds an edge"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "g", "binary data"),
        (gzip.compress(b"1 2\n" * 99, mtime=0)[:-9], "g", "gz data is cut off"),
        ("1 2\n".encode("utf-16")[:-1], "g", "UTF-16 text is cut off"),
    ],
)
def test_the_error_names_the_file_and_the_cause(save, content, name, message):
    path = save(content, name)
    with pytest.raises(InputError, match=message) as caught:
        read_graph(path)
    assert str(caught.value).startswith(str(path))
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize("format", READABLE)
def test_a_named_format_does_not_make_an_error_page_a_graph(save, format):
    with pytest.raises(InputError, match="HTML"):
        read_graph(save(PAGE), format=format)


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_pickle_is_named_with_the_way_to_convert_it(save, protocol):
    with pytest.raises(InputError, match=r"a Python pickle.*pickle\.load.*write_graphml"):
        read_graph(save(pickle.dumps(nx.path_graph(3), protocol), "g.gpickle"))


def test_unreadable_files(save, tmp_path, monkeypatch):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as opened:
        opened.writestr("g.txt", "1 2")
    monkeypatch.setattr(source, "MAX_FILE_BYTES", 10**6)
    cases = {
        tmp_path / "absent": "no such file",
        tmp_path: "is a directory",
        save(archive.getvalue(), "g.zip"): "zip archive",
        save(gzip.compress(b"1 2\n" * 10**6), "g.gz"): "larger than 1 MB",
    }
    for path, message in cases.items():
        with pytest.raises(InputError, match=message):
            read_graph(path)
    with pytest.raises(InputError, match="did you mean 'metis'"):
        read_graph(save("1 2"), format="metiss")


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder, contents = tmp_path_factory.mktemp("samples"), {}
    for name, format in FORMATS.items():
        path = folder / f"g{format.suffixes[0]}"
        write_graph(random_graph(13, 0.4, seed=2, weights="integer" if format.weighted else None), path)
        contents[name] = path.name, path.read_bytes()
    return contents


@pytest.mark.parametrize(
    "format", sorted(FORMATS.keys() - {"edge-list", "adjacency-list", "sparse6"})
)  # no count
def test_a_file_cut_at_any_byte_is_refused_or_whole(samples, format):
    name, content = samples[format]
    whole = parse_graph(content, name)
    for end in range(3, len(content), 1 + len(content) // 400):
        try:
            assert parse_graph(content[:end], name) == whole, content[:end]
        except InputError:
            continue


PIECES = [
    b"\n",
    b" ",
    b",",
    b";",
    b"\t",
    b'"',
    b"#",
    b"%",
    b"-",
    b"0",
    b"1",
    b"9" * 25,
    b"nan",
    b"\xff",
    b"\0",
    b"[",
    b"]",
    b"<",
]
EDITS = st.tuples(
    st.floats(0, 1), st.sampled_from([0, 0, 1, 3, 40, 10**4]), st.sampled_from(PIECES) | st.binary(max_size=3)
)


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=100)
@given(
    edits=st.lists(EDITS, min_size=1, max_size=4),
    named=st.booleans(),
    forced=st.none() | st.sampled_from(list(READABLE)),
)
def test_a_mutated_file_gives_a_graph_or_a_clean_error(samples, format, edits, named, forced):
    name, content = samples[format]
    for place, removed, inserted in edits:
        start = int(place**2 * len(content))
        content = content[:start] + inserted + content[start + removed :]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", InputWarning)
        try:
            graph = parse_graph(content, name if named else "g", format=forced)
        except InputError as error:
            assert len(str(error).splitlines()) == 1
        else:
            assert len(set(graph.labels)) == graph.n
