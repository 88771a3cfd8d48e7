"""Mathematical notation, apart from any file format, and its spelling as one line of plain text."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple, Self

from rich.cells import cell_len

_SPACED = {"=", "+", "−", "×", "÷", "<", "≥", "∈"}
_BREAKS = {"+", "−", "×", "÷", ","}


class Math(NamedTuple):
    """A piece of an equation. The first four kinds have `text`, and the others `parts`.

    `sub` and `sup` have a base and its script, and `fraction` a numerator and a denominator. `brackets` has
    its content, and the two brackets as `text`. `sum` has its lower limit, its upper limit (which may be an
    empty row) and its term. `cases` has a row for each case.
    """

    kind: Literal[
        "symbol", "number", "sign", "words", "row", "sub", "sup", "fraction", "brackets", "sum", "cases"
    ]
    text: str = ""
    parts: tuple["Math", ...] = ()


class RichText(str):
    """Text with symbols in it. As a string it is their plain spelling; Word and HTML typeset them."""

    pieces: tuple[str | Math, ...]

    def __new__(cls, *pieces: str | Math) -> Self:
        text = super().__new__(cls, "".join(plain(p) if isinstance(p, Math) else p for p in pieces))
        text.pieces = tuple(each for piece in pieces for each in pieces_of(piece))
        return text


def pieces_of(text: str | Math) -> tuple[str | Math, ...]:
    """Return the runs of words and the symbols that a text consists of."""
    return text.pieces if isinstance(text, RichText) else (text,)


def row(*parts: Math | str) -> Math:
    """Return parts side by side. A string is a sign."""
    flat = [each for part in parts for each in _items(Math("sign", part) if isinstance(part, str) else part)]
    return flat[0] if len(flat) == 1 else Math("row", parts=tuple(flat))


def separated(parts: Iterable[Math]) -> Math:
    """Return parts with commas between them."""
    return row(*[each for part in parts for each in (row(","), part)][1:])


def bracketed(content: Math, brackets: str = "()") -> Math:
    return Math("brackets", brackets, (content,))


def subscripted(base: Math, *scripts: Math) -> Math:
    """Return a base with these subscripts after any that it has."""
    if base.kind == "sub":
        base, scripts = base.parts[0], (base.parts[1], *scripts)
    return Math("sub", parts=(base, separated(scripts))) if scripts else base


def plain(math: Math, *, tight: bool = False) -> str:
    """Spell notation as one line of text, as `Σ_i (A_i × EF_{CH4,i})`. `tight` is for scripts."""
    first, second, third = (*math.parts, math, math, math)[:3]
    match math.kind:
        case "row":
            text = ""
            for before, part in zip((None, *math.parts), math.parts, strict=False):
                is_infix = before is not None and before.kind != "sign" and part.kind == "sign" and not tight
                spelt = plain(part, tight=tight)
                text += (
                    f" {spelt} "
                    if is_infix and spelt in _SPACED
                    else ", "
                    if is_infix and spelt == ","
                    else spelt
                )
            return text
        case "sub" | "sup":
            return plain(first, tight=tight) + _script("_" if math.kind == "sub" else "^", second, first)
        case "fraction":
            is_sum = any(each.kind == "sum" or each in (row("+"), row("−")) for each in _items(first))
            above = plain(bracketed(first) if is_sum else first, tight=tight)
            is_compound = second.kind in ("row", "fraction", "sum")
            below = plain(bracketed(second) if is_compound else second, tight=tight)
            return (
                f"{above}/{below}" if tight or first.kind == second.kind == "number" else f"{above} / {below}"
            )
        case "brackets":
            return math.text[0] + plain(first, tight=tight) + math.text[1]
        case "sum":
            return f"Σ{_script('_', first, math)}{_script('^', second, math)} {plain(third, tight=tight)}"
        case "cases":
            return "{" + "; ".join(plain(part, tight=tight) for part in math.parts) + "}"
    return math.text


def in_lines(math: Math, width: float) -> list[Math]:
    """Break an equation after its signs, into lines of about so many letters' width."""
    if _width(math) <= width:
        return [math]
    terms: list[list[Math]] = [[]]
    for item in _opened(math, width):
        is_infix = terms[-1] and (terms[-1][-1].kind != "sign" or terms[-1][-1].text in ")]}")
        terms[-1].append(item)
        if is_infix and item.kind == "sign" and item.text in _BREAKS:
            terms.append([])
    lines = [terms[0]]
    for term in terms[1:]:
        if sum(map(_width, lines[-1] + term)) > width:
            lines.append([])
        lines[-1] += term
    return [row(*line) for line in lines if line]


def _items(math: Math) -> tuple[Math, ...]:
    return math.parts if math.kind == "row" else (math,)


def _script(mark: str, script: Math, base: Math) -> str:
    text = plain(script, tight=True)
    return text and mark + (text if text.isalnum() and base.kind != "words" else f"{{{text}}}")


def _opened(math: Math, width: float) -> Iterator[Math]:
    """Yield the items of a row, with those that are too wide for a line taken apart."""
    for item in _items(math):
        if _width(item) <= 0.8 * width:
            yield item
        elif item.kind == "brackets":
            yield from (row(item.text[0]), *_opened(item.parts[0], width), row(item.text[1]))
        elif item.kind == "fraction":
            above, below = (
                bracketed(part) if part.kind in ("row", "sum", "fraction") else part for part in item.parts
            )
            yield from (*_opened(above, width), row("÷"), *_opened(below, width))
        elif item.kind in ("sub", "sup"):
            *rest, last = _opened(item.parts[0], width)
            yield from (*rest, item._replace(parts=(last, item.parts[1])))
        elif item.kind == "sum":
            first, *rest = _opened(item.parts[2], width)
            yield from (item._replace(parts=(*item.parts[:2], first)), *rest)
        else:
            yield item


def _width(math: Math) -> float:
    widths = [*map(_width, math.parts)]
    match math.kind:
        case "sub" | "sup":
            return widths[0] + 0.7 * widths[1]
        case "fraction" | "cases":
            return max(widths) + 1
        case "sum":
            return max(3, 0.7 * widths[0], 0.7 * widths[1]) + widths[2]
    spaces = 1.5 if math.kind == "sign" and math.text in _SPACED | _BREAKS else 0
    return sum(widths) + cell_len(math.text) + spaces
