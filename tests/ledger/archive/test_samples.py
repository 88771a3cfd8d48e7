"""Every version must open what each earlier one stored. `make_sample.py` makes a format's sample."""

import json
import shutil
from dataclasses import fields
from pathlib import Path

import pytest
from tampering import dumped, events

import asfiled
from asfiled.domain.aggregates import Category
from asfiled.domain.revisions import KINDS, CategoryChange, Definition, RevisionHeader
from asfiled.ledger.application import EVENT_TYPES
from asfiled.ledger.storage.schema import FORMAT
from asfiled.projections.state.records import CategoryRecord, ImportRecord, InventoryRecord, SubmissionRecord

HERE = Path(__file__).parent
FOLDERS = [HERE / f"format-{number}" for number in range(1, FORMAT + 1)]
LOG = [event for folder in FOLDERS for event in dumped(folder)]


def check_answers(ledger, folder):
    for line in (folder / "answers.jsonl").read_bytes().splitlines():
        expected = json.loads(line)
        query, arguments, options = expected["ask"]
        table = getattr(ledger, query)(*arguments, **options)[expected["columns"]]
        rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        near = [
            [pytest.approx(c, rel=1e-9) if type(c) is float else c for c in row] for row in expected["rows"]
        ]
        assert rows == near, expected["ask"]
    ledger.verify(dumped(folder)[-1]["state"]["hash"])


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_kept_store_gives_its_answers_before_and_after_a_rebuild_and_takes_new_events(folder, tmp_path):
    with asfiled.open(shutil.copy(folder / "store.sqlite", tmp_path)) as ledger:
        check_answers(ledger, folder)
        ledger.rebuild()
        check_answers(ledger, folder)
        ledger.withdraw("bee-census", reason="A test.", inventory="SAMPLE")
        ledger.verify(ledger.seal(2021, allow_unknown=True, inventory="SAMPLE").digest)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_kept_dump_gives_its_answers(folder, ledger):
    ledger.restore(folder / "dump.jsonl")
    check_answers(ledger, folder)


def test_the_kept_answers_agree_with_plain_arithmetic(sample_file):
    with asfiled.open(sample_file, inventory="SAMPLE") as ledger:
        total = ledger.results(2020, category="total-with-lulucf", gas="GHG", year=1990).value[0]
    rice, bees, waste, cropland, peat = 100 * 0.2 * 25, 0.002 * 25, 1 * 25, 100 * 0.3 * 44 / 12, -5
    assert total == pytest.approx(rice + bees + waste + cropland + peat)


def test_the_samples_hold_every_type_and_form_of_event():
    held = {(event["topic"], event["state"].get("class_version", 1)) for event in LOG}
    assert held == {(topic, n + 1) for topic, kind in EVENT_TYPES.items() for n in range(kind.class_version)}


def test_the_samples_hold_every_field():
    def details(*topics):
        return [event["state"]["details"] for event in LOG if event["topic"] in topics]

    def lacking(names, items, *derived):
        names = names if isinstance(names, dict) else [each.name for each in fields(names)]
        return set(names).difference(derived, *items)

    revised = [event["state"] for event in LOG if event["topic"] == "category.revised"]
    changes = [state["change"] for state in revised]
    definitions = [each for change in changes for each in change.get("quantities", {}).values()]
    assert not lacking(RevisionHeader, [state["heading"] for state in revised])
    assert not lacking(CategoryChange, changes)
    assert not lacking(Definition, definitions)
    assert not lacking(InventoryRecord, details("inventory.described"), "id", "version", "last_command")
    assert not lacking(CategoryRecord, details("category.created", "category.described"), "category_id")
    assert not lacking(SubmissionRecord, details("submission.opened"), "id", "imports", "approvals", "seal")
    imports = details("submission.figures-reported")
    assert not lacking(ImportRecord.__annotations__, imports, "id", "recorded", "withdrawn", "notes")
    assert {kind for state in revised for kind in state["heading"]["kinds"]} == set(KINDS)


def test_the_stored_format_page_names_every_topic_and_field():
    def names(data):
        """Yield the keys that are the format's own, not those that are a user's names, gases or years."""
        for key, value in data.items() if isinstance(data, dict) else ():
            yield key
            if key in ("quantities", "emissions", "placements"):
                value = list(value.values())
            if key not in ("potentials", "columns", "rows"):
                for item in value if isinstance(value, list) else [value]:
                    yield from names(item)

    page = (HERE.parents[2] / "docs/stored-format.md").read_text(encoding="utf-8")
    assert not {name for event in LOG for name in (event["topic"], *names(event)) if f"`{name}`" not in page}


def test_an_older_form_of_event_is_upcast_when_read_and_stays_as_it_is_stored(sample_file, monkeypatch):
    def upcast(state):
        state["reason"] = {"en": state["reason"]["en"].upper()}

    before = events(sample_file)
    with monkeypatch.context() as later, asfiled.open(sample_file, inventory="SAMPLE") as ledger:
        later.setattr(Category.RevisionAnnotated, "class_version", 2)
        later.setattr(Category.RevisionAnnotated, "upcast_v1_v2", staticmethod(upcast), raising=False)
        ledger.annotate("first-estimates", reason="In the new form.")
        ledger.rebuild()
        assert ledger.history("3.A").reason[0] == "First estimates. ADDED AFTER THE SEAL. In the new form."
        ledger.verify()
    assert events(sample_file)[: len(before)] == before
    with asfiled.open(sample_file) as older, pytest.raises(asfiled.Refusal, match="Upgrade asfiled"):
        older.rebuild()
