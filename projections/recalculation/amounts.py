"""The reasons that say how much they explain: by an expert's own `effects`, or by naming `drivers`."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from asfiled.domain.gases import Potentials, potential
from asfiled.projections.recalculation.comparison import Comparison
from asfiled.projections.recalculation.line_changes import Driver, DriverEffect
from asfiled.projections.recalculation.stepwise import RevisionIds, StepwiseReplay
from asfiled.projections.state.inventory import RevisionOnCategory

UNDIVIDED: Driver = "undivided"


class Declared(NamedTuple):
    """An expert's amount for one cell, in the unit in which the gas is kept."""

    change: RevisionOnCategory
    amount: float


class DriverShare(NamedTuple):
    """What is left of one line's driver once the declared amounts are out, and the revisions that name it."""

    line: str
    driver: str
    amount: float
    revisions: RevisionIds


class Amounts:
    """Finds the reasons with amounts between two submissions, and divides a cell's drivers among them."""

    def __init__(
        self, comparison: Comparison, replay: StepwiseReplay, potentials: Mapping[str, Potentials]
    ) -> None:
        """`potentials` are the GWPs of each submission."""
        self._tree, self._replay, self._potentials = comparison.tree, replay, potentials
        self.has_drivers = any(each.change.drivers for found in replay.changes.values() for each in found)
        self._naming: dict[tuple[str, str], list[RevisionOnCategory]] = {}
        self._declared: dict[tuple[str, str], dict[int, list[Declared]]] = {}

    def declared(self, category_id: str, gas: str) -> dict[int, list[Declared]]:
        """Return a series' declared amounts by year. CO2e is taken in the GWPs of its own submission."""
        if category_id not in self._replay.changes:
            return {}
        if (category_id, gas) not in self._declared:
            found: dict[int, list[Declared]] = {}
            for change in self._replay.changes[category_id]:
                if given := (change.change.effects or {}).get(gas):
                    gwp = potential(self._potentials[change.revision.submission], gas) if given.co2e else 1
                    for year in self._replay.years:
                        if gwp and year in given.values:
                            found.setdefault(year, []).append(Declared(change, given.values[year] / gwp))
            self._declared[category_id, gas] = found
        return self._declared[category_id, gas]

    def naming_drivers(self, category_id: str, gas: str) -> list[RevisionOnCategory]:
        """Return the reasons, on a category or above it, that name drivers of a gas and give no amounts."""
        if not self.has_drivers:
            return []
        if (category_id, gas) not in self._naming:
            self._naming[category_id, gas] = [
                each
                for place in (category_id, *self._tree.ancestors(category_id))
                for each in self._replay.changes.get(place, ())
                if (place == category_id or each.change.beneath)
                and each.change.drivers_of(gas)
                and gas not in (each.change.effects or ())
            ]
        return self._naming[category_id, gas]

    def covering(self, category_id: str, gas: str, year: int) -> Iterator[RevisionOnCategory]:
        """Yield those of `naming_drivers` whose `gases` and `years` hold a cell."""
        return (each for each in self.naming_drivers(category_id, gas) if each.claims(gas, year))

    def has_undivided_effects(self, category_id: str, gas: str, year: int) -> bool:
        """Tell whether a cell has a declared amount that does not say which driver it is part of."""
        declared = self.declared(category_id, gas).get(year, ())
        return any(not each.change.change.drivers_of(gas) for each in declared)

    def divide(
        self, category_id: str, gas: str, year: int, change: float, effects: list[DriverEffect]
    ) -> list[DriverShare]:
        """Share out the drivers of a cell's change. With its declared amounts, the shares add up to that."""
        latest = self._replay.latest.record.id
        reasons = [
            each for each in self.covering(category_id, gas, year) if each.revision.submission == latest
        ]

        def share(effect: DriverEffect, amount: float) -> DriverShare:
            named = (each.revision.id for each in reasons if names_driver(each, gas, effect))
            return DriverShare(effect.line, effect.driver, amount, self._replay.in_order(named))

        effects = [each for each in effects if each.line or each.driver != UNDIVIDED]
        effects.append(DriverEffect("", UNDIVIDED, change - sum(e.amount for e in effects), None, None, ""))
        shares = [share(each, each.amount) for each in effects]
        for declaring, amount in self.declared(category_id, gas).get(year, ()):
            places = [n for n, each in enumerate(effects) if names_driver(declaring, gas, each)] or [
                len(effects) - 1
            ]
            if len({shares[n].revisions for n in places}) == 1:
                place = max(places, key=lambda n: abs(shares[n].amount))
                shares[place] = shares[place]._replace(amount=shares[place].amount - amount)
            else:
                # Its lines have different reasons, so it comes off those that name the driver as a whole.
                line, driver = "".join(declaring.change.lines), effects[places[0]].driver
                shares.append(share(DriverEffect(line, driver, 0.0, None, None, ""), -amount))
        return shares


def names_driver(reason: RevisionOnCategory, gas: str, effect: DriverEffect) -> bool:
    """Tell whether a reason's `drivers` and `lines` take in one driver of one line."""
    lines = reason.change.lines
    return effect.driver in reason.change.drivers_of(gas) and (not lines or any(map(effect.is_of, lines)))
