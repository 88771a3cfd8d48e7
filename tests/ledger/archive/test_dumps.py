import json
import random
import re
from pathlib import Path

import pytest
from stores import load_two_filings, postgres_database
from tampering import SAMPLE, delete_event, dumped, edit_event, events, first, forge, names_in, sql

import asfiled
from asfiled.ledger.archive.dump_file import read_dump

DUMP = (SAMPLE / "dump.jsonl").read_bytes()
LINES = DUMP.splitlines(keepends=True)


def test_a_ledger_moves_to_postgresql_and_back_byte_for_byte_and_goes_on_growing(books, tmp_path):
    there, back = tmp_path / "there.jsonl", tmp_path / "back.jsonl"
    head = load_two_filings(books, seal_last=False).dump(there).digest
    with postgres_database() as url, asfiled.open(url) as server, asfiled.open(tmp_path / "back.db") as home:
        assert server.restore(there).digest == server.dump(back).digest == head
        assert back.read_bytes() == there.read_bytes()
        assert server.explain(2020, 2021).equals(books.explain(2020, 2021))
        # A command that rolls back leaves a gap in PostgreSQL's ids.
        sql(url, "SELECT nextval('asfiled_events_id_seq')")
        assert server.seal(2021).digest == books.seal(2021).digest
        grown = server.dump(back).digest
        assert home.restore(back).digest == grown
        assert set(home.verify([head, grown]).result) == set(server.verify([head, grown]).result) == {"ok"}
        assert [row.state for row in events(url)] == [row.state for row in events(tmp_path / "back.db")]


def test_a_dump_ends_in_its_count_and_head_hash_and_has_no_tokens(cli, sample):
    cli("token create visitor --role reviewer --db", sample)
    run = cli("dump -o backup.jsonl --db", sample)
    assert Path("backup.jsonl").read_bytes() == DUMP
    assert json.loads(LINES[-1]) == {"events": len(LINES) - 2, "head": run.out.strip()}


@pytest.mark.parametrize("folder", ["format-1", "format-2"])
def test_the_documented_reader_checks_a_dump(folder, capsys, monkeypatch):
    page = (Path(__file__).parents[3] / "docs/stored-format.md").read_text(encoding="utf-8")
    monkeypatch.chdir(SAMPLE.with_name(folder))
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], {})
    assert "SAMPLE 2020 3.C CH4 {1990: 20.0, 1991: 22.0}" in capsys.readouterr().out


def test_any_text_survives_a_dump(books, tmp_path):
    reason = 'Lines\r\n\u2028\x85\x00 "class_version":9 }\n{"events":1} 🌾'
    load_two_filings(books).annotate("rice", reason=reason)
    books.dump(tmp_path / "backup.jsonl")
    with asfiled.open(tmp_path / "new.db") as restored:
        restored.restore(tmp_path / "backup.jsonl")
        assert restored.history("3.C").reason[0].endswith(reason)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "does not begin as a dump"),
        (b"category,gas\n", "does not begin as a dump"),
        ((SAMPLE / "store.sqlite").read_bytes(), "is a store, not a dump"),
        (DUMP.replace(b'"format":1', b'"format":99,"more":1', 1), "has format 99"),
        (DUMP.replace(b'"all":0.2', b'"all":0.3', 1), "does not match its hash"),
        (DUMP[:5000], "cut short"),
        (b"".join(LINES[:-1]), "cut short"),
        (b"".join([*LINES[:-2], LINES[-1]]), "closing count and head hash"),
        (b"".join([*LINES[:5], *LINES[6:]]), "line 6: Event 6 stands where event 5 should"),
        (DUMP + DUMP, "added after the closing line"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_edited_or_cut_dump_is_refused_and_leaves_nothing_behind(cli, tmp_path, data, words):
    (tmp_path / "bad.jsonl").write_bytes(data)
    run = cli("restore bad.jsonl")
    assert (run.code, names_in(tmp_path)) == (1, ["bad.jsonl"])
    assert "bad.jsonl" in run.err
    assert words in run.err


def test_a_refused_dump_leaves_no_tables_behind(tmp_path):
    (tmp_path / "bad.jsonl").write_bytes(DUMP[:-1])
    with postgres_database() as url, asfiled.open(url) as ledger:
        with pytest.raises(asfiled.Refusal):
            ledger.restore(tmp_path / "bad.jsonl")
        assert sql(url, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'") == []


def test_no_flipped_bit_and_no_cut_goes_unnoticed(tmp_path):
    draw, path = random.Random(1), tmp_path / "bad.jsonl"
    for place in [*range(250), *range(len(DUMP) - 100, len(DUMP)), *draw.sample(range(len(DUMP)), 150)]:
        for data in (
            DUMP[:place],
            DUMP[:place] + bytes([DUMP[place] ^ 1 << draw.randrange(8)]) + DUMP[place + 1 :],
        ):
            path.write_bytes(data)
            with pytest.raises(asfiled.Refusal):
                read_dump(path)


def test_a_dump_that_has_come_by_way_of_windows_line_ends_restores(cli, tmp_path):
    (tmp_path / "mailed.jsonl").write_bytes(DUMP.replace(b"\n", b"\r\n"))
    assert cli("restore mailed.jsonl").out.strip() == json.loads(LINES[-1])["head"]


def seal_again(log):
    seal = first(log, "submission.sealed")
    log.append(seal | {"originator_version": seal["originator_version"] + 1})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda log: log[0].update(topic="os"), "knows no event of the kind 'os'"),
        (lambda log: log[0]["state"].update(originator_topic="pathlib:Path"), "does not know"),
        (lambda log: log[1]["state"].update(class_version=99), "event 2: .* does not know. Upgrade"),
        (lambda log: log[1]["state"].pop("timestamp"), "cannot be read"),
        (lambda log: log[1]["state"].pop("details"), "cannot be read"),
        (lambda log: log[1]["state"]["details"].update(colour="red"), "cannot be read. Upgrade"),
        (lambda log: first(log, "category.revision-withdrawn")["state"].update(revision="x"), "not follow"),
        (lambda log: log.pop(0), "out of order"),
        (lambda log: first(log, "submission.sealed")["state"]["content"]["series"].pop(), "match its digest"),
        (seal_again, "changes submission 2020 after its seal"),
    ],
)
def test_good_hashes_do_not_let_an_impossible_log_in(books, tmp_path, change, words):
    change(log := dumped())
    with pytest.raises(asfiled.Refusal, match=words):
        books.restore(forge(tmp_path / "forged.jsonl", log))
    assert names_in(tmp_path) == ["forged.jsonl"]


def test_restore_refuses_a_store_that_is_not_empty(cli, db):
    cli("open 2020 --gwp AR5 --inventory OTHER --db", db)
    before = events(db)
    run = cli("restore --db", db, SAMPLE / "dump.jsonl")
    assert (run.code, "is not empty" in run.err, events(db)) == (1, True, before)


@pytest.mark.parametrize("name", ["sample.db", "link.jsonl", "hard.jsonl", "sample.db-journal", "other.db"])
def test_a_dump_is_never_written_over_a_store(cli, sample_file, name):
    Path("link.jsonl").symlink_to(sample_file)
    Path("hard.jsonl").hardlink_to(sample_file)
    Path("other.db").write_bytes(before := sample_file.read_bytes())
    run = cli(f"dump --db sample.db -o {name}")
    assert (run.code, "not written over" in run.err) == (1, True)
    assert sample_file.read_bytes() == Path("other.db").read_bytes() == before


@pytest.mark.parametrize(
    ("name", "words"), [(".", "is a folder"), ("nowhere/backup.jsonl", "cannot be written")]
)
def test_a_dump_needs_a_file_that_can_be_written(cli, sample_file, name, words):
    assert words in cli(f"dump --db sample.db -o {name}").err


def test_a_damaged_store_does_not_replace_a_good_backup(cli, sample_file, tmp_path):
    cli("dump --db sample.db -o backup.jsonl")
    edit_event(sample_file, b"A census", b"A survey")
    assert cli("dump --db sample.db -o backup.jsonl").code == 1
    assert Path("backup.jsonl").read_bytes() == DUMP
    assert names_in(tmp_path) == ["backup.jsonl", "sample.db"]


@pytest.mark.parametrize(
    "damage", [lambda db: edit_event(db, b"A census", b"A survey"), lambda db: delete_event(db, -1)]
)
def test_salvage_keeps_only_whole_commands_from_before_the_damage(cli, sample, damage):
    damage(sample)
    assert "The dump is incomplete" in cli("dump --salvage -o saved.jsonl --db", sample).err
    cli("restore saved.jsonl --db new.db")
    commands = [event["state"]["command"] for event in dumped()]
    count = len(events("new.db"))
    assert commands[count - 1] != commands[count]
    assert (
        cli("verify --db new.db --expect", first(dumped(), "submission.sealed")["state"]["digest"]).code == 0
    )
