"""The `series` and `history` queries: one category through all submissions."""

from dataclasses import replace

from asfiled.domain.cells import lacking
from asfiled.domain.gases import GHG, gas_order, includes, unit_of
from asfiled.projections.answers import EVERYTHING, Answer, Row, Selection
from asfiled.projections.books import Touch
from asfiled.projections.changes.recalculations import Options, recalc
from asfiled.projections.changes.sides import Side
from asfiled.projections.figures import cell_columns, figure_rows, standing
from asfiled.projections.view import View

SERIES_COLUMNS = (
    "category",
    "gas",
    "year",
    "submission",
    "value",
    "key",
    "unit",
    "basis",
    "difference",
    "explanation",
)
HISTORY_COLUMNS = (
    "id",
    "submission",
    "category",
    "kind",
    "reason",
    "author",
    "recorded_at",
    "late",
    "withdrawn",
)


def series(
    view: View, category: object, selection: Selection = EVERYTHING, *, co2e: bool = False, lang: str = "en"
) -> Answer:
    """Return each figure as every submission has it, with the difference from the last that knew it.

    For layouts each row also has `compared_with`, and `effects` and `reasons` as in `recalc`.
    """
    selection = replace(selection, categories=(str(category),))
    rows = [row for key in _chosen(view, selection) for row in _through(view, key, selection, co2e, lang)]
    asked = {"category": str(category), "selection": selection, "co2e": co2e}
    return Answer("series", SERIES_COLUMNS, rows, view, lang, asked, standing(view))


def _chosen(view: View, selection: Selection) -> list[str]:
    entries = view.books.in_order()
    if not entries:
        return [view.index.find(code.removesuffix(".*")) for code in selection.categories if code != "*"]
    return selection.keys(view, view.tree(entries[-1].id))


def _through(view: View, key: str, selection: Selection, co2e: bool, lang: str) -> list[Row]:
    sides = [Side(view.results(entry.id)) for entry in view.books.in_order()]
    held = sorted({gas for side in sides for gas in side.results.gases(key)}, key=gas_order)
    figures = {g for g in held if any(side.results.series(key, g).cells for side in sides)}
    gases = [GHG] if figures == {GHG} and not selection.gases else selection.among_gases(held)
    own = replace(selection, categories=(key,), gases=tuple(gases))
    found = [
        {(r["gas"], r["year"]): r for g in gases for r in figure_rows(s.results, key, g, own, co2e=co2e)}
        for s in sides
    ]
    cells = sorted({cell for each in found for cell in each}, key=lambda cell: (gas_order(cell[0]), cell[1]))
    options = Options(gwp="as-filed", mass=not co2e, all=True)
    steps: dict[tuple[str, str], dict[tuple[str, int], Row]] = {}
    rows = []
    for gas, year in cells:
        known: str | None = None
        before: str | None = None
        for side, filed in zip(sides, found, strict=True):
            name = side.results.entry.id
            if year not in side.results.years:
                continue
            row = filed.get((gas, year)) or _lacking(side, key, gas, year, co2e)
            since = before if row["basis"] == "unknown" else known or before
            if since and (since, name) not in steps:
                answer = recalc(view, since, name, own, options, lang=lang)
                steps[since, name] = {(step["gas"], step["year"]): step for step in answer.rows}
            step = steps[since, name].get((gas, year), {}) if since else {}
            if row["basis"] or step.get("difference"):
                extra = {
                    "compared_with": since,
                    "effects": step.get("effects", {}),
                    "reasons": step.get("reasons", ()),
                }
                rows.append(
                    row | extra | {column: step.get(column) for column in ("difference", "explanation")}
                )
            known, before = known if row["basis"] == "unknown" else name, name
    return rows


def _lacking(side: Side, key: str, gas: str, year: int, co2e: bool) -> Row:
    code = side.tree.nodes[key].code
    row = {"submission": side.results.entry.id, "category": code, "gas": gas, "year": year}
    basis = None if side.for_lack_of(key, gas, year) is None else "unknown"
    return (
        row
        | cell_columns(lacking(code), None)
        | {"basis": basis, "unit": "kt CO2e" if co2e else unit_of(gas)}
    )


def history(view: View, category: object, selection: Selection = EVERYTHING, *, lang: str = "en") -> Answer:
    """Return a category's revisions in replay order, withdrawn ones too. Each row also has its `revision`."""
    selection = replace(selection, categories=(str(category),))
    chosen, books, rows = set(_chosen(view, selection)), view.books, []
    for revision in sorted(books.revisions.values(), key=lambda revision: revision.order):
        for touch in (Touch(revision, key) for key in revision.stored_changes):
            if view.index.keys[touch.key] in chosen and _concerns(touch, selection):
                heading = revision.heading
                rows.append(
                    {
                        "id": revision.id,
                        "submission": revision.submission,
                        "category": view.tree(revision.submission).nodes[view.index.keys[touch.key]].code,
                        "kind": ",".join(heading.kinds),
                        "reason": revision.reason(lang),
                        "author": heading.author or revision.recorded["actor"],
                        "recorded_at": revision.recorded["at"],
                        "late": books.is_late(revision),
                        "withdrawn": bool(revision.withdrawn),
                        "revision": revision,
                    }
                )
    return Answer(
        "history", HISTORY_COLUMNS, rows, view, lang, {"category": str(category), "selection": selection}
    )


def _concerns(touch: Touch, selection: Selection) -> bool:
    """Tell whether the revision's own `gases` and `years`, if it has them, meet those chosen."""
    gases, years = touch.stored.get("gases"), touch.stored.get("years")
    meetings = [includes(a, b) or includes(b, a) for a in gases or () for b in selection.gases]
    return (not meetings or any(meetings)) and not (
        years and selection.years and selection.years.isdisjoint(years)
    )
