"""Real processes that are killed, race, or lose their disk or connection. The figures are made up."""

import random
import shutil
import socket
import time
from itertools import count

import processes as p
import pytest
from processes import Command, run
from sqlalchemy import make_url
from stores import postgres_database
from tampering import SAMPLE, events, names_in, sql

import asfiled

SERIES = 40
RESTORE = f"restore {SAMPLE / 'dump.jsonl'}"


@pytest.fixture
def importing(tmp_path):
    """Give the command that imports and seals a filing into a new inventory."""
    draw, years = random.Random(1), range(1990, 2020)
    rows = [f"1.{n},CO2,kt,{','.join(str(draw.random()) for _ in years)}" for n in range(SERIES)]
    path = tmp_path / "filing.csv"
    path.write_text("\n".join([f"category,gas,unit,{','.join(map(str, years))}", *rows]))
    return lambda name="NEW": f"import {path} --submission 2021 --gwp AR5 --seal --inventory {name}"


@pytest.fixture
def server():
    with postgres_database() as url:
        assert run(RESTORE, url).code == 0
        yield url


def is_there(db, name="NEW"):
    """Tell whether an import is there; fail if it is there in part, or if anything else is amiss."""
    with asfiled.open(db) as ledger:
        try:
            names = set(ledger.inventories().inventory)
        except asfiled.Refusal as refusal:
            assert "There is no store" in str(refusal)
            return False
        assert set(ledger.verify().result) == {"ok"}
        if name in names:
            assert list(ledger.submissions(inventory=name).state) == ["sealed"]
            assert list(ledger.results(2021, inventory=name).basis).count("reported") == SERIES * 30
        return name in names


def assert_refused(result, *words):
    assert result.code == 1, result.said
    assert result.said.startswith("Error: ") and result.said.count("\n") == 1, result.said
    assert "ASFILED_DEBUG" not in result.said, result.said
    assert all(word in result.said for word in words), result.said


def test_a_first_import_killed_after_any_statement_is_not_there(db, importing):
    for number in count(1):
        if (code := run(importing(), db, p.killed_after_statement, number).code) == 0:
            break
        assert (code, is_there(db)) == (-9, False)
    assert number > 15
    assert is_there(db)


def test_an_import_killed_at_any_time_is_all_there_or_not_at_all(sample, importing):
    before, began = events(sample), time.monotonic()
    assert run(importing(), sample).code == 0
    span = time.monotonic() - began
    for step in range(1, 11):
        code = run(importing(f"N{step}"), sample, p.killed_after_seconds, span * step / 10).code
        assert is_there(sample, f"N{step}") or code < 0
    assert events(sample)[: len(before)] == before


def test_an_import_killed_with_the_file_half_written_is_undone_by_the_next_reader(sample_file, importing):
    before = sample_file.read_bytes()
    for more in range(1000, 150_000, 30_000):
        assert run(importing(), sample_file, p.killed_writing_byte, len(before) + more).code < 0
        assert sample_file.read_bytes() != before
        assert (is_there(sample_file), sample_file.read_bytes()) == (False, before)


def test_eight_racing_writers_all_succeed_and_all_show(db, write):
    def race(words):
        barrier = p.CONTEXT.Barrier(8)
        results = [each.result() for each in [Command(words(n), db, p.together, barrier) for n in range(8)]]
        assert [result.code for result in results] == [0] * 8, results

    files = [write(f"category,gas,unit,1990\n1.{n},CO2,kt,{2**n}") for n in range(8)]
    race(lambda n: f"import {files[n]} --submission 2021 --gwp AR5 --inventory NEW")
    sql(db, "UPDATE asfiled_read_state SET version = 0")
    race(lambda n: f"record 1.0 --submission 2021 --kind correction --reason 'Writer {n}.'")
    with asfiled.open(db) as ledger:
        assert list(ledger.results(2021, category="total-with-lulucf").value) == [255]
        assert sorted(ledger.history("1.0").reason) == [f"Writer {n}." for n in range(8)]
        assert set(ledger.verify().result) == {"ok"}


def test_of_racing_restores_one_wins(db):
    barrier = p.CONTEXT.Barrier(4)
    results = [each.result() for each in [Command(RESTORE, db, p.together, barrier) for _ in range(4)]]
    assert sorted(result.code for result in results) == [0, 1, 1, 1]
    assert run("verify", db).code == 0


@pytest.mark.parametrize("room", [-90_000, 0, 50_000])
def test_a_full_disk_refuses_an_import_and_loses_nothing(sample_file, importing, room):
    before = events(sample_file)
    full = p.disk_full_at, sample_file.stat().st_size + room
    assert_refused(run(importing(), sample_file, *full), "sample.db", "has space")
    assert (is_there(sample_file), events(sample_file)) == (False, before)
    assert (run(importing(), sample_file).code, is_there(sample_file)) == (0, True)


def test_a_full_disk_leaves_no_half_dump_and_no_half_restored_store(sample_file, tmp_path):
    backup = shutil.copy(SAMPLE / "dump.jsonl", tmp_path)
    assert_refused(run(f"dump -o {backup}", sample_file, p.disk_full_at, 9000), "has space")
    assert_refused(run(f"restore {backup}", tmp_path / "new.db", p.disk_full_at, 9000), "has space")
    assert names_in(tmp_path) == ["dump.jsonl", "sample.db"]
    assert run(f"restore {backup}", tmp_path / "new.db").code == 0


def test_a_server_that_reports_a_full_disk_refuses_an_import_and_loses_nothing(server, importing):
    error = "RAISE disk_full USING MESSAGE = 'could not extend file: No space left on device'"
    sql(server, f"CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN {error}; END $$")
    sql(server, "CREATE TRIGGER no_room BEFORE INSERT ON asfiled_read_commands EXECUTE FUNCTION no_room()")
    assert_refused(run(importing(), server), "has space")
    assert not is_there(server)


@pytest.mark.parametrize("locked", ["file", "folder"])
def test_a_read_only_file_refuses_writes_and_still_answers(sample_file, importing, tmp_path_factory, locked):
    sql(sample_file, "UPDATE asfiled_read_state SET version = 0")
    before, backup = sample_file.read_bytes(), tmp_path_factory.mktemp("backup") / "backup.jsonl"
    path = sample_file if locked == "file" else sample_file.parent
    path.chmod(0o555)
    try:
        for words in (importing(), "rebuild"):
            assert_refused(run(words, sample_file, p.without_privilege), "sample.db", "right to write")
        for words in ("results --submission 2019 --inventory SAMPLE", "verify", f"dump -o {backup}"):
            assert run(words, sample_file, p.without_privilege).code == 0
    finally:
        path.chmod(0o755)
    assert sample_file.read_bytes() == before


def test_a_read_only_database_refuses_writes_and_still_answers(server, importing):
    sql(server, "UPDATE asfiled_read_state SET version = 0")
    sql(server, f"ALTER DATABASE {make_url(server).database} SET default_transaction_read_only = on")
    assert_refused(run(importing(), server), "right to write")
    assert [run(words, server).code for words in ("submissions", "verify")] == [0, 0]


@pytest.mark.parametrize(
    "spoil", [lambda data: b"Not a store. " * 99, lambda data: data[: len(data) // 2]], ids=["other", "cut"]
)
def test_a_file_that_is_no_store_any_more_is_refused_and_left_as_it_is(sample_file, importing, spoil):
    sample_file.write_bytes(spoilt := spoil(sample_file.read_bytes()))
    for words in ("submissions", "verify", "rebuild", importing(), RESTORE):
        assert_refused(run(words, sample_file), "sample.db", "restore a backup")
    assert sample_file.read_bytes() == spoilt


def test_whichever_page_is_spoilt_verify_fails_and_no_answer_is_wrong(cli, sample_file):
    ask = "explain 2020 2021 --inventory SAMPLE --format csv --db sample.db"
    sound, answer = sample_file.read_bytes(), cli(ask).out
    for start in range(0, len(sound), 4096):
        sample_file.write_bytes(sound[:start] + b"\xff" * 4096 + sound[start + 4096 :])
        assert cli("verify --db sample.db").code == 1
        result = cli(ask)
        assert (result.code, result.out) in [(0, answer), (1, "")]


def test_a_connection_dropped_after_any_statement_refuses_the_import_and_loses_nothing(server, importing):
    before, said = events(server), []
    for number in count(1):
        if (result := run(importing(), server, p.dropped_after_statement, number, server)).code == 0:
            break
        assert_refused(result, "connection")
        assert events(server) == before
        said.append(result.said)
    assert all("Check that the server is up" in words for words in said[:-1])
    assert "either recorded whole or not at all" in said[-1]
    assert is_there(server)


@pytest.mark.parametrize("words", ["verify", "dump -o {folder}/backup.jsonl"])
def test_a_dropped_connection_is_not_taken_for_damage(server, tmp_path, words):
    for number in count(1):
        result = run(words.format(folder=tmp_path), server, p.dropped_after_statement, number, server)
        if result.code == 0:
            break
        assert_refused(result, "Check that the server is up")
    assert number > 4


def test_a_server_that_is_down_is_named_without_its_password():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        result = run("submissions", f"postgresql://user:made-up@127.0.0.1:{closed.getsockname()[1]}/books")
    assert_refused(result, "Check that the server is up", "user:***@")
