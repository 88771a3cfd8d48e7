import shutil

import pytest
from served import load_filed, serving

import asfiled


@pytest.fixture
def team(ledger, db, write):
    """The service on each database, with 2020 and 2021 sealed and 2022 a draft."""
    load_filed(ledger, write).open(2022, years="1990-1992")
    with serving(db) as served:
        yield served


@pytest.fixture(scope="session")
def office_db(tmp_path_factory):
    folder = tmp_path_factory.mktemp("office")

    def write(text):
        (folder / "revisions.yaml").write_text(text)
        return folder / "revisions.yaml"

    with asfiled.open(folder / "books.db", actor="tester") as ledger:
        load_filed(ledger, write).open(2022, years="1990-1992")
    return folder / "books.db"


@pytest.fixture
def office(office_db, tmp_path):
    """The same on SQLite alone, in the file that `books` opens, for rules that hold on any database."""
    with serving(shutil.copy(office_db, tmp_path)) as served:
        yield served
