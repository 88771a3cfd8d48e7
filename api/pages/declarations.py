"""The forms that declare: an inventory's name and units, a category, owners, and a draft's years and GWPs."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from fastapi import APIRouter, Response
from msgspec.structs import replace

from asfiled.api.pages.forms import Entries, Form, Sent
from asfiled.api.pages.page import Page, Sending, Viewing
from asfiled.api.pages.parts import category_choices
from asfiled.domain.declarations import CategoryDeclaration
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import potentials_of
from asfiled.domain.identifiers import TOTALS, parse_code, show_years
from asfiled.domain.text import Text
from asfiled.formats.layouts.common.names import category_name
from asfiled.formats.revisions.nodes import storable
from asfiled.formats.revisions.revision_file import batch_from_data
from asfiled.language import LANGUAGES, tr
from asfiled.ledger.commands import Commands
from asfiled.ledger.outcomes import Outcome
from asfiled.projections.state.records import SubmissionRecord

router = APIRouter()

_FLAGS = ("memo", "lulucf")
_OWNER_OF = "owner_of_"


class OwnedCategory(NamedTuple):
    field: str
    name: str
    depth: int
    inherited: str


def _declare(commands: Commands, declarations: Mapping[str, object], *more: CategoryDeclaration) -> Outcome:
    """Apply what a revision file would declare. The form has no lines and keys for a refusal to name."""
    try:
        batch = batch_from_data(declarations, "")
        return commands.apply(replace(batch, categories=(*batch.categories, *more)))
    except Refusal as error:
        error.place = ""
        raise


def _new_owner(page: Page, category_id: str, typed: str) -> list[CategoryDeclaration]:
    """Return the declaration of a category's owner, if that is new. An empty one takes the owner away."""
    record, owner = page.view.state.categories.get(category_id), storable(" ".join(typed.split()), "")
    is_new = owner != ((record and record.owner) or "")
    return [CategoryDeclaration(code=category_id, owner=owner)] if is_new else []


def _names(entries: Entries) -> Text | None:
    return {lang: words for lang in LANGUAGES if (words := entries.text(f"name_{lang}"))} or None


def _filled(**values: object) -> Entries:
    return Entries({name: [str(value)] for name, value in values.items() if value is not None})


def _name_fields(name: Text) -> dict[str, str]:
    return {f"name_{lang}": words for lang, words in name.items()}


@router.get("/details")
def inventory_form(page: Viewing) -> Response:
    page.require("coordinator")
    return _inventory_form(page, _filled(**_name_fields(page.view.state.inventory.name))).show()


@router.post("/details")
def describe_inventory(page: Sending, entries: Sent) -> Response:
    return _inventory_form(page, entries).at_once("saved")


def _inventory_form(page: Page, entries: Entries) -> Form:
    units = page.view.state.inventory.units

    def run(commands: Commands) -> Outcome:
        new = re.findall(r"[^\s,、]+", entries.text("units"))
        return _declare(
            commands, {"inventory": {"id": page.inventory, "name": _names(entries)}, "units": new}
        )

    return Form(page, entries, "inventory_details.html", run, lambda _: page.url(), lambda: {"units": units})


@router.get("/category")
def category_form(page: Viewing) -> Response:
    page.require("coordinator")
    code, state = page.asked("code"), page.view.state
    if not (record := state.categories.get(page.view.index.get(code) or "")):
        return _category_form(page, _filled(code=code)).show()
    flags = {name: str(flag).lower() for name in _FLAGS if isinstance(flag := getattr(record, name), bool)}
    known = _filled(code=code, parent=record.parent, owner=record.owner, **flags, **_name_fields(record.name))
    return _category_form(page, known).show()


@router.post("/category")
def declare_category(page: Sending, entries: Sent) -> Response:
    return _category_form(page, entries).after_preview()


def _category_form(page: Page, entries: Entries) -> Form:
    code = entries.text("code")

    def run(commands: Commands) -> Outcome:
        category_id = page.view.index.get(parse_code(code))
        is_new = not category_id
        if is_new and not _names(entries):
            raise Refusal(tr("A new category needs a name."))
        given = {name: entries.text(name) for name in ("code", "parent", *_FLAGS)}
        owner = _new_owner(page, category_id or parse_code(code), entries.text("owner"))
        outcome = _declare(commands, {"categories": [given | {"name": _names(entries)}]}, *owner)
        if is_new:
            outcome.messages.append(tr("{code} is a new category.", code=code))
        return outcome

    def context() -> dict[str, object]:
        return {
            "categories": category_choices(page),
            "is_known": bool(page.view.index.get(page.asked("code"))),
        }

    return Form(page, entries, "category_details.html", run, lambda _: page.url("categories", code), context)


@router.get("/owners")
def owners_form(page: Viewing) -> Response:
    page.require("coordinator")
    owners = {_OWNER_OF + name: record.owner for name, record in page.view.state.categories.items()}
    return _owners_form(page, _filled(**owners)).show()


@router.post("/owners")
def set_owners(page: Sending, entries: Sent) -> Response:
    return _owners_form(page, entries).at_once("saved")


def _owners_form(page: Page, entries: Entries) -> Form:
    view, records = page.view, page.view.state.categories

    def run(commands: Commands) -> Outcome:
        offered = (name for name in records if _OWNER_OF + name in entries.fields)
        owners = (each for name in offered for each in _new_owner(page, name, entries.text(_OWNER_OF + name)))
        return _declare(commands, {}, *owners)

    def context() -> dict[str, object]:
        """Offer the sectors and their parts but for memo items, and whatever has an owner of its own."""
        rows = []
        for newest in view.state.in_order()[-1:]:
            tree = view.tree(newest.id)
            for each in (each for each in tree.order if each in records and each not in TOTALS):
                above = [other for other in tree.ancestors(each) if other not in TOTALS]
                if (len(above) < 2 and tree.nodes[each].memo is not True) or records[each].owner:
                    inherited = view.owner(tree, above[0]) if above else None
                    name = category_name(page.labels, tree, each)
                    rows.append(OwnedCategory(_OWNER_OF + each, name, len(above), inherited or ""))
        return {"rows": rows, "owners": sorted({record.owner for record in records.values() if record.owner})}

    return Form(page, entries, "owners.html", run, lambda _: page.url("owners"), context)


@router.get("/submissions/{submission}/details")
def submission_form(page: Viewing, submission: str) -> Response:
    page.require("coordinator")
    record = page.view.state.submission(submission)
    usual = potentials_of(record.gwp)
    further = "\n".join(f"{gas} {gwp:g}" for gas, gwp in record.potentials.items() if gas not in usual)
    entries = _filled(gwp=record.gwp, years=show_years(record.all_years), potentials=further)
    return _submission_form(page, entries, record).show()


@router.post("/submissions/{submission}/details")
def amend_submission(page: Sending, entries: Sent, submission: str) -> Response:
    return _submission_form(page, entries, page.view.state.submission(submission)).after_preview()


def _submission_form(page: Page, entries: Entries, record: SubmissionRecord) -> Form:
    def run(commands: Commands) -> Outcome:
        pairs = [
            re.split(r"[\s=:]+", line.strip(), maxsplit=1) for line in entries.text("potentials").splitlines()
        ]
        if any(len(pair) != 2 for pair in pairs if pair[0]):
            raise Refusal(tr("Give a gas and its GWP on each line."))
        years = None if entries.text("years") == show_years(record.all_years) else entries.text("years")
        given = {
            "gwp": entries.text("gwp"),
            "years": years,
            "potentials": dict(pair for pair in pairs if pair[0]),
        }
        return _declare(commands, {"submissions": [{"id": record.id, **given}]})

    context = {
        "name": record.id,
        "imported": show_years(year for each in record.live_imports for year in each.years),
    }
    return Form(page, entries, "submission_details.html", run, lambda _: page.url(), lambda: context)
