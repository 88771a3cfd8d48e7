"""A document as HTML: a page that stands alone, or its body for the service's pages."""

from base64 import b64encode
from collections.abc import Callable, Iterator
from html import escape
from itertools import groupby

from asfiled.formats.document import (
    Block,
    Document,
    DocumentTable,
    Equation,
    Heading,
    LegendEntry,
    Paragraph,
    Picture,
    TableRow,
    text_of,
)
from asfiled.formats.equations import Math, in_lines, pieces_of
from asfiled.formats.writers.math_markup import to_mathml
from asfiled.formats.writers.office_text import numeric_columns, printable
from asfiled.formats.writers.page_fitting import spans

_DEEPEST_INDENT = 6
_EQUATION_WIDTH = 76

STYLE = """\
.document h1 { font-size: 1.6rem; margin: 0 0 .2rem; }
.document h2 { font-size: 1.25rem; margin: 2rem 0 .6rem; color: #1f4e79; }
.document h3, .document h4, .document h5 { font-size: 1rem; margin: 1.5rem 0 .4rem; }
.document .subtitle, .document .note, .document tr.faint { color: #5a6572; }
.document .subtitle { margin-top: 0; }
.document .note { font-size: .88rem; margin: .3rem 0; }
.document .items { padding-left: 1.3rem; margin: .6rem 0; }
.document .items li { margin: .3rem 0; }
.document p, .document li { max-width: 52rem; overflow-wrap: anywhere; white-space: pre-line; }
.document pre { background: #f3f5f8; padding: .5rem .8rem; white-space: pre-wrap; overflow-wrap: anywhere; }
.document math {
  font-family: "Cambria Math", "STIX Two Math", "Latin Modern Math", "DejaVu Math TeX Gyre", math; }
.document .equation { margin: 1.3rem 0 .4rem; padding: .2rem 0 .2rem 1rem; font-size: 1.1rem;
  overflow: auto hidden; }
.document .equation div + div { margin: .4rem 0 0 2rem; }
.document .items .legend { display: grid; grid-template-columns: minmax(8rem, max-content) 1fr; gap: .6rem;
  align-items: baseline; margin: .1rem 0 .1rem 1rem; font-size: .92rem; }
.document .scroll { overflow-x: auto; margin: .8rem 0; }
.document table { border-collapse: collapse; min-width: min(100%, 50rem); font-size: .88rem;
  font-variant-numeric: tabular-nums; }
.document caption, .document figcaption { text-align: left; font-weight: 600; padding: .3rem 0; }
.document th, .document td { padding: .25rem .6rem; text-align: left; vertical-align: top;
  border-bottom: 1px solid #d9dee4; white-space: pre-line; }
.document thead tr > * { background: #e8eef5; border-bottom: 1px solid #1f4e79; vertical-align: bottom; }
.document .number { text-align: right; }
.document td.number { white-space: nowrap; }
.document tr.group { background: #f3f5f8; font-weight: 600; }
.document tr.total { font-weight: 600; }
.document tr.stated { font-style: italic; }
.document tr.unexplained { color: #9c3d00; background: #fdf3ea; }
.document figure { margin: 1rem 0; }
.document img { width: 100%; max-width: 50rem; height: auto; }
@media print { .document .scroll { overflow: visible; }
  .document tr, .document figure { break-inside: avoid; } }
""" + "".join(
    f".document .indent-{n} {{ padding-left: {0.6 + n:g}rem; }}\n" for n in range(1, _DEEPEST_INDENT + 1)
)
"""The rules for the classes that `html_body` uses."""

_PAGE_STYLE = (
    "body { font: 15px/1.5 system-ui, 'Segoe UI', 'Noto Sans CJK JP', 'Yu Gothic', sans-serif; "
    "color: #1f2933; background: #fff; max-width: 72rem; margin: 2rem auto; padding: 0 1rem; }\n"
)
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def embedded(picture: Picture) -> str:
    return f"data:image/png;base64,{b64encode(picture.png).decode()}"


def to_html(document: Document) -> bytes:
    """Return one file that needs no other."""
    return (
        f'<!doctype html>\n<html lang="{_text(document.lang)}">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{_text(document.title)}</title>\n<style>\n{_PAGE_STYLE}{STYLE}</style>\n</head>\n"
        f"<body>\n<main>\n{html_body(document, title=True)}</main>\n</body>\n</html>\n"
    ).encode()


def html_body(document: Document, *, title: bool = False, source: Callable[[Picture], str] = embedded) -> str:
    """Return the blocks as escaped HTML with classes only: no style attribute and no script.

    Headings start at `h2`. `source` gives each picture's address, which is a `data:` one by default.
    """
    parts = [f'<div class="document" lang="{_text(document.lang)}">']
    if title:
        parts.append(f"<h1>{_text(document.title)}</h1>")
        parts += [f'<p class="subtitle">{_text(document.subtitle)}</p>'] if document.subtitle else []
    for are_items, run in groupby(document.blocks, lambda b: isinstance(b, Paragraph) and b.style == "item"):
        inner = [part for block in run for part in _block(block, source)]
        parts += ['<ul class="items">', *inner, "</ul>"] if are_items else inner
    return "\n".join([*parts, "</div>\n"])


def _block(block: Block, source: Callable[[Picture], str]) -> Iterator[str]:
    if isinstance(block, Heading):
        level = min(block.level + 1, 6)
        yield f"<h{level}>{_text(block.text)}</h{level}>"
    elif isinstance(block, Equation):
        lines = (
            f"<div>{to_mathml(line, display=True)}</div>" for line in in_lines(block.math, _EQUATION_WIDTH)
        )
        yield f'<div class="equation" tabindex="0">{"".join(lines)}</div>'
    elif isinstance(block, LegendEntry):
        yield f'<li class="legend"><span>{_rich(block.lead)}</span> <span>{_rich(block.text)}</span></li>'
    elif isinstance(block, Paragraph):
        words = (f"<strong>{_rich(block.lead)}</strong> " if block.lead else "") + _rich(block.text)
        forms = {"plain": "<p>{}</p>", "note": '<p class="note">{}</p>', "item": "<li>{}</li>"}
        yield forms.get(block.style, "<pre>{}</pre>").format(words)
    elif isinstance(block, Picture):
        caption = _text(block.caption)
        image = f'<img src="{_text(source(block))}" alt="{caption}">'
        yield f"<figure>{image}<figcaption>{caption}</figcaption></figure>"
    else:
        yield from _table(block)


def _table(grid: DocumentTable) -> Iterator[str]:
    numeric = numeric_columns(grid)
    classes = [' class="number"' if place in numeric else "" for place in range(len(grid.headings))]
    yield '<div class="scroll" tabindex="0"><table>'
    if grid.caption:
        yield f"<caption>{_rich(grid.caption)}</caption>"
    heads = (
        f'<th scope="col"{kind}>{_text(text)}</th>' if text else "<td></td>"
        for kind, text in zip(classes, grid.headings, strict=True)
    )
    yield f"<thead><tr>{''.join(heads)}</tr></thead><tbody>"
    for line in grid.lines:
        yield (
            ("<tr>" if line.style == "plain" else f'<tr class="{line.style}">')
            + _cells(line, classes)
            + "</tr>"
        )
    yield "</tbody></table></div>"


def _cells(line: TableRow, classes: list[str]) -> str:
    texts = [_rich(text_of(entry)) for entry in line.entries]
    indent = f' class="indent-{min(line.indent, _DEEPEST_INDENT)}"' if line.indent else ""
    if spans(line):
        return f'<td colspan="{len(classes)}"{indent}>{texts[0]}</td>'
    texts += [""] * (len(classes) - len(texts))
    kinds = [indent or classes[0], *classes[1:]]
    return "".join(f"<td{kind}>{text}</td>" for kind, text in zip(kinds, texts, strict=False))


def _rich(text: str) -> str:
    return "".join(to_mathml(piece) if isinstance(piece, Math) else _text(piece) for piece in pieces_of(text))


def _text(text: str) -> str:
    return escape(printable(text))
