import pytest
from tampering import SAMPLE

import asfiled


@pytest.fixture
def sample(db):
    """The address of a store that holds the sample, on each database in turn."""
    with asfiled.open(db) as ledger:
        ledger.restore(SAMPLE / "dump.jsonl")
    return db


@pytest.fixture
def sample_file(tmp_path):
    """The same in a file."""
    with asfiled.open(tmp_path / "sample.db") as ledger:
        ledger.restore(SAMPLE / "dump.jsonl")
    return tmp_path / "sample.db"
