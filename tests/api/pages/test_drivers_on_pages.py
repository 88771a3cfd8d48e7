"""Drivers and hints under the changes of the demo's made-up country that has only filed tables."""

import shutil

import pytest
from served import serving
from visiting import Shown, Visitor

SOILS = "Organic soils: factor -7.50 → -5.40 t C/ha"


@pytest.fixture
def visitor(demo_db, tmp_path):
    with serving(shutil.copy(demo_db, tmp_path / "demo.db")) as served:
        yield Visitor(served, "coordinator")


@pytest.mark.parametrize("address", ["comparison", "categories/4.B.1?gas=CO2&year=1990"])
def test_an_unexplained_change_has_its_drivers_hints_and_plot(visitor, address):
    shown = Shown(visitor.client, visitor.client.get(f"/inventories/SHEETS/{address}"))
    assert f"factor -556.3 · activity +11.8 {SOILS}" in shown.text
    assert "Factors in 4.C.1 moved alike." in shown.text
    plot = visitor.client.get(shown.tree.xpath("//*[@class='evidence']//img/@src")[0])
    assert plot.content.startswith(b"\x89PNG")


def test_a_computed_change_has_none(visitor):
    shown = Shown(visitor.client, visitor.client.get("/inventories/EXAMPLE/comparison?category=1.A"))
    assert shown.rows("Changes")
    assert not shown.tree.xpath("//*[@class='evidence']")
