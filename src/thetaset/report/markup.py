"""A table as CSV, Markdown or LaTeX. pandas writes each; this module sees to it that a name stays text."""

import re
import textwrap
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from thetaset.report.cells import Cell, ReportTable

_NUMBER = re.compile(r"[-+]?\d+\.?\d*(e[-+]?\d+)?")
_LATEX_OPENING = "% Needs \\usepackage{booktabs,longtable}\n{\\footnotesize\\setlength{\\tabcolsep}{4pt}\n"
_PAGE, _PADDING = 78, 2
"""In characters of that size: a line of LaTeX's `article`, and the space between two columns."""
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: "{" + character + "}" for character in "[]*"},  # special after the \\ that ends a row
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "α": r"$\alpha$",
    "θ": r"$\vartheta$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "†": r"\dag{}",
    "‡": r"\ddag{}",
    "§": r"\S{}",
    "✓": r"$\surd$",
    "°": r"$^\circ$",
    "–": "--",
    "“": "``",
    "”": "''",
}


def as_csv(frame: pd.DataFrame) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def inert(value: object) -> object:
        if not isinstance(value, str | Cell):
            return value
        text = _one_line(str(value))
        is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
        return "'" + text if is_formula else text

    rows = [list(map(inert, row)) for row in frame.astype(object).to_numpy()]
    safe = pd.DataFrame(rows, columns=list(map(inert, frame.columns)), dtype=object)
    return safe.to_csv(index=False, lineterminator="\n")


def as_markdown(table: ReportTable, *, level: int = 3, folded: bool = False) -> str:
    """A heading of this level (0 for none), a pipe table, which may be folded away, and the note."""
    frame = _escaped(table.cells(), markdown_text, "**{}**")
    alignment = ["left" if k < table.text_columns else "right" for k in range(frame.shape[1])]
    body = frame.to_markdown(index=False, disable_numparse=True, colalign=alignment if len(frame) else None)
    if table.prose:  # padding sentences to one width would make the file unreadable
        body = re.sub("-{4,}", "---", re.sub(" {2,}", " ", body))
    if folded:
        body = f"<details><summary>{len(frame)} rows</summary>\n\n{body}\n\n</details>"
    heading = f"{'#' * level} {markdown_text(table.title)}\n\n" if level else ""
    return f"{heading}{body}\n\n{markdown_text(table.note)}".rstrip() + "\n"


def as_latex(table: ReportTable, label: str) -> str:
    """A longtable with booktabs rules, which `\\ref{tab:LABEL}` refers to, and the note.

    Columns that do not fit on the page go on in further tables of the same number.
    """
    cells = table.cells()
    frame = _escaped(cells, latex_text, r"\textbf{{{}}}")
    formats = ["l" if k < table.text_columns else "r" for k in range(frame.shape[1])]
    if table.prose and len(frame):
        formats = [rf"p{{{share:.3f}\linewidth}}" for share in _shares_of_the_page(frame)]
        parts = [list(range(frame.shape[1]))]
    else:
        columns = cells.map(str).items()
        widths, heads = zip(*(_narrow_column(str(head), list(texts)) for head, texts in columns), strict=True)
        frame = frame.set_axis(list(map(_stacked, heads, formats)), axis=1)
        parts = _parts_that_fit(list(map(str, cells)), widths, table.text_columns)
    bodies = [
        frame.iloc[:, part]
        .style.hide(axis="index")
        .to_latex(
            environment="longtable",
            hrules=True,
            column_format="".join(formats[k] for k in part),
            caption=latex_text(table.title) + ("" if part is parts[0] else " (further columns)"),
            label=f"tab:{label}" if part is parts[0] else None,
        )
        for part in parts
    ]
    body = "\\addtocounter{table}{-1}\n".join(bodies)
    return f"{_LATEX_OPENING}{body}{latex_text(table.note)}\\par}}\n"


def _shares_of_the_page(sentences: pd.DataFrame) -> list[float]:
    """Each column gets room for the words of its head, and of the rest a share that grows with its text."""
    words = np.array([max(map(len, str(head).split()), default=1) for head in sentences])
    lengths = np.sqrt(sentences.map(len).max().to_numpy().clip(min=1))
    rest = max(_PAGE - (words + _PADDING).sum(), 0)
    return list((words + rest * lengths / lengths.sum()) / _PAGE)


def _narrow_column(head: str, cells: Sequence[str]) -> tuple[int, list[str]]:
    """A column's width in characters, and its head broken into lines that are no wider."""
    width = max(map(len, [*cells, *head.split(), "0"]))
    return width, textwrap.wrap(head, width, break_on_hyphens=False)


def _stacked(lines: Sequence[str], alignment: str) -> str:
    text = r"\\".join(map(latex_text, lines))
    return rf"\shortstack[{alignment}]{{{text}}}" if len(lines) > 1 else text


def _parts_that_fit(heads: Sequence[str], widths: Sequence[int], repeated: int) -> list[list[int]]:
    """The positions of the columns, in parts no wider than a page. Each part repeats the first columns.

    A paper's column stays beside ours.
    """
    groups: list[list[int]] = []
    for column in range(repeated, len(heads)):
        if not groups or heads[column] != f"{heads[column - 1]} paper":
            groups.append([])
        groups[-1].append(column)
    first = list(range(min(repeated, len(heads))))
    parts = [first.copy()]
    for group in groups:
        if parts[-1] != first and sum(widths[k] + _PADDING for k in parts[-1] + group) > _PAGE:
            parts.append(first.copy())
        parts[-1] += group
    return parts


def _escaped(cells: pd.DataFrame, escape: Callable[[str], str], bold: str) -> pd.DataFrame:
    def shown(cell: Cell) -> str:
        return bold.format(escape(str(cell))) if cell.style == "best" else escape(str(cell))

    return cells.map(shown).rename(columns=escape).reset_index(drop=True)


def markdown_text(text: str) -> str:
    """Text that Markdown shows as it is."""
    return re.sub(r"[\\`*_\[\]<>|$&~#]", r"\\\g<0>", _one_line(text))


def latex_text(text: str) -> str:
    r"""Text that LaTeX shows as it is.

    >>> print(latex_text("p_hat 5% θ a--b"))
    p\_hat 5\% $\vartheta$ a-{}-b
    """
    pieces = re.split("(?<=-)(?=-)", _one_line(text))  # two hyphens in a row would become a dash
    return "{}".join(piece.translate(str.maketrans(_LATEX)) for piece in pieces)


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]+", " ", text)
