import math

import pytest
from stores import load_late_history, load_two_filings
from tampering import (
    SAMPLE,
    delete_event,
    dumped,
    edit_event,
    events,
    first,
    forge,
    lift_guards,
    reseal,
    sql,
)

import asfiled

HEAD = dumped()[-1]["state"]["hash"]
DIGEST = first(dumped(), "submission.sealed")["state"]["digest"]


def found(cli, db, *options):
    """Return the exit code, and the rows that are not plainly ok."""
    run = cli("verify --format csv --db", db, *options)
    return run.code, [(r["check"], r["result"], r["message"]) for r in run.rows if r["result"] != "ok"]


def test_a_sound_store_passes_every_check(cli, sample):
    run = cli("verify --format csv --db", sample)
    assert (run.code, {row["result"] for row in run.rows}) == (0, {"ok"})
    assert [row["check"] for row in run.rows] == ["log", "seal", "seal", "seal", "read-tables"]
    assert HEAD in cli("verify --db", sample).out


@pytest.mark.parametrize("load", [load_two_filings, load_late_history])
def test_what_commands_leave_behind_is_what_a_replay_gives(ledger, load):
    assert set(load(ledger).verify().result) == {"ok"}


@pytest.mark.parametrize("name", ["demo_db", "japan_db"])
def test_the_bundled_and_the_real_filings_verify(request, name):
    with asfiled.open(request.getfixturevalue(name)) as ledger:
        assert set(ledger.verify().result) == {"ok"}


def test_verify_changes_nothing_even_where_the_read_tables_are_old(cli, sample_file):
    sql(sample_file, "UPDATE asfiled_read_state SET version = 0")
    before = sample_file.read_bytes()
    code, [(check, result, _)] = found(cli, sample_file)
    assert (code, check, result, sample_file.read_bytes()) == (0, "read-tables", "note", before)


@pytest.mark.parametrize("command", ["verify", "rebuild", "dump -o backup.jsonl"])
def test_a_store_that_is_not_there_is_not_made(cli, tmp_path, command):
    run = cli(command)
    assert (run.code, list(tmp_path.iterdir())) == (1, [])
    assert "There is no store" in run.err


@pytest.mark.parametrize("statement", ["UPDATE asfiled_events SET topic = 'x'", "DELETE FROM asfiled_events"])
def test_the_database_itself_refuses_to_change_an_event(sample, statement):
    with pytest.raises(asfiled.Refusal, match="never changed or deleted"):
        sql(sample, statement)


def test_the_first_damaged_event_is_named(cli, sample):
    edit_event(sample, b"A census", b"A survey")
    number = edit_event(sample, b'"all":0.2', b'"all":0.3')
    code, [(check, _, message)] = found(cli, sample)
    assert (code, check) == (1, "log")
    assert message.startswith(f"Event {number} (category.revised) does not match its hash")
    with asfiled.open(sample) as ledger, pytest.raises(asfiled.Refusal, match=f"Event {number} "):
        ledger.verify()


@pytest.mark.parametrize(
    "change",
    [
        "topic = 'category.described'",
        "topic = CAST(x'ff' AS TEXT)",
        "originator_version = 99",
        "originator_id = x'00'",
        "state = x''",
        "state = 7",
        "state = replace(state, '\"hash\"', '\"Hash\"')",
    ],
)
def test_damage_to_any_column_is_found(cli, sample_file, change):
    lift_guards(sample_file)
    sql(sample_file, f"UPDATE asfiled_events SET {change} WHERE id = 20")
    code, rows = found(cli, sample_file)
    assert (code, rows[-1][2][:9]) == (1, "Event 20 ")


def test_an_event_taken_from_the_middle_is_missed(cli, sample):
    delete_event(sample, 19)
    assert found(cli, sample)[1][0][2].startswith("Event 20 ")


@pytest.mark.parametrize("version", ["version", "0"])
def test_events_cut_off_the_end_stop_every_command(cli, sample, version):
    delete_event(sample, -1)
    sql(sample, f"UPDATE asfiled_read_state SET version = {version}")
    assert "missing from the end" in found(cli, sample)[1][0][2]
    queries = ("submissions", "submissions --known-at 2999-01-01")
    for command in (*queries, "open 2030 --inventory SAMPLE", "rebuild", "dump -o backup.jsonl"):
        run = cli(f"{command} --db", sample)
        assert (run.code, "missing from the end" in run.err) == (1, True)


def test_a_lost_table_of_events_is_not_taken_for_a_new_store(cli, sample):
    sql(sample, "DROP TABLE asfiled_events")
    for command in ("verify", "open 2030 --gwp AR5 --inventory NEW"):
        assert "lost its table of events" in cli(f"{command} --db", sample).err


def test_only_a_kept_head_hash_shows_a_cut_that_the_read_tables_have_forgotten(cli, sample):
    delete_event(sample, -1)
    sql(sample, "DROP TABLE asfiled_read_state")
    assert found(cli, sample)[0] == 0
    assert found(cli, sample, "--expect", HEAD)[0] == 1


def test_a_seals_digest_and_an_earlier_head_hash_hold_as_the_log_grows(cli, sample):
    cli("open 2030 --inventory SAMPLE --db", sample)
    run = cli(f"verify --expect {DIGEST.upper()} --expect {HEAD} --format csv --db", sample)
    assert (run.code, run.rows[-2]["inventory"], run.rows[-2]["submission"]) == (0, "SAMPLE", "2020")
    assert f"event {len(dumped())}:" in run.rows[-1]["message"]


def test_every_expected_digest_must_be_found_and_whole(cli, sample_file):
    code, [(check, result, _)] = found(cli, sample_file, "--expect", DIGEST, "--expect", "0" * 64)
    assert (code, check, result) == (1, "expect", "failed")
    assert "is not a digest" in cli("verify --db", sample_file, "--expect", DIGEST[:12]).err


def test_a_rewritten_reason_is_caught_by_a_head_hash_and_not_by_a_seals_digest(cli, tmp_path):
    log = dumped()
    first(log, "category.revised")["state"]["heading"]["reason"] = {"en": "Another reason."}
    cli("restore --db forged.db", forge(tmp_path / "forged.jsonl", log))
    assert found(cli, "forged.db", "--expect", DIGEST) == (0, [])
    assert found(cli, "forged.db", "--expect", HEAD)[0] == 1


@pytest.mark.parametrize(
    ("series", "change", "code", "result", "words"),
    [
        (
            "3.C CH4",
            lambda cell: math.nextafter(cell, 99),
            0,
            "note",
            "1 of its figures differ in the last digits",
        ),
        (
            "3.C CH4",
            lambda cell: cell + 1e-6,
            1,
            "failed",
            "give 20.0 for 3.C CH4 1990, where it holds 20.000001",
        ),
        ("3.C N2O", lambda cell: "NO", 1, "failed", "give NE for 3.C N2O 1990"),
        ("1.A CO2", lambda cell: math.nextafter(cell, 99), 1, "failed", "give 1.5 for 1.A CO2 1990"),
    ],
)
def test_only_the_last_bits_of_a_computed_figure_may_differ_from_the_seal(
    cli, tmp_path, series, change, code, result, words
):
    log = dumped()
    reseal(log, *series.split(), change)
    cli("restore --db other.db", forge(tmp_path / "other.jsonl", log))
    exit_code, [(check, said, message)] = found(cli, "other.db")
    assert (exit_code, check, said) == (code, "seal", result)
    assert words in message


def test_a_changed_read_table_is_found_never_believed_and_rebuilt(cli, sample):
    ask = "results --submission 2020 --inventory SAMPLE --format csv --db"
    before = cli(ask, sample).out
    sql(
        sample,
        "UPDATE asfiled_read_entries SET body = replace(body, '20.0,', '21.0,') WHERE key = 'seal/2020'",
    )
    code, [(check, _, message)] = found(cli, sample)
    assert (code, check, "SAMPLE documents seal/2020" in message) == (1, "read-tables", True)
    assert "asfiled rebuild" in cli(ask, sample).err
    assert cli("rebuild --db", sample).code == 0
    assert (cli(ask, sample).out, found(cli, sample)) == (before, (0, []))


@pytest.mark.parametrize("rows", ["entries WHERE key = 'late'", "commands"])
def test_a_missing_read_row_is_found(cli, sample, rows):
    sql(sample, f"DELETE FROM asfiled_read_{rows}")
    assert [row[:2] for row in found(cli, sample)[1]] == [("read-tables", "failed")]


@pytest.mark.parametrize("change", ["kind = 'other'", "key = 'other'"])
def test_no_query_answers_without_a_revision_that_the_read_tables_have_lost(cli, sample, change):
    sql(sample, f"UPDATE asfiled_read_entries SET {change} WHERE key = 'rice-factor'")
    assert "asfiled rebuild" in cli("results --submission 2021 --inventory SAMPLE --db", sample).err


def test_a_command_refuses_to_build_on_an_aggregate_with_events_missing(cli, sample):
    delete_event(sample, [event["state"].get("category") for event in dumped()].index("3.C"))
    assert "`asfiled verify` names" in cli("annotate rice --reason More. --inventory SAMPLE --db", sample).err


def test_rebuild_reports_its_progress_and_leaves_the_log_alone(sample):
    said, before = [], events(sample)
    with asfiled.open(sample) as ledger:
        assert ledger.rebuild(progress=said.append).digest == HEAD
    assert (said, events(sample)) == (["Replaying event 1", "Writing the read tables"], before)


def test_nothing_is_rebuilt_or_replayed_from_a_broken_chain(cli, sample):
    number = edit_event(sample, b'"all":0.2', b'"all":0.3')
    kept = sorted(sql(sample, "SELECT * FROM asfiled_read_entries"))
    sql(sample, "UPDATE asfiled_read_state SET version = 0")
    for command in (
        "rebuild",
        "submissions",
        "submissions --known-at 2999-01-01",
        "open 2030 --inventory SAMPLE",
    ):
        run = cli(f"{command} --db", sample)
        assert (run.code, f"Event {number} " in run.err) == (1, True)
    assert sorted(sql(sample, "SELECT * FROM asfiled_read_entries")) == kept


def test_read_tables_of_another_version_rebuild_themselves(cli, sample):
    before = cli("submissions --format csv --db", sample).out
    sql(sample, "UPDATE asfiled_read_state SET version = 0")
    sql(sample, "ALTER TABLE asfiled_read_entries RENAME TO asfiled_read_old")
    assert (cli("submissions --format csv --db", sample).out, found(cli, sample)) == (before, (0, []))
    with pytest.raises(asfiled.Refusal, match="asfiled_read_old"):
        sql(sample, "SELECT * FROM asfiled_read_old")


def test_a_store_of_a_newer_format_is_refused_by_every_command(cli, sample):
    sql(sample, "UPDATE asfiled_format SET version = 99")
    writers = ("open 2030 --inventory SAMPLE", "rebuild", f"restore {SAMPLE / 'dump.jsonl'}")
    for command in ("submissions", "verify", "dump -o backup.jsonl", *writers):
        run = cli(f"{command} --db", sample)
        assert (run.code, "has format 99" in run.err, "Upgrade asfiled" in run.err) == (1, True, True)
