"""`bsatlas cite`."""

import bsatlas
from bsatlas.commands.options import Format, FormatOption, StoreOption
from bsatlas.commands.printing import emit
from bsatlas.tables.display.words import latex_of


def command(store: StoreOption = None, format: FormatOption = Format.table) -> None:
    """Print what to cite, as BibTeX: the method's paper, and this code and edition."""
    with bsatlas.open(store) as atlas:
        edition = atlas.describe().get("edition") or "unnamed"
    entries = [
        {
            "type": "article",
            "key": "Dorkin2010",
            "author": "Dorkin, S. M. and Kaptari, L. P. and Ciofi degli Atti, C. and "
            'K{\\"a}mpfer, B.',
            "title": "Solving the {B}ethe-{S}alpeter Equation in {E}uclidean Space",
            "year": "2010",
            "eprint": "1007.1560",
            "archivePrefix": "arXiv",
        },
        {
            "type": "misc",
            "key": "bsatlas",
            "author": "{The bsatlas developers}",
            "title": "bsatlas: {B}ethe-{S}alpeter amplitudes with their errors",
            "note": f"Version {bsatlas.__version__}, data edition {_plain(edition)}",
        },
    ]
    if format == Format.latex:
        print(
            "\\begin{thebibliography}{9}", *map(_item, entries), "\\end{thebibliography}", sep="\n"
        )
        return
    if format != Format.table:
        emit(entries, format)
        return
    for entry in entries:
        print(f"@{entry.pop('type')}{{{entry.pop('key')},")
        print(*(f"  {field} = {{{text}}}," for field, text in entry.items()), "}", sep="\n")


def _item(entry: dict[str, str]) -> str:
    where = latex_of(entry.get("note", "")) or f"arXiv:{entry['eprint']} ({entry['year']})"
    return (
        f"\\bibitem{{{entry['key']}}} {entry['author']},\n  \\emph{{{entry['title']}}},\n  {where}."
    )


def _plain(text: str) -> str:
    """A user's text without the characters that TeX would act on."""
    return "".join(c if c.isalnum() or c in " .,:+-/" else "-" for c in text)
