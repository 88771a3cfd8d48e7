"""A tree that is opened level by level up to a limit, and then written out as flat rows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from asfiled.language import tr
from asfiled.projections.rows import Row

_FEWEST_CELLS = 3


@dataclass(eq=False)
class Branch:
    row: Row
    open: Callable[[], list["Branch"]] | None = None
    """Gives the branches beneath."""
    size: int = 0
    """How many cells it stands for, if several."""
    cells: Callable[[int], list[Row]] | None = None
    """Gives at most so many of them."""
    same_as: "Branch | None" = None
    beneath: list["Branch"] = field(default_factory=list)
    cut: int = 0
    """How many branches beneath it are not shown."""


def grow(root: Branch, limit: int) -> list[Branch]:
    """Open whole levels while the tree has at most `limit` branches, and return all that it then has."""
    shown, level = [root], [root]
    while level:
        for branch in level:
            branch.beneath = branch.open() if branch.open else []
        below = [each for branch in level for each in branch.beneath]
        if len(shown) + len(below) > limit:
            kept = limit - 1 if level == [root] else 0
            for branch in level:
                branch.cut, branch.beneath = len(branch.beneath[kept:]), branch.beneath[:kept]
            below = below[:kept]
        shown += below
        level = below
    return shown


def flatten(root: Branch, limit: int, lang: str) -> list[Row]:
    """Return the rows in reading order, numbered, with a `cut` row wherever something is left out."""
    shown = grow(root, limit)
    sizes = [branch.size for branch in shown if branch.size]
    most = max(limit // 8, _FEWEST_CELLS)
    while most > _FEWEST_CELLS and sum(min(size, most) for size in sizes) > 2 * limit:
        most -= 1 + most // 20
    rows: list[Row] = []
    numbers: dict[Branch, int] = {}

    def add(row: Row, parent: int | None, depth: int) -> int:
        rows.append(row | {"node": len(rows) + 1, "parent": parent, "depth": depth})
        return len(rows)

    def walk(branch: Branch, parent: int | None, depth: int) -> None:
        number = numbers[branch] = add(branch.row, parent, depth)
        for row in _cells(branch, most, lang):
            add(row, number, depth + 1)
        for each in branch.beneath:
            walk(each, number, depth + 1)
        if branch.cut:
            add(_cut(branch, tr("{count} more beneath, not shown", count=branch.cut)), number, depth + 1)

    walk(root, None, 0)
    for branch, number in numbers.items():
        rows[number - 1]["same_as"] = branch.same_as and numbers.get(branch.same_as)
    return rows


def _cells(branch: Branch, most: int, lang: str) -> Iterator[Row]:
    if branch.cells:
        # Of a table that cannot be shown whole, a few cells tell as much as many.
        shown = branch.size if branch.size <= most else max(most // 4, _FEWEST_CELLS)
        yield from branch.cells(shown)
        if shown < branch.size:
            yield _cut(
                branch,
                tr(
                    "{hidden:,} of its {count:,} cells not shown",
                    hidden=branch.size - shown,
                    count=branch.size,
                ),
            )


def _cut(branch: Branch, words: str) -> Row:
    return {"kind": "cut", "category": branch.row["category"], "name": branch.row["name"], "note": words}
