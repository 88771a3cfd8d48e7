"""Makes a query's command from its options struct, and what such commands share."""

from collections.abc import Callable, Iterator
from functools import cached_property
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from asfiled.cli import options as o
from asfiled.cli.output import chosen_format, emit, show, terminal
from asfiled.formats.files import read_template
from asfiled.formats.outputs import DOCUMENT_FORMATS, render
from asfiled.language import join_list, tr
from asfiled.projections.queries.answer import Answer
from asfiled.projections.queries.base_options import Option, Options, public_options

Command = Callable[..., None]


class Scope(NamedTuple):
    """Which store and inventory to read, as of when, and in which language."""

    db: o.Db = o.DEFAULT_DB
    inventory: o.Inventory = None
    known_at: o.KnownAt = None
    lang: o.Lang = o.DEFAULT_LANGUAGE

    def run(self, options: Options) -> Any:
        from asfiled.ledger.queries import Queries
        from asfiled.ledger.storage.store import Store

        store, lang = Store(self.db), str(self.lang)
        return Queries(store=store, inventory=self.inventory, known_at=self.known_at, lang=lang).run(options)


class Output(NamedTuple):
    """Where an answer goes, and in which format."""

    format: o.Format = None
    output: o.Output = None

    def show(self, answer: Answer) -> None:
        show(answer, self.format, self.output)

    def show_document(
        self, scope: Scope, options: Options, *, rows_from: str, template: Path | None = None
    ) -> None:
        """Run a query whose answer is a document. `rows_from` names the commands that give it as rows."""
        chosen, (width, colour) = chosen_format(self.format, self.output), terminal(self.output)
        if chosen not in DOCUMENT_FORMATS:
            message = tr(
                "a document comes as {formats}. For {format}, use {commands}.",
                formats=join_list(DOCUMENT_FORMATS),
                format=chosen,
                commands=rows_from,
            )
            raise typer.BadParameter(message, param_hint="--format")
        source = read_template(template, self.output) if template else None
        emit(render(scope.run(options), chosen, width=width, colour=colour, template=source), self.output)


def query_command(app: typer.Typer, *, without: str = "") -> Callable[[Command], None]:
    """Register a function as a command, with a parameter for each field of its options, `Scope` and `Output`.

    Its other parameters are Typer's as usual. `without` names a field that the command does not take.
    """

    def register(function: Command) -> None:
        name = function.__name__.strip("_").replace("_", "-")
        app.command(name, help=function.__doc__)(_QueryCommand(function, without))

    return register


class _QueryCommand:
    """What Typer calls for a query. Its parameters are made by need, as only one command will run."""

    def __init__(self, function: Command, without: str) -> None:
        self._function, self._without = function, without

    @cached_property
    def _fields(self) -> list[tuple[Parameter, list[Parameter]]]:
        own = signature(self._function).parameters.values()
        return [(each, [p for p in _spread(each) if p.name != self._without]) for each in own]

    @property
    def __signature__(self) -> Signature:
        every = [each.replace(kind=each.KEYWORD_ONLY) for _, fields in self._fields for each in fields]
        return Signature(sorted(every, key=lambda p: (p.default is not p.empty, p.name == "lang")))

    @property
    def __annotations__(self) -> dict[str, Any]:  # type: ignore[override]
        return {each.name: each.annotation for _, fields in self._fields for each in fields}

    def __call__(self, **given: Any) -> None:
        values = ((own, {each.name: given[each.name] for each in fields}) for own, fields in self._fields)
        self._function(**{own.name: _gather(own, each) for own, each in values})


def _spread(parameter: Parameter) -> Iterator[Parameter]:
    if parameter.name == "options":
        yield from map(_parameter, public_options(parameter.annotation))
    elif parameter.annotation in (Scope, Output):
        yield from signature(parameter.annotation).parameters.values()
    else:
        yield parameter


def _gather(parameter: Parameter, values: dict[str, Any]) -> Any:
    if parameter.name == "options":
        return parameter.annotation.of(**values)
    return (
        parameter.annotation(**values) if parameter.annotation in (Scope, Output) else values[parameter.name]
    )


def _parameter(option: Option) -> Parameter:
    told = option.help
    if told.argument:
        declared = typer.Argument(metavar=told.metavar, help=told.text)
    else:
        flag = f"--{option.name.replace('_', '-')}"
        declared = typer.Option(flag, metavar=told.metavar, help=told.text, min=told.minimum)
    kind = list[str] | None if option.repeated else option.type
    default = Parameter.empty if option.required else None if option.repeated else option.default
    return Parameter(
        option.name, Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, declared]
    )
