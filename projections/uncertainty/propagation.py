"""The uncertainty of figures and quantities: ± % at 95 %, by error propagation or by Monte Carlo."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from math import hypot, isfinite, isnan

import numpy as np
from numpy.typing import NDArray

from asfiled.domain.errors import Refusal, listed
from asfiled.domain.formulas.evaluator import Address
from asfiled.domain.gases import potential
from asfiled.domain.identifiers import code_order
from asfiled.domain.limits import DRAWS, DRAWS_KEPT, LEAST_DRAWS, SIMULATED_CELLS
from asfiled.domain.text import Text
from asfiled.language import Message, tr
from asfiled.projections.results.methods import end_of
from asfiled.projections.rows import Row
from asfiled.projections.uncertainty.contributions import Contributions
from asfiled.projections.uncertainty.stated import Stated
from asfiled.projections.uncertainty.variation import VariedQuantity, could_reveal, factors
from asfiled.projections.view import InventoryView

Place = tuple[Address, int, int]
"""One cell of an outcome: its address, its row, and its place among the years."""


@dataclass
class _Figure:
    """A row that has a number, as a sum of cells of outcomes."""

    row: Row
    category_id: str
    terms: dict[Place, float]
    without_method: frozenset[str] = frozenset()
    stated: dict[Stated, float] = field(default_factory=dict)
    """The amounts in it whose uncertainty a revision states."""
    lacks: set[Address] = field(default_factory=set)
    half_width: float | None = None


def add_uncertainty(
    view: InventoryView,
    submission: str,
    rows: list[Row],
    *,
    quantity: str | None,
    co2e: bool,
    draws: int | None,
    seed: int,
) -> list[Text]:
    """Set `uncertainty` and `missing` in rows of figures, or of the named `quantity`, and return the notes.

    With `draws` the uncertainty comes from a simulation.
    """
    if draws is not None:
        _check(draws, seed)
    study = _Study(view, submission, rows, quantity, co2e)
    ready = [figure for figure in study.figures if study.is_ready(figure)]
    if draws is None:
        study.propagate(ready)
    else:
        study.simulate(ready, draws, seed)
    for figure in study.figures:
        figure.row["missing"] = study.missing(figure)
        if figure.half_width is not None and figure.row["value"]:
            percent = 100 * figure.half_width / abs(figure.row["value"])
            figure.row["uncertainty"] = percent if isfinite(percent) else None

    notes: list[Text] = [
        Message(
            "Uncertainty is ± % at 95 %, by error propagation (IPCC Approach 1). Inputs "
            "are independent of one another; the cells of one input err together."
        )
        if draws is None
        else Message(
            "Uncertainty is half the 95 % interval, in %, of {draws} draws with seed "
            "{seed} (IPCC Approach 2). Inputs are lognormal and independent of one "
            "another; the cells of one input err together.",
            draws=f"{draws:,}",
            seed=seed,
        )
    ]
    if any(figure.without_method - study.withheld or figure.lacks - study.rigid for figure in study.figures):
        notes.append(
            Message(
                "Where a figure has no uncertainty, `missing` names the inputs that state "
                "none (`uncertainty: 0` means exact) and the categories whose figure no "
                "method gives and for which no revision gives `uncertainties`."
            )
        )
    if study.rigid:
        notes.append(
            Message(
                "A formula gives no figure when these vary as far as their uncertainty: "
                "{inputs}. Years, counts of years and RothC's cover need `uncertainty: 0`; "
                "others may leave their valid range.",
                inputs=listed(sorted(study.named(each, "") for each in study.rigid)),
            )
        )
    if study.withheld:
        notes.append(
            Message(
                "The uncertainty of {categories}, and of the sums above, is withheld: it "
                "could reveal a confidential value.",
                categories=listed(sorted(study.codes[k] for k in study.withheld)),
            )
        )
    return notes


def _check(draws: int, seed: int) -> None:
    if not isinstance(draws, int | np.integer) or not LEAST_DRAWS <= draws <= DRAWS:
        raise Refusal(
            tr("A simulation cannot have {draws} draws.", draws=draws),
            tr(
                "Give a whole number from {least_draws} to {draws:,}; 10000 is usual.",
                least_draws=LEAST_DRAWS,
                draws=DRAWS,
            ),
        )
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise Refusal(tr("The seed cannot be {seed}.", seed=seed), tr("Give a whole number, 0 or more."))


class _Study:
    def __init__(
        self, view: InventoryView, submission: str, rows: list[Row], quantity: str | None, co2e: bool
    ) -> None:
        self.view, self.submission = view, submission
        self.plain = self.view.methods.evaluator(end_of(self.submission))
        self.codes = {
            category_id: node.code for category_id, node in self.view.tree(self.submission).nodes.items()
        }
        self.years = {year: place for place, year in enumerate(sorted({row["year"] for row in rows}))}
        self.rigid: set[Address] = set()
        """Inputs that have an uncertainty, but that a formula cannot take so varied."""
        self.withheld: set[str] = set()
        """Categories whose uncertainty would tell this reader something of a confidential input."""
        self._outcomes: dict[Address, VariedQuantity] = {}
        self._codes_of: dict[frozenset[str], list[str]] = {}
        self.figures = list(self._cells(rows, quantity) if quantity else self._sums(rows, co2e))

    def _sums(self, rows: list[Row], co2e: bool) -> Iterator[_Figure]:
        contributions = Contributions(results := self.view.results(self.submission))
        for row in rows:
            if row["value"] is not None:
                category_id, place = self.view.index.ids[row["category"]], self.years[row["year"]]
                weights, without_method, stated = contributions.whole(category_id, row["gas"], row["year"])
                factor = potential(results.potentials, row["gas"]) or 1.0 if co2e else 1.0
                yield _Figure(
                    row,
                    category_id,
                    {(each, 0, place): factor * w for each, w in weights.items()},
                    without_method,
                    {each: factor * part for each, part in stated.items()},
                )

    def _cells(self, rows: list[Row], name: str) -> Iterator[_Figure]:
        """A quantity's rows come in the order of its labels."""
        seen: Counter[tuple[str, int]] = Counter()
        for row in rows:
            category_id, place = self.view.index.ids[row["category"]], self.years[row["year"]]
            if row["value"] is not None:
                yield _Figure(row, category_id, {((category_id, name), seen[category_id, place], place): 1.0})
            seen[category_id, place] += 1

    def outcome(self, address: Address) -> VariedQuantity:
        if address not in self._outcomes:
            self._outcomes[address] = VariedQuantity(self.plain, address, list(self.years))
        return self._outcomes[address]

    def is_ready(self, figure: _Figure) -> bool:
        """Note what a figure lacks, and tell whether it can have an uncertainty."""
        for address, row, year in figure.terms:
            if could_reveal(self.outcome(address), self.view.concealed_inputs):
                self.withheld.add(address[0])
                figure.without_method |= {address[0]}
            else:
                figure.lacks |= self.outcome(address).lacks(row, year)
        return not (figure.without_method or figure.lacks)

    def propagate(self, figures: list[_Figure]) -> None:
        """Approach 1. What one input does to the terms is added up before it is squared."""
        for figure in figures:
            spreads: dict[Address, float] = {}
            for (address, row, year), weight in figure.terms.items():
                for each, spread in self.outcome(address).spreads.items():
                    spreads[each] = spreads.get(each, 0.0) + weight * spread.item(row, year)
            figure.lacks = {each for each, spread in spreads.items() if isnan(spread)}
            stated = (
                part * percent / 100
                for (_, _, given), part in figure.stated.items()
                for percent in (given.activity, given.factor)
            )
            figure.half_width = None if figure.lacks else hypot(*spreads.values(), *stated)
            self.rigid |= figure.lacks

    def simulate(self, figures: list[_Figure], draws: int, seed: int) -> None:
        """Approach 2: half the distance between the 2.5th and the 97.5th percentile."""
        batches = list(_batches(figures, DRAWS_KEPT // draws))
        work = sum(self.outcome(a).cells_a_draw for places, _ in batches for a in {p[0] for p in places})
        work += sum(len(figure.stated) for figure in figures)
        if work * draws > SIMULATED_CELLS or any(len(places) * draws > DRAWS_KEPT for places, _ in batches):
            raise Refusal(
                tr("{draws:,} draws of these figures are too much to work out at once.", draws=draws),
                tr("Ask for fewer draws, or narrow the figures with --category or --year."),
            )

        @lru_cache(maxsize=DRAWS_KEPT // draws // 4)
        def stated_error(stated: Stated) -> NDArray[np.float64]:
            category_id, gas, given = stated
            activity = factors((category_id, f"{gas} activity"), given.activity, draws, seed)
            return activity * factors((category_id, f"{gas} factor"), given.factor, draws, seed) - 1

        for places, batch in batches:
            errors = self._errors(places, draws, seed)
            failing = {address for (address, _, _), n in places.items() if np.isnan(errors[n]).any()}
            beyond = {address: self.outcome(address).beyond_range(draws, seed) for address in failing}
            for figure in batch:
                total = np.zeros(draws)
                for each, part in figure.stated.items():
                    total += part * stated_error(each)
                for place, weight in figure.terms.items():
                    total += weight * errors[places[place]]
                    if place[0] in beyond and np.isnan(errors[places[place]]).any():
                        figure.lacks |= beyond[place[0]]
                self.rigid |= figure.lacks
                if not figure.lacks:
                    low, high = np.percentile(total, (2.5, 97.5)).tolist()
                    figure.half_width = (high - low) / 2

    def _errors(self, places: dict[Place, int], draws: int, seed: int) -> NDArray[np.float32]:
        """Return how far each draw puts each cell from its value; NaN where it gives none."""
        errors = np.zeros((len(places), draws), np.float32)
        by_outcome: dict[Address, list[tuple[int, int, int]]] = {}
        for (address, row, year), n in places.items():
            by_outcome.setdefault(address, []).append((n, row, year))
        for address, cells in by_outcome.items():
            outcome, (kept, rows, years) = self.outcome(address), np.array(cells).T
            try:
                for chunk, values in outcome.drawn(draws, seed):
                    errors[kept, chunk] = (values[:, rows, years] - outcome.values[rows, years]).T
            except Refusal:
                errors[kept] = np.nan
        return errors

    def missing(self, figure: _Figure) -> str | None:
        if figure.without_method not in self._codes_of:
            self._codes_of[figure.without_method] = sorted(
                (self.codes[category_id] for category_id in figure.without_method), key=code_order
            )
        inputs = sorted(self.named(each, figure.category_id) for each in figure.lacks)
        return ",".join([*self._codes_of[figure.without_method], *inputs]) or None

    def named(self, address: Address, seen_from: str) -> str:
        category, name = address
        return name if category == seen_from else f"{self.codes[category]}:{name}"


def _batches(figures: list[_Figure], most: int) -> Iterator[tuple[dict[Place, int], list[_Figure]]]:
    """Group figures, year by year, so that the draws of the cells that a group adds up fit in memory."""
    places: dict[Place, int] = {}
    batch: list[_Figure] = []
    for figure in sorted(figures, key=lambda figure: figure.row["year"]):
        if batch and len(places) + sum(place not in places for place in figure.terms) > most:
            yield places, batch
            places, batch = {}, []
        for place in figure.terms:
            places.setdefault(place, len(places))
        batch.append(figure)
    yield places, batch
