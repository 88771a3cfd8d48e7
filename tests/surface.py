"""Everything that a program may be written against. Run this file to add what is new to surface.txt."""

import inspect
import tempfile
from dataclasses import fields
from pathlib import Path

from typer.main import get_command

import asfiled
from asfiled.api.app import create_app
from asfiled.cli.main import application
from asfiled.client import Ledger
from asfiled.ledger.outcomes import Outcome
from asfiled.ledger.storage.store import Store

RELEASED = Path(__file__).with_suffix(".txt")


def commands(group=None, path=""):
    """Yield each command's full name, with the command."""
    for name, command in (group or get_command(application())).commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{path}{name} ")
        else:
            yield path + name, command


def command_line():
    for name, command in commands():
        yield f"command {name}"
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        yield f"command {name}: {len(arguments)} arguments"
        for option in (each for each in command.params if each not in arguments):
            for flag in option.opts:
                yield f"command {name} {flag}" + ("" if option.required else " is optional")
            yield from (f"command {name} {option.opts[0]} {c}" for c in getattr(option.type, "choices", ()))


def python():
    methods = {name: each for name, each in inspect.getmembers(Ledger, inspect.isfunction) if name[0] != "_"}
    for name, function in {"asfiled.open": asfiled.open, **methods}.items():
        yield f"python {name}"
        for place, each in enumerate(inspect.signature(function).parameters.values()):
            if each.kind is each.VAR_KEYWORD:
                yield from (f"python {name} {key}=" for key in each.annotation.__args__[0].__annotations__)
            elif each.name != "self":
                position = "" if each.kind is each.KEYWORD_ONLY else f" at {place}"
                yield f"python {name} {each.name}{'' if each.default is each.empty else '='}{position}"
    yield from (f"python outcome {each.name}" for each in fields(Outcome))
    yield from (f"python Refusal {name}" for name in vars(asfiled.Refusal("")))


def columns(db):
    with asfiled.open(db, inventory="EXAMPLE") as ledger:
        one = {"category": "2.A.1", "year": 1990}
        frames = {
            "inventories": ledger.inventories(),
            "submissions": ledger.submissions(),
            "categories": ledger.categories(),
            "results": ledger.results(2025, **one),
            "results --quantity": ledger.results(2025, quantity="co2_factor", **one),
            "results --uncertainty": ledger.results(2025, uncertainty=True, **one),
            "recalc": ledger.recalc(2023, 2025, **one),
            "explain": ledger.explain(2023, 2025, **one),
            "series": ledger.series("2.A.1"),
            "history": ledger.history("2.A.1"),
            "trace": ledger.trace(submission=2025, gas="CO2", **one),
            "check": ledger.check(2025),
            "key-categories": ledger.key_categories(2025),
            "lines": ledger.lines(2025, **one),
            "diagnose": ledger.diagnose(2023, 2025, **one),
            "progress": ledger.progress(2025),
            "uncertainty": ledger.uncertainty(2025, **one),
            "review list": ledger.review_list(),
            "verify": ledger.verify(),
            "token list": ledger.token_list(),
        }
    return (
        f"columns {name}: {n} {column}" for name, frame in frames.items() for n, column in enumerate(frame)
    )


def routes(db):
    for path, methods in create_app(Store(db)).openapi()["paths"].items():
        for method, operation in methods.items():
            yield f"route {method.upper()} {path}"
            for each in operation.get("parameters", ()):
                yield f"route {method.upper()} {path} {each['name']}" + (
                    "" if each["required"] else " is optional"
                )


def surface(db):
    return {*command_line(), *python(), *columns(db), *routes(db)}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, asfiled.open(store := Path(folder, "demo.db")) as demo:
        demo.demo()
        known = RELEASED.read_text().splitlines() if RELEASED.exists() else []
        RELEASED.write_text("\n".join(sorted({*known, *surface(store)})) + "\n")
