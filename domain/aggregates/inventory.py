"""An inventory: its names and units, and the one Party and category scheme that its figures belong to."""

import re
from collections.abc import Sequence

from eventsourcing.domain import Aggregate
from msgspec.structs import replace

from asfiled.domain.aggregates.base import LedgerEvent, Metadata, aggregate_id
from asfiled.domain.declarations import InventoryDetails
from asfiled.domain.errors import Refusal
from asfiled.domain.identifiers import parse_id
from asfiled.domain.imports import PLAIN_TABLE, Filing
from asfiled.domain.parties import party_code, party_of_inventory
from asfiled.domain.units import parse_unit
from asfiled.language import tr


class Inventory(Aggregate):
    """One Party's inventory."""

    TOPIC = "inventory"

    class Event(LedgerEvent):
        TOPIC = "inventory.event"

    class Created(Event, Aggregate.Created):
        TOPIC = "inventory.created"

    class Described(Event):
        TOPIC = "inventory.described"
        details: InventoryDetails

        def apply(self, inventory: "Inventory") -> None:
            inventory.details = inventory.details.updated(self.details)

    def __init__(self, inventory: str) -> None:
        self.name = inventory
        self.details = InventoryDetails(partial=False)

    @classmethod
    def create(cls, by: Metadata) -> "Inventory":
        name = parse_id(by["inventory"], "an inventory")
        return cls._create(cls.Created, id=aggregate_id(name, cls), **by)

    def describe(self, details: InventoryDetails, by: Metadata) -> None:
        """Record whatever is new in these details."""
        details = replace(details, units=tuple(filter(_is_new_unit, details.units)))
        if new := details.beyond(self.details):
            self.trigger_event(self.Described, details=new, **by)

    def party(self) -> str | None:
        """Return the code of the Party that the inventory's id or name shows it to belong to, if any."""
        if re.fullmatch("[A-Z]{3}", self.name):
            return self.name
        named = party_code(self.details.name.get("en", ""))
        return named or (party_of_inventory(self.name) if self.name[:3].isupper() else None)

    def admit(self, filings: Sequence[Filing], by: Metadata, *, has_figures: bool) -> None:
        """Refuse files of another Party or category scheme. The first settle its name and scheme."""
        schemes = (filing.scheme for filing in filings)
        scheme = self.details.scheme if has_figures else next(filter(None, schemes), None)
        party = next((filing.party for filing in filings if filing.party), None)
        ours = party and (self.party() or party)
        for filing in filings:
            if filing.party and filing.party != ours:
                raise Refusal(
                    tr(
                        "The file is that of {party_name} ({party}), not {ours}.",
                        party_name=filing.party_name or filing.party,
                        party=filing.party,
                        ours=ours,
                    ),
                    tr("Import it by itself, with `--inventory {inventory}`.", inventory=filing.party),
                    place=filing.file,
                )
            # A plain table's codes are the inventory's own, unless its names show a scheme.
            if filing.scheme != scheme and (filing.scheme or filing.layout != PLAIN_TABLE):
                raise Refusal(
                    tr(
                        "The file's categories follow {theirs}, and those of {inventory} {ours}: "
                        "the same code may mean different things.",
                        theirs=filing.scheme or tr("the CRF"),
                        inventory=self.name,
                        ours=scheme or tr("the CRF"),
                    ),
                    tr(
                        "Give it an inventory of its own, as `--inventory {inventory}-{scheme}`.",
                        inventory=self.name,
                        scheme=filing.scheme or "CRF",
                    ),
                    place=filing.file,
                )
        party_name = next((filing.party_name for filing in filings if filing.party_name), "")
        name = {"en": party_name} if party_name and not self.details.name else {}
        self.describe(InventoryDetails(name=name, scheme=scheme), by)


def _is_new_unit(name: str) -> bool:
    """Tell whether a name is none of the built-in units, and refuse it if it cannot be a unit's."""
    if not re.fullmatch(r"[^\W\d][\w-]{0,39}", name):
        raise Refusal(
            tr("'{name}' cannot be the name of a unit.", name=name), tr("Use one word, such as clinker.")
        )
    try:
        parse_unit(name)
    except Refusal:
        return True
    return False
