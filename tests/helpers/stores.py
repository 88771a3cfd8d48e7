"""Stores for tests: a PostgreSQL database of one's own, and the two worked cases."""

import os
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

import pytest

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests/cases"


@contextmanager
def postgres_database():
    """Create a database on the server that ASFILED_TEST_POSTGRES names, and drop it afterwards."""
    server = os.environ.get("ASFILED_TEST_POSTGRES")
    if not server:
        pytest.skip("needs a PostgreSQL server: set ASFILED_TEST_POSTGRES to its URL")
    import psycopg
    from sqlalchemy import make_url

    name = f"asfiled_{uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield make_url(server).set(database=name).render_as_string(hide_password=False)
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


def load_two_filings(ledger, *, seal_last=True):
    folder = CASES / "two-filings"
    for year in (2020, 2021):
        ledger.apply(folder / f"{year}.yaml")
        ledger.import_(folder / f"reported-{year}.csv", submission=year, seal=seal_last or year == 2020)
    return ledger


def load_late_history(ledger):
    folder = CASES / "late-history"
    ledger.apply(folder / "categories.yaml")
    for year in (2019, 2020):
        ledger.import_(folder / f"reported-{year}.csv", submission=year, gwp="AR4", seal=True)
    ledger.apply(folder / "history.yaml")
    return ledger
