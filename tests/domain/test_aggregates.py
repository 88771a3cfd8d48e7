"""Each aggregate's rules, with no database."""

from datetime import UTC, datetime

import pytest

from asfiled.domain.aggregates import EVENT_FORMATS, Category, Inventory, Metadata, Submission
from asfiled.domain.cells import Gap
from asfiled.domain.declarations import (
    CategoryDetails,
    InventoryDetails,
    SubmissionAmendment,
    SubmissionDeclaration,
    SubmissionDetails,
)
from asfiled.domain.errors import Refusal
from asfiled.domain.imports import Filing, ImportDetails, ImportedFigures
from asfiled.domain.revisions import CategoryChange, RevisionHeader
from asfiled.domain.seals import SealContent, SealedSeries
from asfiled.projections.state.fold import HANDLERS

BY = Metadata(inventory="XYZ", actor="tester", command="1", timestamp=datetime(2021, 4, 15, tzinfo=UTC))
WHY = {"en": "A reason."}


def refused(words):
    return pytest.raises(Refusal, match=words)


def filing(**given):
    return Filing(file="made-up.csv", sha256="", layout="", years=(), categories=(), series=(), **given)


def opened(name="2021", *, gwp="AR4", past=False):
    details = SubmissionDetails(
        gwp=gwp, potentials={}, years=(1990,), default_years=False, past=past, partial=False
    )
    return Submission.open(name, details, BY)


def report(submission):
    details = ImportDetails(files=[], years=[1990], placements={}, rounded=False)
    return submission.report(details, ImportedFigures(files=[], series=[]), BY)


def content(*cells, submission="2021"):
    series = [SealedSeries("1.A", "CO2", "r", list(cells))] if cells else []
    return SealContent(
        inventory="XYZ", submission=submission, gwp="AR4", potentials={}, years=[1990], tree=[], series=series
    )


def sealed():
    submission = opened()
    report(submission)
    submission.seal(content(1.0), BY)
    return submission


def revised(*, reason=WHY):
    category = Category.create("1.A", CategoryDetails(), BY)
    heading = RevisionHeader(id="r", submission="2021", kinds=("method",), reason=reason)
    category.revise(heading, CategoryChange(category="1.A"), [], BY)
    return category


def test_every_type_of_event_has_a_format_and_a_handler():
    aggregates = [
        kind for kind in Inventory.__base__.__subclasses__() if kind.__module__.startswith("asfiled")
    ]
    events = {event for kind in aggregates for event in kind.Event.__subclasses__() if "TOPIC" in vars(event)}
    assert events == EVENT_FORMATS.keys() == HANDLERS.keys()


def test_an_inventory_records_only_what_is_new():
    inventory = Inventory.create(BY)
    inventory.describe(InventoryDetails(name={"en": "A"}, units=("hive", "kg"), partial=False), BY)
    inventory.describe(InventoryDetails(name={"en": "A"}, units=("hive",)), BY)
    inventory.describe(InventoryDetails(name={"en": "A", "ja": "あ"}), BY)
    assert [event.details for event in inventory.collect_events()[1:]] == [
        InventoryDetails(name={"en": "A"}, units=("hive",)),
        InventoryDetails(name={"ja": "あ"}),
    ]


def test_a_unit_is_named_by_one_word():
    with refused("cannot be the name of a unit"):
        Inventory.create(BY).describe(InventoryDetails(units=("bee hive",)), BY)


def test_an_inventory_takes_no_file_of_another_party():
    with refused("not XYZ"):
        Inventory.create(BY).admit([filing(party="ABC")], BY, has_figures=False)


def test_figures_fix_the_category_scheme():
    inventory = Inventory.create(BY)
    inventory.admit([filing(scheme="IPCC1996")], BY, has_figures=False)
    with refused("may mean different things"):
        inventory.admit([filing(scheme="IPCC2006")], BY, has_figures=True)


def test_a_submission_is_named_by_its_year():
    with refused("not a submission id"):
        opened("banana")


def test_a_submission_uses_a_known_gwp_set():
    with refused("not a GWP set"):
        opened(gwp="AR9")


def test_an_amendment_records_only_what_is_new():
    submission = opened()
    assert not submission.amend(SubmissionDeclaration(id="2021", gwp="AR4", years=(1990,), past=False), BY)
    assert submission.amend(SubmissionDeclaration(id="2021", gwp="AR4", past=True), BY)
    assert submission.collect_events()[-1].details == SubmissionAmendment(past=True)


def test_figures_fix_the_gwp_set_until_they_are_withdrawn():
    submission, declared = opened(), SubmissionDeclaration(id="2021", gwp="AR5")
    import_id = report(submission)
    with refused("has figures in the AR4 GWPs"):
        submission.amend(declared, BY)
    submission.withdraw_import(import_id, WHY, BY)
    assert submission.amend(declared, BY)


def test_an_import_number_is_never_used_again():
    submission = opened()
    submission.withdraw_import(report(submission), WHY, BY)
    assert report(submission) == "import-2021-2"


@pytest.mark.parametrize("command", [Submission.withdraw_import, Submission.annotate_import])
def test_an_import_that_never_was_takes_no_command(command):
    with refused("has no import"):
        command(opened(), "import-2021-1", WHY, BY)


def test_an_import_is_withdrawn_once_and_for_a_reason():
    submission = opened()
    import_id = report(submission)
    with refused("reason is blank"):
        submission.withdraw_import(import_id, {"en": " "}, BY)
    submission.withdraw_import(import_id, WHY, BY)
    with refused("already withdrawn"):
        submission.withdraw_import(import_id, WHY, BY)


def test_an_approval_names_a_digest():
    with refused("not a digest"):
        opened().approve("not-a-digest", BY)


def test_a_past_submission_is_approved_and_sealed_only_once_it_has_figures():
    submission = opened(past=True)
    with refused("is past"):
        submission.approve("0" * 64, BY)
    with refused("is past"):
        submission.seal(content(1.0), BY)
    report(submission)
    assert submission.seal(content(1.0), BY) == content(1.0).digest()


@pytest.mark.parametrize(
    ("offered", "words"),
    [
        (content(), "no figures to seal"),
        (content(1.0, submission="2020"), "not those of submission 2021"),
        (content(Gap(["area"])), r"1.A CO2 1990 \(lacks area\)"),
    ],
)
def test_a_seal_holds_the_submissions_own_known_figures(offered, words):
    with refused(words):
        opened().seal(offered, BY)


def test_unknown_figures_are_sealed_if_allowed():
    submission = opened()
    submission.seal(content(Gap(["area"])), BY, allow_unknown=True)
    assert submission.sealed


@pytest.mark.parametrize(
    "command",
    [
        report,
        lambda submission: submission.withdraw_import("import-2021-1", WHY, BY),
        lambda submission: submission.amend(SubmissionDeclaration(id="2021", years=(1990, 1991)), BY),
        lambda submission: submission.approve("0" * 64, BY),
        lambda submission: submission.discard(WHY, BY),
        lambda submission: submission.seal(content(2.0), BY),
    ],
)
def test_sealed_means_frozen(command):
    with refused("2021 is sealed"):
        command(sealed())


def test_a_sealed_import_still_takes_notes():
    submission = sealed()
    submission.annotate_import("import-2021-1", WHY, BY)
    assert submission.collect_events()[-1].reason == WHY


def test_a_draft_is_discarded_only_once_its_imports_are_withdrawn():
    submission = opened()
    import_id = report(submission)
    with refused("still has import-2021-1 in force"):
        submission.discard(WHY, BY)
    submission.withdraw_import(import_id, WHY, BY)
    submission.discard(WHY, BY)
    with refused("has been discarded"):
        report(submission)


def test_only_a_discarded_submission_is_reopened():
    submission = opened()
    with refused("already exists"):
        submission.reopen(submission.details, BY)
    submission.discard(WHY, BY)
    submission.reopen(submission.details, BY)
    assert report(submission) == "import-2021-1"


def test_a_category_with_a_revision_in_force_is_not_dropped():
    with refused("has revisions in force"):
        revised().drop(BY)


def test_a_category_has_a_code():
    with refused("not a category code"):
        Category.create("1 A", CategoryDetails(), BY)


def test_a_category_records_only_what_is_new():
    category = Category.create("1.A", CategoryDetails(memo=True, codes=("1.F",)), BY)
    category.describe(CategoryDetails(memo=True, codes=("1.F",)), BY)
    category.describe(CategoryDetails(memo=False, codes=("1.F", "1.G")), BY)
    assert [event.details for event in category.collect_events()[1:]] == [
        CategoryDetails(memo=False, codes=("1.G",))
    ]


def test_a_revision_has_a_reason():
    with refused("reason is blank"):
        revised(reason={})


def test_a_revision_changes_a_category_once():
    category = revised()
    event = category.collect_events()[-1]
    with refused("touches 1.A twice"):
        category.revise(event.heading, event.change, [], BY)


@pytest.mark.parametrize(
    ("code", "move"), [("total-with-lulucf", {"parent": "1"}), ("1.A", {"code": "total-with-lulucf"})]
)
def test_the_totals_cannot_move(code, move):
    with refused("totals cannot be moved"):
        category = Category.create(code, CategoryDetails(), BY)
        category.revise(revised().collect_events()[-1].heading, CategoryChange(category=code, **move), [], BY)


@pytest.mark.parametrize("command", [Category.withdraw, Category.annotate])
def test_a_revision_that_never_was_takes_no_command(command):
    with refused("has no revision"):
        command(revised(), "another", WHY, BY)


def test_a_revision_is_withdrawn_once():
    category = revised()
    category.withdraw("r", WHY, BY)
    with refused("already withdrawn"):
        category.withdraw("r", WHY, BY)
