"""A table put together cell by cell, from a file, from `values` or from `--set`."""

from collections.abc import Iterable, Mapping, Sequence

from asfiled.domain.cells import Cell
from asfiled.domain.errors import Refusal
from asfiled.domain.formulas.parser import NAME, dimension_name
from asfiled.domain.limits import INPUT_CELLS, TABLE_DIMENSIONS
from asfiled.domain.methods import folded_label
from asfiled.domain.tables import Labels, Table
from asfiled.language import tr


def read_dimension(text: str) -> str:
    """Return a dimension's name as formulas spell it, or refuse it."""
    if not NAME.fullmatch(name := dimension_name(text)):
        raise Refusal(
            tr("'{text}' cannot name a dimension.", text=text),
            tr("Use letters, digits and spaces, as `land use`."),
        )
    return name


def _by_folded(labels: Iterable[str]) -> dict[str, str]:
    """Return labels by their folded spelling, but for those that share one."""
    spellings: dict[str, list[str]] = {}
    for label in labels:
        spellings.setdefault(folded_label(label), []).append(label)
    return {folded: alike[0] for folded, alike in spellings.items() if len(alike) == 1}


class TableBuilder:
    """Labels that differ only in letter case or a last full stop are one label, spelt as it first was.

    One that differs from a `known` label only in case, spaces and punctuation is spelt as that.
    """

    def __init__(self, dims: tuple[str, ...], known: Mapping[str, Iterable[str]] = {}) -> None:
        self.dims = dims
        self._rows: dict[Labels, dict[int | None, Cell]] = {}
        self._spellings: list[dict[str, str]] = [{} for _ in dims]
        self._known = {dim: _by_folded(labels) for dim, labels in known.items()}
        self._size = 0

    def put(self, labels: Sequence[str], years: Iterable[int | None], cell: Cell) -> None:
        """Set a cell for some years, or with None for every year. No cell may be set twice."""
        if self._known:
            labels = [
                self._known.get(dim, {}).get(folded_label(x), x)
                for dim, x in zip(self.dims, labels, strict=True)
            ]
        spelt = zip(self._spellings, labels, strict=True)
        row = self._rows.setdefault(
            tuple(known.setdefault(x.casefold().rstrip("."), x) for known, x in spelt), {}
        )
        for year in years:
            if year in row:
                which = ", ".join([*labels, str(year)] if year else labels) or tr("every year")
                raise Refusal(
                    tr("There is already a value for {which}.", which=which), tr("Keep one of the two.")
                )
            row[year] = cell
            self._size += 1
        if self._size > INPUT_CELLS:
            raise Refusal(tr("The table has over {limit:,} figures.", limit=INPUT_CELLS), tr("Split it."))

    def finish(self, place: str) -> Table:
        if not self._rows:
            raise Refusal(tr("The table has no figures."), tr("Give at least one."), place=place)
        if len(set(self.dims)) < len(self.dims):
            raise Refusal(tr("The table names a dimension twice."), tr("Name each once."), place=place)
        if len(self.dims) > TABLE_DIMENSIONS:
            cause = tr("The table has over {limit} dimensions.", limit=TABLE_DIMENSIONS)
            raise Refusal(cause, tr("Check its label columns."), place=place)
        return Table(self.dims, self._rows)
