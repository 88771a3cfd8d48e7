import pytest
from stores import load_two_filings

import asfiled


@pytest.fixture(scope="session")
def two_db(tmp_path_factory):
    """The worked case of two filings. Tests only read it."""
    path = tmp_path_factory.mktemp("documents") / "two.db"
    with asfiled.open(path) as opened:
        load_two_filings(opened)
    return path
