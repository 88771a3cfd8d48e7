"""A revision: one change of method or data, with its reason."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated

from asfiled.domain.descriptions import Description
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import GHG, includes
from asfiled.domain.payloads import Payload, Since
from asfiled.domain.tables import Table
from asfiled.domain.text import Text
from asfiled.language import tr

BASELINE = "baseline"
KINDS = (
    "method",
    "emission-factor",
    "activity-data",
    "correction",
    "reallocation",
    "new-source",
    "new-year",
    BASELINE,
)
ROLES = ("emission-factor", "activity-data")
ERROR_PARTS = ("activity", "factor")
"""The two parts of a figure's uncertainty."""
DRIVERS = ("activity", "factor", "recovery", "added", "removed", "undivided")
"""The drivers that a reason can explain."""
ALL_GASES = "all"
"""The key of `drivers` that are not given by gas."""


class Definition(Payload, frozen=True, kw_only=True):
    """What a name or a gas is set to: a table or a formula, never both.

    `N2O: NE` is a table of one cell. A table with no unit takes that of the input it merges into.
    """

    table: Table | None = None
    formula: str | None = None
    unit: str | None = None
    replace: bool = False
    """Replace the table of that name, as `value` always does, instead of merging into it."""
    uncertainty: float | None = None
    """± %, at 95 % confidence."""
    confidential: bool | None = None
    role: str | None = None
    title: Text = {}
    reference: Text = {}
    note: Text = {}
    correlated: Annotated[bool | None, Since(2)] = None
    """Whether it errs alike in the base year and the latest, if not as is usual for its role."""


class FigureUncertainty(Payload, frozen=True, kw_only=True):
    """The ± % at 95 % of a figure that has no method."""

    activity: float
    factor: float
    correlated: tuple[str, ...] = ("factor",)
    """The parts that err alike in the base year and the latest."""


class DeclaredEffects(Payload, frozen=True, kw_only=True):
    """How much an expert says that a reason moved one gas."""

    values: Mapping[int, float]
    """By year, in kt."""
    co2e: bool = False
    """True for CO2e by the GWPs of the revision's submission, and false for the gas's own mass."""


class CategoryChange(Payload, frozen=True, kw_only=True):
    """What a revision does to one category."""

    category: str
    quantities: Mapping[str, Definition] = {}
    """Inputs and formulas, which share their names."""
    emissions: Mapping[str, Definition] = {}
    remove: tuple[str, ...] = ()
    gases: tuple[str, ...] = ()
    """With `years`, narrows what the revision claims to explain. Empty means all."""
    years: tuple[int, ...] = ()
    code: str | None = None
    """With `parent`, moves the category from the revision's submission on."""
    parent: str | None = None
    drivers: Annotated[Mapping[str, tuple[str, ...]], Since(2)] = {}
    """The drivers that it explains, by gas or under `ALL_GASES`."""
    lines: Annotated[tuple[str, ...], Since(2)] = ()
    """Narrows `drivers` to these lines, each named by its path. Empty means all."""
    effects: Annotated[Mapping[str, DeclaredEffects] | None, Since(2)] = None
    """By gas. Empty for `effects: none`."""
    beneath: Annotated[bool, Since(2)] = True
    """False if it covers only what the category changed beyond its parts."""
    description: Annotated[Description | None, Since(2)] = None
    """Prose, symbols and names for its method sheet."""
    uncertainties: Annotated[Mapping[str, FigureUncertainty], Since(2)] = {}
    """By gas."""

    @property
    def gives_only_uncertainties(self) -> bool:
        """True if it has `uncertainties` and nothing that could move, explain or describe a figure."""
        return bool(self.uncertainties) and not (
            self.has_numbers or self.moves or self.has_amounts or self.description
        )

    @property
    def has_numbers(self) -> bool:
        return bool(self.quantities or self.emissions or self.remove)

    @property
    def carries_forward(self) -> bool:
        """True if later submissions inherit something of it, and false if it only gives a reason."""
        return self.has_numbers or self.moves or bool(self.uncertainties)

    @property
    def moves(self) -> bool:
        return self.code is not None or self.parent is not None

    @property
    def has_amounts(self) -> bool:
        """True if it says how much it explains, by `drivers` or `effects`. That may be nothing."""
        return bool(self.drivers) or self.effects is not None

    def drivers_of(self, gas: str) -> tuple[str, ...]:
        """Return the drivers that it names for a gas. Beside `effects`, drivers for all gases are theirs."""
        groups = [group for group in self.drivers if group != GHG and includes(group, gas)]
        groups += [GHG] if gas == GHG else []
        if self.effects is None or gas in self.effects:
            groups.append(ALL_GASES)
        return tuple(dict.fromkeys(driver for group in groups for driver in self.drivers.get(group, ())))

    def check_description(self, *, baseline: bool) -> None:
        """Refuse a change that only describes, unless it is a baseline, which is never a cause."""
        if self.description and not (baseline or self.has_numbers or self.moves or self.has_amounts):
            raise Refusal(
                tr("A revision that only describes {code} must not explain its changes.", code=self.category),
                tr("Write `kind: baseline`. Record any reason for a change as a revision of its own."),
            )

    def check_amounts(self, *, baseline: bool) -> None:
        """Refuse `drivers`, `lines`, `effects` and `beneath` where they contradict the rest of the change."""
        if (self.has_amounts or not self.beneath) and (self.has_numbers or baseline):
            raise Refusal(
                tr("A baseline is never a cause, so it has no amounts.")
                if baseline
                else tr("The effect of inputs, formulas and emissions is computed, and cannot be given too."),
                tr("Leave out `drivers`, `effects` and `beneath`, or give them in a revision of their own."),
            )
        if self.lines and not self.drivers:
            raise Refusal(tr("`lines` goes only with `drivers`."), tr("Name the drivers that it explains."))
        if self.effects == {} and self.drivers:
            raise Refusal(
                tr("With `effects: none` a revision explains no drivers."), tr("Leave out one of the two.")
            )
        for gas, declared in (self.effects or {}).items():
            if len(self.drivers_of(gas)) > 1 or (self.drivers_of(gas) and len(self.lines) > 1):
                raise Refusal(
                    tr("The effects on {gas} can be taken out of only one driver and one line.", gas=gas),
                    tr("Record a revision for each, or leave out `drivers` and `lines`."),
                )
            named = not self.gases or any(includes(group, gas) for group in self.gases)
            if not named or (self.years and not declared.values.keys() <= set(self.years)):
                raise Refusal(
                    tr("The effects on {gas} lie outside the revision's `gases` or `years`.", gas=gas),
                    tr("Leave those two out: `effects` names its own gases and years."),
                )


class RevisionHeader(Payload, frozen=True, kw_only=True):
    """What a revision says of itself, the same on every category that it touches."""

    id: str
    submission: str
    kinds: tuple[str, ...]
    reason: Text
    reference: Text = {}
    author: str | None = None
    prompted_by: Text = {}
    replaces: str | None = None
    as_of: Annotated[int | None, Since(2)] = None
    """How many events the inventory had when its author saw the figures, if that was before its recording."""


@dataclass(frozen=True)
class Revision:
    """A revision as it is offered for recording."""

    heading: RevisionHeader
    changes: tuple[CategoryChange, ...]
    place: str = field(default="", compare=False)
    """Where it was written, as `2021.yaml, line 12`, for messages. Not stored."""
    places: Mapping[tuple[str, str], str] = field(default_factory=dict, compare=False)
    """Where each definition was written, by its category and its name or gas."""
