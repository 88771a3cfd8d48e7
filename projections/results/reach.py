"""Which categories, gases and years a revision's numbers reach."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from asfiled.domain.errors import Refusal
from asfiled.projections.results.methods import Methods, Point, cells_of, just_before
from asfiled.projections.state.records import RevisionRecord

if TYPE_CHECKING:
    from asfiled.domain.formulas.blocks import ChosenLabels
    from asfiled.domain.formulas.evaluator import Address

Rows = tuple["Address", "ChosenLabels"]
"""Some rows of an input, a formula or an emission."""

Readers = dict[tuple[str, str] | None, list[tuple["ChosenLabels", str]]]
"""The categories that read rows of one table, each under a label that it picks, or None if it picks none."""


class Reach:
    """Tells what a revision's numbers reach, at a cost that follows what they do reach."""

    def __init__(self, methods: Methods) -> None:
        self.methods, self.index = methods, methods.index
        self._categories: dict[str, set[str]] = {}
        self._formulas: dict[str, dict[str, set[str]]] = {}
        self._direct: dict[Rows, set[Rows]] = {}
        self._footprints: dict[str, set[Rows]] = {}
        self._read_of: dict[str, dict[str, list[tuple[ChosenLabels, str]]]] = {}
        self._readers: dict[tuple[Address, tuple[str, ...]], Readers] = {}

    def of(
        self, revision: RevisionRecord, years: Sequence[int], *, until: Point | None = None
    ) -> dict["Address", set[int]]:
        """Return the years, among these, that a revision's numbers reach in each category and gas."""
        points = (just_before(revision), revision.order, until or revision.order)
        return {
            (category_id, gas): reached
            for category_id in sorted(self.categories(revision))
            for gas in dict.fromkeys(g for point in points for g in self.methods.emitted(category_id, point))
            if (reached := self.years(revision, category_id, gas, years, until=until))
        }

    def years(
        self,
        revision: RevisionRecord,
        category_id: str,
        gas: str,
        years: Sequence[int],
        *,
        until: Point | None = None,
    ) -> set[int]:
        """Return the years in which a method reads a cell that a revision gave, or is changed by it.

        No value need be known. With `until`, what the formulas at that later point read counts too.
        A method that cannot be evaluated is reached in every year.
        """
        if category_id not in self.categories(revision):
            return set()
        methods, points = self.methods, (just_before(revision), revision.order)
        had, has = (gas in methods.emitted(category_id, point) for point in points)
        if had and not has:
            return set(years)
        reached = set[int]()
        try:
            for point in {revision.order, until or revision.order}:
                if gas in methods.emitted(category_id, point):
                    reached.update(self._marked_years(revision, (category_id, gas), years, point))
            if had and len(reached) < len(years):
                emissions = (methods.evaluator(point).emission(category_id, gas) for point in points)
                before, after = (cells_of(category_id, emission, years) for emission in emissions)
                reached.update(year for year in years if before[year] != after[year])
        except Refusal:
            return set(years)
        return reached

    def categories(self, revision: RevisionRecord) -> set[str]:
        """Return the categories that a revision gives numbers, and all whose formulas may read those.

        This is quick, as it evaluates nothing. It counts every formula that a category has ever had.
        """
        if revision.id not in self._categories:
            found = set()
            for code, change in revision.changes.items():
                if change.has_numbers:
                    found.add(category_id := self.index.ids[code])
                    for name in (*change.quantities, *change.emissions, *change.remove):
                        found.update(self._reading(revision, (category_id, name)))
            self._categories[revision.id] = found
        return self._categories[revision.id]

    def _marked_years(
        self, revision: RevisionRecord, series: "Address", years: Sequence[int], point: Point
    ) -> list[int]:
        from asfiled.domain.formulas.marking import MarkingEvaluator, is_marked

        emission = MarkingEvaluator(self.methods.evaluator(point), revision.id).emission(*series)
        return [year for year, cell in cells_of(series[0], emission, years).items() if is_marked(cell)]

    def _reading(self, revision: RevisionRecord, address: "Address") -> Iterator[str]:
        """Yield the other categories that may read what a revision gave a name."""
        category_id, name = address
        if not (readers := self._rows_read_of(category_id).get(name)):
            return
        from asfiled.domain.formulas.functions.arguments import label_key

        method = self.methods.method(category_id, revision.order)
        current = method.quantities.get(name) or method.emissions.get(name)
        if not current or (rows := current.updated_rows()) is None:
            yield from (reader for _, reader in readers)
            return
        for row in rows:
            labels = {dim: label_key(label) for dim, label in row.items()}
            by_label = self._by_label(address, tuple(labels))
            for picked in (None, *labels.items()):
                for chosen, reader in by_label.get(picked, ()):
                    if all(labels[dim] in among for dim, among in chosen if dim in labels):
                        yield reader

    def _by_label(self, address: "Address", dims: tuple[str, ...]) -> Readers:
        if (address, dims) not in self._readers:
            found: Readers = {}
            for chosen, reader in self._rows_read_of(address[0])[address[1]]:
                picks = [[(dim, label) for label in labels] for dim, labels in chosen if dim in dims]
                for picked in min(picks, key=len) if picks else [None]:
                    found.setdefault(picked, []).append((chosen, reader))
            self._readers[address, dims] = found
        return self._readers[address, dims]

    def _rows_read_of(self, category_id: str) -> dict[str, list[tuple["ChosenLabels", str]]]:
        """Return, for each name of a category, the rows that each other category may read."""
        if category_id not in self._read_of:
            found: dict[str, list[tuple[ChosenLabels, str]]] = {}
            for reader in self.methods.readers_of([category_id]) - {category_id}:
                for (owner, name), labels in self._footprint(reader):
                    if owner == category_id:
                        found.setdefault(name, []).append((labels, reader))
            self._read_of[category_id] = found
        return self._read_of[category_id]

    def _footprint(self, category_id: str) -> set[Rows]:
        """Return all the rows that a category's formulas may read, however indirectly."""
        if category_id not in self._footprints:
            found: set[Rows] = {((category_id, name), frozenset()) for name in self._formulas_of(category_id)}
            waiting = list(found)
            while waiting:
                fresh = self._read_directly(waiting.pop()) - found
                found |= fresh
                waiting += fresh
            self._footprints[category_id] = found
        return self._footprints[category_id]

    def _read_directly(self, rows: Rows) -> set[Rows]:
        if rows not in self._direct:
            from asfiled.domain.formulas.footprint import rows_read
            from asfiled.domain.formulas.parser import Ref, parse_formula

            ((category_id, name), labels), found = rows, set[Rows]()
            for formula in self._formulas_of(category_id).get(name, ()):
                for node, chosen in rows_read(parse_formula(formula), labels):
                    owner = self._category_named(node.category) if isinstance(node, Ref) else category_id
                    found.add(((owner, node.name), chosen))
            self._direct[rows] = found
        return self._direct[rows]

    def _category_named(self, code: str) -> str:
        """A formula that a later revision of its submission replaced may name no category at all."""
        try:
            return self.index.find(code)
        except Refusal:
            return code

    def _formulas_of(self, category_id: str) -> dict[str, set[str]]:
        """Return every formula that each name or gas of a category has had."""
        if category_id not in self._formulas:
            found: dict[str, set[str]] = {}
            for each in self.index.changes.get(category_id, ()):
                for name, given in (*each.change.quantities.items(), *each.change.emissions.items()):
                    if given.formula:
                        found.setdefault(name, set()).add(given.formula)
            self._formulas[category_id] = found
        return self._formulas[category_id]
