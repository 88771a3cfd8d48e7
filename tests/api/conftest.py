import pytest
from served import load_filed, serving


@pytest.fixture
def team(ledger, db, write):
    """The service on each database, with 2020 and 2021 sealed and 2022 a draft."""
    load_filed(ledger, write).open(2022, years="1990-1992")
    with serving(db) as served:
        yield served


@pytest.fixture
def office(books, tmp_path, write):
    """The same on SQLite alone, for rules that do not depend on the database."""
    load_filed(books, write).open(2022, years="1990-1992")
    with serving(tmp_path / "books.db") as served:
        yield served
