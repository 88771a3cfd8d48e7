"""The `results` query: a submission's figures, or one of its inputs or formulas."""

from collections.abc import Iterable
from typing import Annotated, NotRequired, TypedDict

from asfiled.domain.cells import Cell, lacking, scale
from asfiled.domain.errors import NotFound, Refusal, suggest
from asfiled.domain.gases import BASKETS, ELEMENTS, GHG, potential, unit_of
from asfiled.domain.identifiers import WITH_LULUCF
from asfiled.domain.text import Text
from asfiled.projections.notes import note
from asfiled.projections.queries.answer import Answer, Row, Selection
from asfiled.projections.queries.columns import (
    Basis,
    Code,
    Column,
    Gas,
    Keys,
    SubmissionId,
    Unit,
    Year,
    columns_of,
    example,
)
from asfiled.projections.queries.options import ResultsOptions
from asfiled.projections.results.methods import dependencies, end_of, named_from
from asfiled.projections.results.results import Results
from asfiled.projections.rows import cell_columns
from asfiled.projections.state.records import SubmissionRecord
from asfiled.projections.view import InventoryView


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


COLUMNS = columns_of(ResultRow)


def run(view: InventoryView, options: ResultsOptions) -> Answer:
    if options.quantity is None:
        answer = _figures(view, options)
    elif options.co2e:
        raise Refusal("A quantity comes in its own unit, not in CO2e.", "Leave out `--co2e`.")
    else:
        answer = _quantity(view, options, options.quantity)
    if not options.uncertainty and options.monte_carlo is None:
        return answer
    from asfiled.projections.queries.uncertainty import with_uncertainty

    return with_uncertainty(answer, draws=options.monte_carlo, seed=options.seed)


def _figures(view: InventoryView, options: ResultsOptions) -> Answer:
    """Return the figures as submitted: in kt of each gas, or with `co2e` in the submission's own GWPs."""
    record, selection, co2e = view.state.submission(options.submission), options.selection, options.co2e
    figures, rows, only_ghg = view.results(record.id), [], False
    for category_id in selection.category_ids(view, figures.tree):
        gases = figures.gases(category_id)
        only_ghg |= gases == (GHG,) and not selection.gases
        for gas in selection.among_gases(gases):
            rows += figure_rows(figures, category_id, gas, selection, co2e=co2e)
    notes = [*standing(view, record), *([note("only-ghg")] if only_ghg else [])]
    gases_shown = {row["gas"] for row in rows}
    if baskets := [gas for gas in BASKETS if gas in gases_shown and not co2e]:
        notes.append(note("co2e-only", ", ".join(baskets), record.gwp))
    if any(row["gas"] == GHG and row["basis"] == "computed" for row in rows):
        notes += _gases_left_out(view, record)
    if record.gwp == "AR6" and (co2e or GHG in gases_shown):
        notes.append(note("ar6"))
    asked = {"submission": record.id, "selection": selection, "co2e": co2e}
    return Answer("results", COLUMNS, rows, view, options.lang, asked, notes)


def _gases_left_out(view: InventoryView, record: SubmissionRecord) -> list[Text]:
    """Warn of an all-gas sum over imported figures that lack a kind of gas which the filing before had."""
    if not record.live_imports or not (preceding := view.state.preceding(record.id, filed=True)):
        return []

    def kinds(submission: str) -> dict[str, None]:
        gases = view.official(submission).gases(WITH_LULUCF)
        return dict.fromkeys(gas if gas in ELEMENTS else "F-gases" for gas in gases if gas != GHG)

    lacking_now = [kind for kind in kinds(preceding.id) if kind not in kinds(record.id)]
    return [note("sum-lacks", record.id, ", ".join(lacking_now))] if lacking_now else []


def figure_rows(
    figures: Results, category_id: str, gas: str, selection: Selection, *, co2e: bool
) -> list[Row]:
    series, rows = figures.series(category_id, gas), []
    factor = potential(figures.potentials, gas) if co2e else 1.0
    fixed = {"submission": figures.record.id, "category": figures.tree.nodes[category_id].code, "gas": gas}
    for year in selection.among_years(series.cells):
        cell = series.cells[year]
        if isinstance(cell, float):
            cell = lacking(f"GWP of {gas}") if factor is None else scale(cell, factor)
        unit = "kt CO2e" if co2e else unit_of(gas)
        rows.append({**fixed, "year": year, **cell_columns(cell, series.basis(year)), "unit": unit})
    return rows


def standing(view: InventoryView, *entries: SubmissionRecord) -> list[Text]:
    """Return the notes on how far these submissions' figures can be relied on."""
    notes = [note("partial")] if view.state.inventory.partial else []
    return notes + [note(record.state, record.id) for record in entries if record.state != "sealed"]


def _quantity(view: InventoryView, options: ResultsOptions, name: str) -> Answer:
    """Return an input or formula in its own unit, in each chosen category that has it.

    The years are the submission's, unless others are asked for.
    """
    record, selection = view.state.submission(options.submission), options.selection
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
            f"No chosen category has an input or formula named '{name}' in {record.id}.",
            suggest(name, sorted(names)) or "They have no inputs or formulas there.",
        )
    rows, notes = [], standing(view, record)
    years = sorted(selection.years or record.all_years)
    for category_id in category_ids:
        value = view.methods.evaluator(point).quantity(category_id, name)
        hidden = (category_id, name) in view.concealed_inputs
        basis = _basis(view, record, category_id, name)
        notes += [note("confidential")] if hidden and note("confidential") not in notes else []
        fixed = {
            "submission": record.id,
            "category": tree.nodes[category_id].code,
            "gas": None,
            "unit": str(value.unit),
        }
        concealed: list[tuple[tuple[str, ...], dict[int, Cell]]] = [((), dict.fromkeys(years, "C"))]
        for labels, cells in concealed if hidden else list(value.rows(years)):
            fixed["labels"] = (
                ";".join(f"{dim}={label}" for dim, label in zip(value.axes, labels, strict=False)) or None
            )
            for year, cell in cells.items():
                own_year = basis if year in record.all_years else "reconstructed"
                rows.append({**fixed, "year": year, **cell_columns(named_from(category_id, cell), own_year)})
    asked = {"submission": record.id, "selection": selection, "quantity": name}
    return Answer("quantity", (*COLUMNS, "labels"), rows, view, options.lang, asked, notes)


def _basis(view: InventoryView, record: SubmissionRecord, category_id: str, name: str) -> str:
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
