import shutil

import pytest
from surface import RELEASED, surface


@pytest.fixture(scope="module")
def today(demo_db, tmp_path_factory):
    return surface(shutil.copy(demo_db, tmp_path_factory.mktemp("surface")))


def test_no_command_option_column_route_or_method_has_gone(today):
    assert sorted(set(RELEASED.read_text().splitlines()) - today) == []


def test_whatever_is_new_is_held_too(today):
    assert sorted(today - set(RELEASED.read_text().splitlines())) == [], "run tests/surface.py"
