import csv
import gc
import io
import itertools
import os
import shlex
import textwrap
from types import SimpleNamespace

import pytest
from stores import ROOT, postgres_database

import asfiled


@pytest.fixture(scope="session")
def shared():
    """The folder of real filings and worked values that sits beside the checkout."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the real filings in ../shared")
    return folder


@pytest.fixture(params=["sqlite", "postgresql"])
def db(request, tmp_path):
    """The address of a store that does not exist yet, on each database in turn."""
    if request.param == "sqlite":
        yield str(tmp_path / "ledger.db")
        return
    with postgres_database() as url:
        yield url


@pytest.fixture
def ledger(db):
    """An empty store, on each database in turn: for tests of storage, locking, access and dumps."""
    with asfiled.open(db, actor="tester") as opened:
        yield opened


@pytest.fixture
def books(tmp_path):
    """An empty SQLite store, for rules that do not depend on the database."""
    with asfiled.open(tmp_path / "books.db", actor="tester") as opened:
        yield opened


@pytest.fixture
def _serving_books(books, tmp_path):
    from served import serving

    with serving(tmp_path / "books.db", roles=("reviewer", "coordinator")) as served:
        yield served


@pytest.fixture
def as_reviewer(_serving_books):
    """Ask the service on `books` as a reviewer: `as_reviewer("submissions/2021/results", year=1990)`.

    It gives the rows, or with `format` the text. The inventory is XYZ.
    """
    return _serving_books.reviewer.ask


@pytest.fixture
def as_team(_serving_books):
    """The same as `as_reviewer`, for a coordinator."""
    return _serving_books.coordinator.ask


@pytest.fixture
def write(tmp_path):
    """Write a file, dedented, and return its path."""
    numbers = itertools.count(1)

    def write_file(text, name=None):
        path = tmp_path / (
            name or f"file-{next(numbers)}.{'csv' if text.lstrip().startswith('category,') else 'yaml'}"
        )
        path.write_text(textwrap.dedent(text).lstrip(), encoding="utf-8")
        return path

    return write_file


@pytest.fixture(scope="session")
def demo_db(tmp_path_factory):
    """The demo's store. Tests that write take a copy."""
    path = tmp_path_factory.mktemp("demo") / "demo.db"
    with asfiled.open(path) as opened:
        opened.demo()
    return path


@pytest.fixture(scope="session")
def japan_db(tmp_path_factory, shared):
    """Japan's five real filings, sealed, with the bundled history on top. Tests that write take a copy."""
    path = tmp_path_factory.mktemp("japan") / "japan.db"
    with asfiled.open(path) as opened:
        for year in (2019, 2021, 2017, 2020, 2018):
            opened.import_(shared / f"data/di-by-party/JPN_{year}.csv", submission=year, seal=True)
        opened.apply(ROOT / "fixtures/japan/history")
    return path


def pytest_collection_finish():
    """Keep the garbage collector from walking the test modules and their libraries again and again."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)


def pytest_sessionfinish(session):
    """In CI everything that a test needs is there, so a skip is a failure."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("CI") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture
def cli(capsysbinary, monkeypatch, tmp_path):
    """Run the command line in this process and in a scratch folder; give `code`, `out`, `err` and `rows`."""
    from asfiled.cli.main import main

    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("ASFILED_DB", raising=False)
    monkeypatch.setenv("ASFILED_DEBUG", "1")

    def run(*args):
        words = shlex.split(args[0]) + [str(arg) for arg in args[1:]]
        with pytest.raises(SystemExit) as stop:
            main(words)
        out, err = (stream.decode(errors="replace") for stream in capsysbinary.readouterr())
        rows = list(csv.DictReader(io.StringIO(out))) if "csv" in words else None
        return SimpleNamespace(code=stop.value.code or 0, out=out, err=err, rows=rows)

    return run
