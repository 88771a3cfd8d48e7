import shutil

import pytest
from served import serving
from stores import load_two_filings
from visiting import Visitor

import asfiled


@pytest.fixture(scope="session")
def two_filings(tmp_path_factory):
    path = tmp_path_factory.mktemp("pages") / "two-filings.db"
    with asfiled.open(path, actor="tester") as ledger:
        load_two_filings(ledger, seal_last=False)
    return path


@pytest.fixture
def site(two_filings, tmp_path):
    """The pages of the worked case, with 2020 sealed and 2021 a draft; `ledger` is the same store."""
    path = shutil.copy(two_filings, tmp_path / "site.db")
    with asfiled.open(path, actor="tester") as ledger, serving(path) as served:
        served.ledger, served.db = ledger, path
        yield served


@pytest.fixture
def coordinator(site):
    return Visitor(site, "coordinator")


@pytest.fixture
def reviewer(site):
    return Visitor(site, "reviewer")
