from pathlib import Path

import pytest

import asfiled


@pytest.fixture(scope="session")
def history_db(tmp_path_factory):
    """Japan's history alone, applied to an empty store."""
    path = tmp_path_factory.mktemp("history") / "japan.db"
    with asfiled.open(path) as store:
        store.apply(Path(__file__).parents[3] / "fixtures/japan/history")
    return path


@pytest.fixture
def japan(history_db):
    with asfiled.open(history_db) as store:
        yield store
