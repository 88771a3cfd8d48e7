"""Every version must open what each earlier one stored. `make_sample.py` makes a format's sample."""

import json
import shutil
from pathlib import Path

import msgspec
import pytest
from tampering import dumped, events

import asfiled
from asfiled.domain.aggregates import EVENT_FORMATS, Category
from asfiled.domain.declarations import SubmissionAmendment
from asfiled.domain.payloads import Payload, newer_fields, to_json_values
from asfiled.domain.revisions import KINDS
from asfiled.ledger.archive.dump_file import read_dump
from asfiled.ledger.storage.application import decoded

HERE = Path(__file__).parent
FOLDERS = sorted(HERE.glob("format-[0-9]"))
LOG = [event for folder in FOLDERS for event in dumped(folder)]
NOT_STORED = {"originator_id", "originator_version", "class_version"}


def check_answers(ledger, folder):
    for line in (folder / "answers.jsonl").read_bytes().splitlines():
        expected = json.loads(line)
        query, arguments, options = expected["ask"]
        table = getattr(ledger, query)(*arguments, **options)[expected["columns"]]
        rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        near = [
            [pytest.approx(c, rel=1e-9) if type(c) is float else c for c in row] for row in expected["rows"]
        ]
        if folder.name == "format-1" and "late" in expected["columns"]:
            # Its answers were given before an annotation after the seal counted as late.
            for row in near:
                row[expected["columns"].index("late")] |= "Added after the seal." in str(row)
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


def test_the_kept_reasons_agree_with_plain_arithmetic(tmp_path):
    with asfiled.open(shutil.copy(HERE / "format-2/store.sqlite", tmp_path), inventory="REASONS") as ledger:
        rows = ledger.explain(2020, 2021, category="1.A.1")
    activity, factor = (1200 - 1000) * (90 + 100) / 2e3, (100 - 90) * (1000 + 1200) / 2e3
    expected = {"late-return": 4, "survey": activity - 4, "coal-analyses": factor}
    assert dict(zip(rows.cause, rows.effect, strict=True)) == pytest.approx(expected)


def fields_in_use(value):
    """Yield each payload within a value: its type, and the names of the fields that it stores."""
    if isinstance(value, Payload):
        yield type(value), to_json_values(value).keys()
        value = msgspec.structs.astuple(value)
    if isinstance(value, dict | list | tuple):
        for each in value.values() if isinstance(value, dict) else value:
            yield from fields_in_use(each)


@pytest.mark.parametrize("number", range(1, len(FOLDERS) + 1))
def test_the_samples_up_to_a_format_hold_just_its_events_and_fields(number):
    """So a new event or field that is not marked with a newer format fails here."""
    log = [decoded(record) for folder in FOLDERS[:number] for record in read_dump(folder / "dump.jsonl")]
    assert set(map(type, log)) == {kind for kind, since in EVENT_FORMATS.items() if since <= number}
    used = {SubmissionAmendment: {"years", "default_years"}}  # Format 1 has them, and its sample does not.
    for event in log:
        fields = event.stored_fields()
        for kind, names in [(type(event), fields), *fields_in_use(fields)]:
            used.setdefault(kind, set()).update(names)
    for kind, names in used.items():
        declared = kind.__struct_fields__ if issubclass(kind, Payload) else kind.__dataclass_fields__
        expected = {name for name in declared if newer_fields(kind).get(name, 1) <= number}
        assert names == expected - NOT_STORED, kind


def test_the_samples_hold_every_kind_of_revision():
    revised = [event["state"] for event in LOG if event["topic"] == "category.revised"]
    assert {kind for state in revised for kind in state["heading"]["kinds"]} == set(KINDS)


def test_the_stored_format_page_names_every_topic_and_field():
    def names(data):
        """Yield the keys that are the format's own, not those that are a user's names, gases or years."""
        if isinstance(data, dict):
            for key, value in data.items():
                yield key
                if key in ("quantities", "emissions", "placements", "effects", "uncertainties", "dimensions"):
                    value = list(value.values())
                if key not in (
                    "potentials",
                    "columns",
                    "rows",
                    "values",
                    "drivers",
                    "symbols",
                    "labels",
                    "facts",
                ):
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
