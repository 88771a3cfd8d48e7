"""The `results` query: a submission's figures, or one of its inputs or formulas."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, NotRequired, TypedDict, cast

from asfiled.domain.cells import Cell, lacking, scale
from asfiled.domain.errors import NotFound, Refusal, suggest
from asfiled.domain.gases import BASKETS, ELEMENTS, GHG, gas_order, potential, unit_of
from asfiled.domain.identifiers import WITH_LULUCF
from asfiled.domain.text import Text
from asfiled.language import Message, tr
from asfiled.projections.labels import Labels
from asfiled.projections.queries.answer import InventoryAnswer
from asfiled.projections.queries.options import ResultsOptions
from asfiled.projections.results.methods import dependencies, end_of, named_from
from asfiled.projections.results.results import Results
from asfiled.projections.rows import (
    Basis,
    Code,
    Column,
    Gas,
    Keys,
    Row,
    SubmissionId,
    Unit,
    Year,
    cell_columns,
    columns_of,
    example,
)
from asfiled.projections.selection import Selection
from asfiled.projections.standing import late_methods, standing
from asfiled.projections.state.records import SubmissionRecord
from asfiled.projections.view import InventoryView

_CONFIDENTIAL = Message("C stands for a confidential value.")


class ResultRow(TypedDict):
    submission: SubmissionId
    category: Code
    gas: Gas | None
    year: Year
    value: Annotated[float | None, example(120.5)]
    key: Keys
    unit: Unit
    basis: Basis | None
    missing: Annotated[str | None, Column("The inputs or categories for lack of which it is unknown.")]
    labels: NotRequired[Annotated[str | None, Column("With `quantity`: as `crop=potato;soil=peat`.")]]
    uncertainty: NotRequired[Annotated[float | None, Column("With `uncertainty` or `monte_carlo`: ± %.")]]


@dataclass(eq=False, kw_only=True)
class ResultsAnswer(InventoryAnswer[ResultsOptions, ResultRow]):
    submission: SubmissionRecord
    gases_held: list[str]
    """If there are no rows, the gases that the chosen categories do have."""


def run(view: InventoryView, options: ResultsOptions) -> ResultsAnswer:
    if options.quantity is not None and options.co2e:
        raise Refusal(tr("A quantity comes in its own unit, not in CO2e."), tr("Leave out `--co2e`."))
    record, columns = view.state.submission(options.submission), columns_of(ResultRow)
    if options.quantity is None:
        rows, notes = _figures(view, record, options.selection, co2e=options.co2e)
    else:
        rows, notes = _quantity(view, record, options.selection, options.quantity)
        columns += ("labels",)
    if options.uncertainty or options.monte_carlo is not None:
        notes += _add_uncertainty(view, record, options, rows)
        notes += late_methods(view, record, {view.index.ids[row["category"]] for row in rows})
        columns += ("uncertainty",)
    return ResultsAnswer(
        "results" if options.quantity is None else "quantity",
        columns,
        rows,
        subject=(record.id,),
        notes=notes,
        options=options,
        labels=Labels(view),
        submission=record,
        gases_held=[]
        if rows
        else _gases_held(view.results(record.id), options.selection.category_ids(view, view.tree(record.id))),
    )


def _gases_held(figures: Results, category_ids: list[str]) -> list[str]:
    return sorted({gas for each in category_ids for gas in figures.gases(each)}, key=gas_order)


def _add_uncertainty(
    view: InventoryView, record: SubmissionRecord, options: ResultsOptions, rows: list[ResultRow]
) -> list[Text]:
    """Fill in the rows' `uncertainty`, and return the notes on it. Only this needs numpy."""
    from asfiled.projections.uncertainty.propagation import add_uncertainty

    for row in rows:
        row["uncertainty"] = None
    return add_uncertainty(
        view,
        record.id,
        cast(list[Row], rows),
        quantity=options.quantity,
        co2e=options.co2e,
        draws=options.monte_carlo,
        seed=options.seed,
    )


def _figures(
    view: InventoryView, record: SubmissionRecord, selection: Selection, *, co2e: bool
) -> tuple[list[ResultRow], list[Text]]:
    """Return the figures as submitted: in kt of each gas, or with `co2e` in the submission's own GWPs."""
    figures, only_ghg = view.results(record.id), False
    rows: list[ResultRow] = []
    for category_id in selection.category_ids(view, figures.tree):
        gases = figures.gases(category_id)
        only_ghg |= gases == (GHG,) and not selection.gases
        for gas in selection.among_gases(gases):
            rows += figure_rows(figures, category_id, gas, selection, co2e=co2e)
    notes = standing(view, record)
    if only_ghg:
        notes.append(Message("Some categories were filed as all gases together: see --gas GHG."))
    gases_shown = {row["gas"] for row in rows}
    if baskets := [gas for gas in BASKETS if gas in gases_shown and not co2e]:
        notes.append(
            Message(
                "{gases}: known in CO2e only, in the {gwp} GWPs.", gases=", ".join(baskets), gwp=record.gwp
            )
        )
    if any(row["gas"] == GHG and row["basis"] == "computed" for row in rows):
        notes += _gases_left_out(view, record)
    if record.gwp == "AR6" and (co2e or GHG in gases_shown):
        notes.append(
            Message("AR6 methane is taken as 27.9, with no split into fossil (29.8) and non-fossil (27.0).")
        )
    return rows, notes + (_filed_notes(view, record, rows) if selection.categories else [])


def _filed_notes(view: InventoryView, record: SubmissionRecord, rows: list[ResultRow]) -> list[Text]:
    """Return what Table 9 says of each series that is `NE` or `IE`, in the last year in which it is."""
    if not record.lines:
        return []
    keyed = [row for row in rows if row["key"] and {"NE", "IE"} & set(row["key"].split(","))]
    notes: list[Text] = []
    for (code, gas), row in {(row["category"], str(row["gas"])): row for row in keyed}.items():
        filed = view.lines(record.id).notes(view.index.ids[code], gas, row["year"])
        for text, key in {each.text: each.kind for each in filed if each.kind in str(row["key"])}.items():
            notes.append(Message("{code} {gas} is {key}: {text}", code=code, gas=gas, key=key, text=text))
    return notes


def _gases_left_out(view: InventoryView, record: SubmissionRecord) -> list[Text]:
    """Warn of an all-gas sum over imported figures that lack a kind of gas which the filing before had."""
    if not record.live_imports or not (preceding := view.state.preceding(record.id, filed=True)):
        return []

    def kinds(submission: str) -> dict[str, None]:
        gases = view.official(submission).gases(WITH_LULUCF)
        return dict.fromkeys(gas if gas in ELEMENTS else "F-gases" for gas in gases if gas != GHG)

    lacking_now = [kind for kind in kinds(preceding.id) if kind not in kinds(record.id)]
    if not lacking_now:
        return []
    return [
        Message(
            "Submission {submission} has no figures for {gases}: its GHG sums are not totals of all gases.",
            submission=record.id,
            gases=", ".join(lacking_now),
        )
    ]


def figure_rows(
    figures: Results, category_id: str, gas: str, selection: Selection, *, co2e: bool
) -> list[ResultRow]:
    """Return a series' rows in the chosen years."""
    series, submission, code = (
        figures.series(category_id, gas),
        figures.record.id,
        figures.tree.nodes[category_id].code,
    )
    factor, unit = (potential(figures.potentials, gas), "kt CO2e") if co2e else (1.0, unit_of(gas))
    rows: list[Row] = []
    for year in selection.among_years(series.cells):
        cell = series.cells[year]
        if isinstance(cell, float):
            cell = lacking(f"GWP of {gas}") if factor is None else scale(cell, factor)
        columns = cell_columns(cell, series.basis(year))
        rows.append(
            {"submission": submission, "category": code, "gas": gas, "year": year, "unit": unit, **columns}
        )
    return cast(list[ResultRow], rows)


def _quantity(
    view: InventoryView, record: SubmissionRecord, selection: Selection, name: str
) -> tuple[list[ResultRow], list[Text]]:
    """Return an input or formula in its own unit, in each chosen category that has it.

    The years are the submission's, unless others are asked for.
    """
    tree, point = view.tree(record.id), end_of(record.id)
    methods = {
        category_id: view.methods.method(category_id, point)
        for category_id in selection.category_ids(view, tree)
        if category_id in view.index.changes
    }
    if not (
        category_ids := [category_id for category_id, method in methods.items() if name in method.quantities]
    ):
        names = {each for method in methods.values() for each in method.quantities}
        raise NotFound(
            tr(
                "No chosen category has an input or formula named '{name}' in {submission}.",
                name=name,
                submission=record.id,
            ),
            suggest(name, sorted(names)) or tr("They have no inputs or formulas there."),
        )
    rows: list[Row] = []
    notes = standing(view, record)
    all_years = record.all_years
    years = sorted(selection.years or all_years)
    for category_id in category_ids:
        value = view.methods.evaluator(point).quantity(category_id, name)
        hidden = (category_id, name) in view.concealed_inputs
        basis, unit = _basis(view, record, category_id, name), str(value.unit)
        if hidden and _CONFIDENTIAL not in notes:
            notes.append(_CONFIDENTIAL)
        concealed: list[tuple[tuple[str, ...], dict[int, Cell]]] = [((), dict.fromkeys(years, "C"))]
        for labels, cells in concealed if hidden else list(value.rows(years)):
            named = ";".join(f"{dim}={label}" for dim, label in zip(value.axes, labels, strict=False))
            rows += (
                {
                    "submission": record.id,
                    "category": tree.nodes[category_id].code,
                    "gas": None,
                    "year": year,
                    "unit": unit,
                    "labels": named or None,
                    **cell_columns(
                        named_from(category_id, cell), basis if year in all_years else "reconstructed"
                    ),
                }
                for year, cell in cells.items()
            )
    return cast(list[ResultRow], rows), notes


def _basis(view: InventoryView, record: SubmissionRecord, category_id: str, name: str) -> Basis:
    """A quantity is reconstructed if any revision behind it was recorded after the filing."""
    evaluator = view.methods.evaluator(end_of(record.id))
    settings = map(evaluator.definition, dependencies(evaluator, (category_id, name)))
    positions: Iterable[int] = (
        view.state.revisions[layer.revision].recorded.position
        for setting in settings
        for layer in setting.layers()
    )
    sealed = record.seal.position if record.seal else view.state.inventory.version
    timely = record.state != "past" and all(
        record.first_import_position < position <= sealed for position in positions
    )
    return "computed" if timely else "reconstructed"
