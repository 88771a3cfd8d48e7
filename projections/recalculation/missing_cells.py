"""One side of a comparison: what a submission's lack of a cell means."""

from functools import cached_property

from asfiled.domain.cells import Cell, Unknown, lacking
from asfiled.domain.gases import GHG, SPECIES
from asfiled.domain.identifiers import TOTALS, WITH_LULUCF
from asfiled.domain.seals import REPORTED
from asfiled.projections.results.results import Results
from asfiled.projections.results.sums import SUMS

_MAIN_GASES = SPECIES[:3]


class MissingCells:
    """Decides whether a cell that one submission lacks counts as zero or as unknown."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.official = results.official
        self.tree = results.tree
        self._beneath: dict[tuple[str, str], set[int]] = {}
        self._unfiled: dict[str, set[int]] = {}

    @cached_property
    def gases(self) -> set[str]:
        """The gases for which the submission has more than reconstructed figures."""
        return {gas for category_id in self.tree.nodes for gas in self.official.gases(category_id)}

    @cached_property
    def years(self) -> set[int]:
        """The years for which the submission has more than reconstructed figures."""
        years: set[int] = set()
        for category_id in self.tree.nodes:
            for gas in self.official.own_gases(category_id):
                years.update(self.official.series(category_id, gas).cells)
                if len(years) == len(self.official.years):
                    return years
        return years

    def is_silent_on(self, gas: str) -> bool:
        """Tell whether the submission's figures for a whole gas are not at hand.

        One that was computed here from start to finish simply has no source of that gas.
        """
        record = self.results.record
        return gas not in self.gases and (
            record.state == "past" or bool(record.live_imports) or not self.gases
        )

    def lacks_year(self, gas: str, year: int) -> bool:
        """Tell whether the submission has nothing for a year, or no file of this gas for it."""
        return year not in self.years or year in self._years_unfiled(gas)

    def for_lack_of(self, category_id: str, gas: str, year: int) -> Unknown | None:
        """Return what a cell that the submission lacks counts as: unknown, or None for zero."""
        node = self.tree.nodes[category_id]
        removed = self.results.methods.gases(category_id, self.results.point).get(gas)
        if (
            node.partial
            or self.lacks_year(gas, year)
            or (self.is_silent_on(gas) and not self._ended(removed, gas))
        ):
            return lacking(node.code)
        if node.counts(gas):
            for ancestor in self.tree.ancestors(category_id):
                if origin := self.official.series(ancestor, gas).origins.get(year):
                    in_less_detail = origin == REPORTED and year not in self._years_beneath(ancestor, gas)
                    return lacking(node.code) if in_less_detail else None
        return None

    def gap_against(self, other: "MissingCells", category_id: str, gas: str, year: int) -> Unknown | None:
        """Like `for_lack_of`, for a cell that the other side has: files differ in what they carry."""
        imports = self.results.record.live_imports
        if self._has_only_its_parts(other, category_id, gas, year):
            return lacking(self.tree.nodes[category_id].code)
        if (gap := self.for_lack_of(category_id, gas, year)) is not None or not imports:
            return gap
        cells, origins = other.results.series(category_id, gas)
        uncarried = (
            (isinstance(cells.get(year), str) and self._keys_lost)
            or (origins.get(year) == REPORTED and self._lacks_memo_item(category_id, gas, year))
            or (gas == GHG and self._gases_lacking(other, category_id, year))
        )
        return lacking(self.tree.nodes[category_id].code) if uncarried else None

    def _has_only_its_parts(self, other: "MissingCells", category_id: str, gas: str, year: int) -> bool:
        """Tell whether a subtotal was put in above figures of this side, with no revision to move them."""
        changes = self.results.methods.index.changes
        return any(
            self.tree.nodes[part].parent != category_id
            and self.tree.nodes[part].parent in (None, *self.tree.ancestors(category_id))
            and year in self.official.series(part, gas).cells
            and not any(change.moves for change in changes.get(part, ()))
            for part in (other.tree.parts(category_id) if category_id not in TOTALS else ())
        )

    @cached_property
    def _keys_lost(self) -> bool:
        return any(file.keys_lost for each in self.results.record.live_imports for file in each.files)

    def _lacks_memo_item(self, category_id: str, gas: str, year: int) -> bool:
        """No total includes a memo item, so nothing shows that one which was left out is zero."""
        for each in (category_id, *self.tree.ancestors(category_id)):
            if year in self.official.series(each, gas).cells:
                return False
            if not self.tree.nodes[each].counts(gas):
                return True
        return False

    def _gases_lacking(self, other: "MissingCells", category_id: str, year: int) -> list[str]:
        """Return the gases of a category's `GHG` that are unknown here, and may well not be zero."""
        only_keys = isinstance(other.results.series(category_id, GHG).cells.get(year), str)
        lost = []
        for gas in {*self.results.gases(category_id), *other.results.gases(category_id)} - {GHG}:
            own = self.results.series(category_id, gas).cells
            regrouped = gas not in _MAIN_GASES and self._has_fluorinated and self.is_silent_on(gas)
            if year in own or regrouped or not self.tree.nodes[category_id].weighs(gas):
                continue
            theirs = other.results.series(category_id, gas).cells.get(year)
            if isinstance(theirs, float) or (only_keys and theirs):
                lost += [gas] if self.gap_against(other, category_id, gas, year) is not None else []
            elif year in self._years_unfiled(gas) and float in map(type, own.values()):
                lost.append(gas)
        return lost

    @cached_property
    def _has_fluorinated(self) -> bool:
        """Filings group the fluorinated gases in several ways, so any of them stands for all."""
        return bool(self.gases.difference(_MAIN_GASES, [GHG]))

    def _years_unfiled(self, gas: str) -> set[int]:
        """Return the years that no file with this gas covers, as when only some years' workbooks are in."""
        if gas not in self._unfiled and gas != GHG:
            reported = self.results.reported.parts
            parts = [part for gases in reported.values() for part in gases.get(gas, ())]
            years = self.years.difference(*(part.file.years for part in parts)) if parts else set()
            if years:
                for category_id in self.tree.nodes:
                    years.difference_update(self.official.series(category_id, gas).cells)
            self._unfiled[gas] = years
        return self._unfiled.get(gas, set())

    def _ended(self, removed_in: str | None, gas: str) -> bool:
        """Tell whether the gas is missing because its last source was removed by a revision."""
        methods, point = self.results.methods, self.results.point
        removed = removed_in or any(
            methods.gases(category_id, point).get(gas) for category_id in self.results.methods.index.changes
        )
        return bool(removed) and self.results.record.state != "past"

    def _years_beneath(self, category_id: str, gas: str) -> set[int]:
        if (category_id, gas) not in self._beneath:
            below = (each for each in self.tree.descendants(category_id) if self.tree.nodes[each].counts(gas))
            self._beneath[category_id, gas] = {
                year for each in below for year in self.official.series(each, gas).cells
            }
        return self._beneath[category_id, gas]

    def all_gases(self, category_id: str, other: "MissingCells") -> dict[int, Cell]:
        """Return `GHG`, which is unknown where it is summed without a gas that the other side has there."""
        cells, origins = self.results.series(category_id, GHG)
        lost = sorted(self._lost_gases(other).intersection(other.results.gases(category_id)))
        if lost:
            return {y: lacking(*lost) if origins[y] in SUMS else c for y, c in cells.items()}
        summed = (year for year in cells if origins[year] in SUMS) if self.results.record.live_imports else ()
        gaps = {
            year: lacking(*gases)
            for year in summed
            if (gases := self._gases_lacking(other, category_id, year))
        }
        return cells | gaps if gaps else cells

    def _lost_gases(self, other: "MissingCells") -> set[str]:
        lost = {gas for gas in other.results.gases(WITH_LULUCF) if self.is_silent_on(gas)} - {GHG}
        return lost.intersection(_MAIN_GASES) if self._has_fluorinated else lost
