import csv
import io
import shutil
import subprocess

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from thetaset.report.cells import Cell, ReportTable
from thetaset.report.markup import as_csv, as_latex, as_markdown

NAMES = st.text("ab1 '\"$_%é=+-@|*`<>&#~^\\[]{}(),!;:", min_size=1).map(str.strip).filter(bool)
ODD = ["p_hat 50% $x$ #1 & {a}", "~^\\input{x} <b>|", '[1] *é ı "q" `t\' a--b', "α θ ≥3 † ‡ § ✓ ° 1–2"]
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


def table_of(title, columns, rows, note=""):
    return ReportTable(title, pd.DataFrame(rows, columns=columns, dtype=object), note)


@given(NAMES)
def test_markdown_shows_a_name_as_it_is(name):
    tokens = (
        MarkdownIt("commonmark")
        .enable(["table", "strikethrough"])
        .parse(as_markdown(table_of(name, [name], [[name]])))
    )
    shown = [
        [(part.type, part.content) for part in token.children] for token in tokens if token.type == "inline"
    ]
    assert shown == [[("text", name)]] * 3


@given(NAMES)
def test_csv_holds_a_name_and_never_a_formula(name):
    for (text,) in csv.reader(io.StringIO(as_csv(pd.DataFrame({name: [name]})))):
        assert text in (name, "'" + name)
        assert text[0] not in "=+-@" or text[1:].isdigit()


def test_negative_numbers_stay_numbers_in_csv():
    assert as_csv(pd.DataFrame({"x": [-1.5, "-1+2", "\t=1"]})) == "x\n-1.5\n'-1+2\n' =1\n"


def test_latex_escapes_every_special_character():
    text = as_latex(table_of("t", ["graph"], [[name] for name in ODD[:2]]), "t")
    assert r"p\_hat 50\% \$x\$ \#1 \& \{a\} \\" in text
    assert r"\textasciitilde{}\textasciicircum{}\textbackslash{}input\{x\}" in text


def typeset(text, folder):
    preamble = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    (folder / "table.tex").write_text(f"{preamble}\n{text}\\end{{document}}\n", encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "table.tex"]
    ended = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert ended.returncode == 0, ended.stdout
    return ended.stdout


@needs_latex
def test_latex_compiles(tmp_path):
    table = as_latex(
        table_of(ODD[0], ODD, [ODD[::-1], [Cell(name, style="best") for name in ODD]], ODD[1]), "a_b-4.1"
    )
    table += as_latex(ReportTable("prose", pd.DataFrame({"a": ODD, "b": ODD}), prose=True), "b")
    assert "Output written" in typeset(table, tmp_path)


def wide_table():
    heads = ["graph", *(f"method {k}, 2 threads paper" for k in range(14))]
    rows = [[name, *(f"{row}{k:02}.5† (13–54)" for k in range(14))] for row, name in enumerate(["G1", "G2"])]
    return table_of("Wide", heads, rows, "Note.")


def test_a_wide_latex_table_goes_on_below_with_each_cell_once():
    text = as_latex(wide_table(), "wide")
    parts = text.count(r"\begin{longtable}")
    assert parts > 1
    assert (text.count("G2 &"), text.count(r"\label"), text.count("Note.")) == (parts, 1, 1)
    assert all(text.count(f" {row}{k:02}.5") == 1 for row in range(2) for k in range(14))


@pytest.mark.parametrize("leading", range(4))
def test_a_papers_column_stays_beside_ours(leading):
    heads = ["graph", *"abc"[:leading], *(f"m{k}{end}" for k in range(8) for end in ("", " paper"))]
    text = as_latex(table_of("Wide", heads, [["G", *["12345.6† (13–54)"] * (len(heads) - 1)]]), "wide")
    assert text.count(r"\begin{longtable}") > 1
    assert all(f"m{k} & m{k} paper" in text for k in range(8))


@needs_latex
def test_the_heads_of_a_latex_table_of_sentences_fit(tmp_path):
    heads = ["claim", "verdict", "graphs", "evidence", "rule", "comparison"]
    row = ["it is so " * 10, "held", "5", "it is so " * 80, "it is so " * 40, "search"]
    text = as_latex(ReportTable("Claims", pd.DataFrame([row], columns=heads), prose=True), "claims")
    assert "Overfull" not in typeset(text, tmp_path)


@needs_latex
def test_a_wide_latex_table_fits_the_page_and_has_one_number(tmp_path):
    text = as_latex(wide_table(), "wide") + r"\typeout{tables: \thetable.}"
    printed = typeset(text, tmp_path)
    assert "Overfull" not in printed
    assert "tables: 1." in printed


def test_readers_get_no_empty_column_and_only_the_marks_that_occur():
    shown = table_of("t", ["a", "b", "c"], [["x", None, Cell("3", "†")]], "Note.").for_reading()
    assert (list(shown.frame), shown.note) == (["a", "c"], "Note. † stopped by the time limit.")
