"""Recognising a format, or a file that is no graph at all, from the marks at the start of its text."""

import re

from thetaset.formats.codecs import adjacency_list, dimacs, graph6, gset, matrix_market, printed_matrix
from thetaset.formats.listing import FormatError

_HEAD_BYTES = 2**18
_ONLY_LETTERED_EDGES = re.compile(rb"(c.*\n|\n)*+([ \t]*e +\d+ +\d+ *\n){2}", re.IGNORECASE)
_GML = re.compile(rb"(?:^|[\s\"])graph\s*\[", re.IGNORECASE)
_GML_ITEM = re.compile(rb"\b(?:node|edge)\s*\[|graph\s*\[\s*(?:\]|directed\b|$)", re.IGNORECASE)
_XML_ROOT = re.compile(rb"<(?:\w+:)?(graphml|gexf)[\s>]", re.IGNORECASE)

_SDPA = "a semidefinite program (SDPA), not a graph; SDPLIB's theta1 to theta6 are available by name"
_MPS = "an integer program (MPS), not a graph; export its conflict graph as an edge list"
_CONVERT = ", which is not read; convert it to GraphML or an edge list, with networkx for example"
_FOREIGN_SUFFIXES = {".dat-s": _SDPA, ".mps": _MPS, ".tgf": "TGF" + _CONVERT, ".lgl": "LGL" + _CONVERT}
_LEADING_COMMENTS = re.compile(rb"(?s)(?:\s|(?:[#%]|//)[^\n]*|/\*.*?\*/)*")
_SECTIONS = re.compile(rb"(?ims)^[#\[*@] ?(?:nodes|vertices)[\]:]?$\s+[^#].*?^[#\[*@] ?(?:edges|arcs)[\]:]?$")
_FOREIGN_STARTS = {
    rb"<(!doctype\s+html|html|head|body|title|h1|meta)\b|<[?!][^>]*>\s*<(!doctype\s+)?html": (
        "an HTML page, not a graph; a download may have saved an error page"
    ),
    rb"<[?!]|<\w+[^>]*>\s*<": "XML, but neither GraphML nor GEXF",
    rb"[45]\d\d:? +[a-z]+ +[a-z ]+\s*\Z|not found\s*\Z": "a server's error message, not a graph",
    rb"version https://git-lfs": "a Git LFS pointer, not the graph; run git lfs pull",
    rb"\{\s*[\"}]|\[\s*\{\s*\"": "JSON" + _CONVERT,
    rb"(\w+ *= *)?\{\s*['\w]+:": "a dictionary, which no --format reads; write lines 'vertex: neighbours'",
    rb"(graph|flowchart) (TD|TB|BT|LR|RL)\b": "Mermaid" + _CONVERT,
    rb"(# \S+\n(\S+ \d*\.\d+\n)+){2}": "LGL" + _CONVERT,
    rb"leda\.graph": "LEDA" + _CONVERT,
    rb"\*(node|tie) (data|properties)": "NetDraw's VNA" + _CONVERT,
    rb"adjacencygraph\n": "Ligra's format" + _CONVERT,
    rb"!graph \d|n=\d+ +\$=\d +g": "input for dreadnaut" + _CONVERT,
    rb"\S+ \d+\n(\S+ \{.*\n)+": "networkx's multiline adjacency list" + _CONVERT,
    rb"<\w[\w ]* sparse (array|matrix)[^>]*>\s*\Z": "a scipy matrix's size; save it with mmwrite",
    rb"(strict\s+)?(di)?graph\b[^\n{]*\s?\{(?![}'])": "Graphviz DOT" + _CONVERT,
    rb"\*(vertices|network|(edges|arcs)(list)?\s*\n)": "Pajek" + _CONVERT,
    rb"nodedef>": "GDF" + _CONVERT,
    rb"dl[\s,]+(n[rc]?[ =]+\d|format)": "UCINET's DL" + _CONVERT,
    rb"33d32945|(section graph\s+)?nodes +\d+\s+edges +\d+\s+e ": "SteinLib's STP" + _CONVERT,
    rb"name *:.*\n(.*\n){0,9}dimension *:": "TSPLIB" + _CONVERT,
    rb"t[ #]+\d.*\nv \d|(v \d.*\n){2,}e \d+ \d": "a labelled graph of 't', 'v' and 'e' lines" + _CONVERT,
    rb"[01] \D.*\n(\d+ .*\n)+#\n": "TGF" + _CONVERT,
    rb"%pdf-": "a PDF document, not a graph",
    rb"(\*.*\n)*name\b.*\n(.*\n){0,3}rows\s*\n": _MPS,
    rb"([\"*].*\n)*\d+ *(=.*)?\n *\d+ *(=.*)?\n.*\n.*\n *0 +1 +\d+ +\d+ +\S+ *\n": _SDPA,
}


def marked_format(text: bytes, suffix: str) -> str | None:
    """The format that the text announces, if any. Raises for what is known to be no graph."""
    head = text[:_HEAD_BYTES]
    if (root := _XML_ROOT.search(head)) and re.search(rb"(?m)^\s{0,80}<", head):
        return root[1].decode().lower()
    if matrix_market.BANNER.search(head):
        return "matrix-market"
    refuse_foreign(text)
    if printed_matrix.is_marked(head):
        return "printed-matrix"
    if announced := dimacs.announced_format(head):
        return announced
    if gset.JULIA_HEADER.search(head, 0, 2**10):
        return "graphs-jl"
    if _ONLY_LETTERED_EDGES.match(head):
        return "dimacs"
    if _GML.search(head) and _GML_ITEM.search(head):
        return "gml"
    if _SECTIONS.search(head):
        raise FormatError("this is a file with sections for vertices and for edges" + _CONVERT)
    if suffix in _FOREIGN_SUFFIXES:
        raise FormatError(f"this is {_FOREIGN_SUFFIXES[suffix]}")
    return "adjacency-list" if adjacency_list.is_marked(head) else graph6.variant(head)


def refuse_foreign(text: bytes) -> None:
    """Say what the text is, if it is known to be no graph that can be read."""
    head = text[:_HEAD_BYTES].lstrip()
    starts = set() if _XML_ROOT.search(head) else {head, _LEADING_COMMENTS.sub(b"", head, 1)}
    for pattern, kind in _FOREIGN_STARTS.items():
        if any(re.match(pattern, start, re.IGNORECASE) for start in starts):
            raise FormatError(f"this is {kind}")
