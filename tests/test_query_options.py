"""Each query is declared once, and every way of asking it follows that declaration."""

import inspect
import subprocess
import sys

import pytest
from msgspec import NODEFAULT
from surface import commands

import asfiled
from asfiled.api.app import create_app
from asfiled.client import Ledger
from asfiled.ledger.storage.store import Store
from asfiled.projections.queries import options as q
from asfiled.projections.queries.base_options import public_options

STRUCTS = [each for each in vars(q).values() if inspect.isclass(each) and "query" in vars(each)]
NOT_OPTIONS = {"self", "inventory", "known_at", "lang", "output", "format", "template"}
HEAVY = {
    "eventsourcing",
    "pydantic",
    "fastapi",
    "pandas",
    "numpy",
    "matplotlib",
    "yaml",
    "babel",
    "rich.table",
}


@pytest.mark.parametrize("struct", STRUCTS, ids=lambda struct: struct.query)
def test_the_python_api_takes_each_option_with_its_default(struct):
    defaults = {}
    for each in inspect.signature(getattr(Ledger, struct.query.replace("-", "_"))).parameters.values():
        if each.kind is each.VAR_KEYWORD:
            defaults |= dict.fromkeys(each.annotation.__args__[0].__annotations__, ())
        else:
            defaults[each.name] = NODEFAULT if each.default is each.empty else each.default
    ignored = NOT_OPTIONS | ({"gas", "year"} if struct is q.CategoriesOptions else set())
    taken = {name: default for name, default in defaults.items() if name not in ignored}
    assert taken == {option.name: option.default for option in public_options(struct)}


def test_every_query_has_a_command_and_a_route(demo_db):
    paths = create_app(Store(demo_db)).openapi()["paths"].values()
    routes = {path["get"]["operationId"].replace("_", "-") for path in paths if "get" in path}
    assert {struct.query for struct in STRUCTS} <= routes & {name.replace(" ", "-") for name, _ in commands()}


def test_a_value_that_is_no_choice_is_refused_in_python(demo_db):
    with asfiled.open(demo_db, inventory="EXAMPLE") as ledger, pytest.raises(asfiled.Refusal) as refusal:
        ledger.recalc(2023, 2025, sort="size")
    assert "'size' is not a choice for sort. Choose category or impact." in " ".join(
        str(refusal.value).split()
    )


@pytest.mark.parametrize("format", ["table", "csv"])
@pytest.mark.parametrize("query", ["results --submission 2021", "recalc 2020 2021"])
def test_a_query_of_filed_figures_loads_nothing_heavy(books, write, tmp_path, query, format):
    for year in (2020, 2021):
        figures = write(f"category,gas,unit,1990\n1.A,CH4,kt,{year}\n")
        books.import_(figures, inventory="XYZ", submission=year, gwp="AR5", seal=True)
    asked = [*query.split(), "--format", format, "--db", str(tmp_path / "books.db")]
    program = [sys.executable, "-X", "importtime", "-m", "asfiled", *asked]
    done = subprocess.run(program, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "asfiled.projections.view" in loaded
    assert HEAVY & loaded == set()
