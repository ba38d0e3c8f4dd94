"""A table as CSV, Markdown or LaTeX. pandas writes each; this module sees to it that a name stays text.

The one exception are the `formulas`, which the config calls mathematics, and which are written as they are.
"""

import itertools
import re
import textwrap
import unicodedata
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.mathtext import get_unicode_index

from thetaset.report.cells import Cell, ReportTable

FOLDED_ABOVE = 15
"""A table with more rows may be folded away until it is clicked."""
_NUMBER = re.compile(r"[-+]?\d+\.?\d*(e[-+]?\d+)?")
_PAGE, _COLUMN, _PADDING, _WORD, _LINES = 78, 46, 2, 10, 36
"""In characters of LaTeX's `article`: the widths of a page, a column, a gap and a word, and a height."""
_SYMBOLS = (
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi rho "
    "sigma tau upsilon varphi phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega ell "
    "leq geq neq approx pm times infty in rightarrow"
)
_CHARACTERS = {f"\\{name}": chr(get_unicode_index(f"\\{name}")) for name in _SYMBOLS.split()}
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: "{" + character + "}" for character in "[]*"},  # special after the \\ that ends a row
    **{character: f"${name}$" for name, character in _CHARACTERS.items()},
    **{character: character for character in "ıßøØæÆœŒłŁ‘’—…"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "θ": r"$\vartheta$",
    "†": r"\dag{}",
    "‡": r"\ddag{}",
    "§": r"\S{}",
    "✓": r"$\surd$",
    "°": r"$^\circ$",
    "²": "$^2$",
    "−": "$-$",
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


def as_markdown(
    table: ReportTable, formulas: Sequence[str] = (), *, level: int = 3, folds: bool = False
) -> str:
    """A heading of this level, a pipe table, and the note."""
    frame = _escaped(table.cells(), partial(markdown_text, formulas=formulas), "**{}**")
    alignment = ["left" if k < table.text_columns else "right" for k in range(frame.shape[1])]
    body = frame.to_markdown(index=False, disable_numparse=True, colalign=alignment)
    if table.prose:  # padding sentences to one width would make the file unreadable
        body = re.sub("-{4,}", "---", re.sub(" {2,}", " ", body))
    if folds and len(frame) > FOLDED_ABOVE:
        body = f"<details><summary>{len(frame)} rows</summary>\n\n{body}\n\n</details>"
    heading = f"{'#' * level} {markdown_text(table.title)}"
    return f"{heading}\n\n{body}\n\n{markdown_text(table.note)}".rstrip() + "\n"


def as_latex(table: ReportTable, label: str, formulas: Sequence[str] = ()) -> str:
    """Floats with booktabs rules, which suit pages of one column or two. `\\ref{tab:LABEL}` refers to them.

    Rows and columns that do not fit on a page go on in further floats of the same number.
    """
    texts, escape = table.cells().map(str), partial(latex_text, formulas=formulas)
    frame = _escaped(table.cells(), escape, r"\textbf{{{}}}")
    formats = ["l" if k < table.text_columns else "r" for k in range(frame.shape[1])]
    if table.prose:
        widths, parts = _widths_of_sentences(texts), [list(range(frame.shape[1]))]
        formats = [rf"p{{{width / _PAGE:.3f}\linewidth}}" for width in widths]
    else:
        widths = [_narrowest(str(head), list(own)) for head, own in texts.items()]
        parts = _parts_that_fit(texts, widths, table.text_columns)
        frame.columns = pd.Index(map(partial(_stacked, escape), texts.columns, widths, formats))
    heights = np.ceil(texts.map(len).to_numpy() / np.array(widths)).max(axis=1, initial=1)
    pages = [rows for _, rows in frame.groupby(heights.cumsum() // _LINES)]
    kind = "table" if sum(widths) + _PADDING * len(widths) <= _COLUMN else "table*"
    opening = rf"\begin{{{kind}}}[tp]\centering\footnotesize\setlength{{\tabcolsep}}{{4pt}}"
    caption, floats = rf"\caption{{{escape(table.title)}}}\label{{tab:{label}}}", []
    for part, page in itertools.product(parts, pages):
        styled = page.iloc[:, part].style.hide(axis="index")
        body = styled.to_latex(hrules=True, column_format="".join(formats[k] for k in part))
        floats.append(f"{opening}\n{caption}\n{body}")
        caption = rf"\addtocounter{{table}}{{-1}}\caption[]{{{escape(table.title)} (continued)}}"
    floats[-1] += f"\\par\\smallskip\\raggedright {escape(table.note)}\n"
    return "% Needs \\usepackage{booktabs}\n" + "".join(f"{each}\\end{{{kind}}}\n" for each in floats)


def _widths_of_sentences(sentences: pd.DataFrame) -> list[float]:
    """Each column gets room for a word, and of the rest a share that grows with its text."""
    lengths = sentences.map(len).max().to_numpy()
    return list(_WORD + (_PAGE - (_WORD + _PADDING) * len(lengths)) * lengths / lengths.sum())


def _narrowest(head: str, cells: Sequence[str]) -> float:
    """A column's width in characters, if its head is broken into lines. One with a formula stays whole."""
    return max(map(len, [*cells, *([head] if "$" in head else head.split()), "0"]))


def _stacked(escape: Callable[[str], str], head: str, width: float, alignment: str) -> str:
    lines = textwrap.wrap(head, int(width), break_on_hyphens=False)
    text = r"\\".join(map(escape, lines))
    return rf"\shortstack[{alignment}]{{{text}}}" if len(lines) > 1 else text


def _parts_that_fit(texts: pd.DataFrame, widths: Sequence[float], names: int) -> list[list[int]]:
    """The positions of the columns, in parts no wider than a page. A paper's column stays beside ours.

    Each part repeats the columns of names, n, and up to two more if the rows cannot be told apart otherwise.
    """
    heads = list(texts)
    repeated = names + (heads[names : names + 1] == ["n"])
    repeated += sum(bool(texts.iloc[:, : repeated + more].duplicated().any()) for more in range(2))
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


def markdown_text(text: str, formulas: Sequence[str] = ()) -> str:
    """Text that Markdown shows as it is."""
    return _substituted(
        r"[\\`*_\[\]<>|$&~#]", "\\{}".format, text, [each for each in formulas if "|" not in each]
    )


def latex_text(text: str, formulas: Sequence[str] = ()) -> str:
    r"""Text that pdflatex shows as it is. A character that it does not know is shown by its code.

    >>> print(latex_text("p_hat 5% β a--b 中 $x_1$", ["$x_1$"]))
    p\_hat 5\% $\beta$ a-{}-b {[}U+4E2D{]} $x_1$
    """

    def escape(character: str) -> str:
        accented = character < "ſ" and re.fullmatch(
            "[A-z][\u0300-\u0327]", unicodedata.normalize("NFD", character)
        )
        if character == "-":  # two hyphens in a row would become a dash
            return "-{}"
        return _LATEX.get(character, character if accented else f"{{[}}U+{ord(character):04X}{{]}}")

    return _substituted(r"-(?=-)|[^-A-Za-z0-9 !'()+,./:;=?@]", escape, text, formulas)


def _substituted(special: str, escape: Callable[[str], str], text: str, formulas: Sequence[str]) -> str:
    """The text on one line, with each special character outside the formulas escaped."""
    pattern = "|".join([*map(re.escape, formulas), special])
    return re.sub(
        pattern, lambda found: found[0] if found[0] in formulas else escape(found[0]), _one_line(text)
    )


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]+", " ", text)
