"""The review items: their list, each one's thread, and the forms with which to ask and to answer."""

from collections.abc import Callable
from typing import Annotated, NamedTuple

from fastapi import APIRouter, Depends, Request, Response

from asfiled.api.pages.forms import Entries, Form
from asfiled.api.pages.page import Page, Sending, Viewing
from asfiled.api.pages.parts import answered, category_choices, submission_choices
from asfiled.api.pages.revision_parts import listed_revision
from asfiled.api.pages.search import asked_category
from asfiled.api.review_access import add_item, may_discuss, reply_to_item
from asfiled.domain.limits import REVIEW_TEXT_LENGTH
from asfiled.domain.review_items import ITEM_STATUSES, ITEM_TYPES, parse_item
from asfiled.formats.document import PageSize, text_of
from asfiled.formats.layouts.common.terms import term_for
from asfiled.formats.layouts.review_list import subject
from asfiled.formats.layouts.review_show import effects_table
from asfiled.ledger.commands import Commands
from asfiled.ledger.outcomes import Outcome
from asfiled.projections.queries.options import ReviewListOptions, ReviewShowOptions
from asfiled.projections.queries.review_list import ReviewItemRow, ReviewListAnswer
from asfiled.projections.queries.review_show import ReviewShowAnswer
from asfiled.projections.state.records import RevisionRecord

router = APIRouter()

_EFFECTS_SIZE = PageSize(130)


class ListedItem(NamedTuple):
    row: ReviewItemRow
    subject: str
    replies: int


class ShownEffects(NamedTuple):
    """A revision's effects as text. The first three columns name a row, and the rest are years."""

    caption: str
    headings: list[str]
    rows: list[list[str]]
    previous: str


def listed_items(page: Page, **filters: object) -> list[ListedItem]:
    """Return the items that pass the filters of `review list`, the newest first."""
    answer: ReviewListAnswer = page.queries.run(ReviewListOptions.of(**filters))
    return [
        ListedItem(row, subject(row), sum(not post.status for post in item.record.thread))
        for row, item in zip(answer.rows, answer.items, strict=True)
    ][::-1]


async def _typed(request: Request, page: Sending) -> Entries:
    """Read a form that reviewers may send too. It has no files."""
    form = await request.form()
    return Entries({name: [value] for name, value in form.items() if isinstance(value, str)})


Typed = Annotated[Entries, Depends(_typed)]


@router.get("/review-items")
def review_items(page: Viewing) -> Response:
    def found() -> dict[str, object]:
        filters = {name: page.asked(name) or None for name in ("type", "status", "submission")}
        filters["category"] = (category_id := asked_category(page)) and f"{category_id}.*"
        return {"filters": filters, "shown": page.slice(listed_items(page, **filters))}

    return answered(
        page,
        "review_items.html",
        found,
        types=[(each, term_for(each)) for each in ITEM_TYPES],
        statuses=[(each, term_for(each)) for each in ITEM_STATUSES],
        submissions=submission_choices(page),
        categories=category_choices(page),
    )


@router.get("/review-items/new")
def new_item_form(page: Viewing) -> Response:
    return _new_item_form(page, Entries.prefilled(page)).show()


@router.post("/review-items/new")
def new_item(page: Sending, entries: Typed) -> Response:
    return _new_item_form(page, entries).at_once("saved")


def _new_item_form(page: Page, entries: Entries) -> Form:
    page.require("reviewer")
    view = page.view

    def run(commands: Commands) -> Outcome:
        names = ("submission", "category", "gas", "reference", "owner", "due")
        given = {name: entries.text(name) for name in names}
        text = {page.lang: entries.text("text")}
        item = parse_item(entries.text("type") or "question", text, years=[entries.text("year")], **given)
        return add_item(commands, page.caller, view, item)

    def context() -> dict[str, object]:
        return {
            "types": [(each, term_for(each)) for each in ITEM_TYPES],
            "submissions": [
                choice
                for choice in submission_choices(page)
                if page.may_record or view.state.submissions[choice[0]].seal
            ],
            "categories": category_choices(page),
            "limit": REVIEW_TEXT_LENGTH,
        }

    def then(outcome: Outcome) -> str:
        return page.url("review-items", outcome.recorded[0])

    return Form(page, entries, "new_review_item.html", run, then, context, role="reviewer")


@router.get("/review-items/{name}")
def review_item(page: Viewing, name: str) -> Response:
    return _item_form(page, Entries({}), name).show()


@router.post("/review-items/{name}")
def change_item(page: Sending, entries: Typed, name: str) -> Response:
    form = _item_form(page, entries, name)
    page.require(form.role)
    return form.at_once("saved")


def _item_form(page: Page, entries: Entries, name: str) -> Form:
    """Return the item's page. Of its three forms, `action` names the one that was sent."""
    view, action = page.view, entries.text("action")
    record = view.state.review_item(name)
    text, reason = ({page.lang: entries.text(field)} for field in ("text", "reason"))
    for_the_team: dict[str, Callable[[Commands], Outcome]] = {
        "status": lambda commands: commands.review_status(name, entries.text("status"), reason),
        "assign": lambda commands: commands.review_assign(name, entries.text("owner"), entries.text("due")),
    }

    def reply(commands: Commands) -> Outcome:
        return reply_to_item(commands, page.caller, view, name, text, internal=bool(entries.text("internal")))

    def context() -> dict[str, object]:
        answer: ReviewShowAnswer = page.queries.run(ReviewShowOptions(id=record.id))
        return {
            "item": record,
            "row": answer.summary,
            "subject": subject(answer.summary),
            "figure": _figure_address(page, answer),
            "on_draft": bool(record.submission) and not view.state.is_filed(record.submission),
            "revisions": [
                (listed_revision(page.labels, each), _effects(answer, each)) for each in answer.item.revisions
            ],
            "may_reply": not page.known_at and may_discuss(page.caller, view, record),
            "statuses": [(each, term_for(each)) for each in ITEM_STATUSES],
            "limit": REVIEW_TEXT_LENGTH,
        }

    run, role = (for_the_team[action], "coordinator") if action in for_the_team else (reply, "reviewer")
    address = page.url("review-items", record.id)
    return Form(page, entries, "review_item.html", run, lambda _: address, context, role=role)


def _figure_address(page: Page, answer: ReviewShowAnswer) -> str:
    """Return the address of the figure that an item is about, or else of its category, if it has one."""
    record, category_id, code, _ = answer.item
    if not category_id:
        return ""
    if record.submission and record.submission in page.view.state.submissions and record.gas:
        cells = page.view.results(record.submission).series(category_id, record.gas).cells
        if len(record.years) == 1 and record.years[0] in cells:
            path = "submissions", record.submission, "categories", code, "trace"
            return page.url(*path, gas=record.gas, year=record.years[0])
    return page.url("categories", code)


def _effects(answer: ReviewShowAnswer, revision: RevisionRecord) -> ShownEffects | None:
    if not (table := effects_table(answer, revision, _EFFECTS_SIZE)):
        return None
    rows = [[*map(text_of, line.entries)] for line in table.lines]
    return ShownEffects(table.caption, table.headings, rows, answer.effects[revision.id][0].previous)
