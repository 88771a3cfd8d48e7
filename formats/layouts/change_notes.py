"""The words around a recalculation's tables: its terms, its signs, and what it does not show."""

from collections.abc import Iterator, Sequence

from asfiled.domain.identifiers import WITH_LULUCF, code_order, show_years
from asfiled.domain.missing import join_missing
from asfiled.formats.document import Block, Paragraph
from asfiled.formats.layouts.change_tables import ChangeTables
from asfiled.formats.layouts.common.causes import meanings
from asfiled.formats.layouts.common.names import gas_name
from asfiled.formats.layouts.common.numbers import figure
from asfiled.formats.layouts.common.parts import chosen, section
from asfiled.formats.layouts.common.terms import submission_name
from asfiled.formats.layouts.common.years import span
from asfiled.language import join_list, join_sentences, ngettext, pgettext, tr, with_remark
from asfiled.projections.recalculation.cells import (
    SIGNIFICANT_KT,
    SIGNIFICANT_PERCENT,
)
from asfiled.projections.recalculation.origins import ChangedSeries
from asfiled.projections.reports.diagnosis import late_lines

_REVISIONS_ON_SCREEN = 8


def terms(tables: ChangeTables) -> Iterator[str]:
    """Yield what the figures are in, and the options that narrowed them."""
    options, comparison = tables.options, tables.comparison
    before, after = comparison.previous.record.gwp, comparison.latest.record.gwp
    if tables.answer.dry_run:
        yield tr("dry run")
    if options.mass:
        yield tr("kt of each gas")
    elif comparison.as_filed and comparison.gwp_changed:
        yield tr("kt CO2e, GWPs as filed ({before}, then {after})", before=before, after=after)
    else:
        yield tr("kt CO2e, {after} GWPs", after=after)
    if options.split == "shapley":
        yield tr("Shapley shares")
    if options.unexplained:
        yield tr("only series with something unexplained")
    if options.significant:
        yield tr("only significant changes")
    if options.cause:
        yield tr("reached by revision {revision}", revision=options.cause)


def legend(tables: ChangeTables) -> Iterator[str]:
    yield from meanings(tables.styles)
    if tables.styles:
        yield tr("Each figure is rounded by itself, so lines may seem not to add up in the last digit.")
    if tables.has_drivers:
        yield tr(
            "Activity, factor and the other drivers split the same difference by what moved in the "
            "background tables. They are evidence, not reasons: diagnose gives them line by line."
        )
        yield from map(str, late_lines(tables.table, tables.diagnoses))
    if tables.sign_turns:
        yield tr("Per cent is of the previous figure, so its sign turns where that is a net removal.")
    yield from tables.marks.legend()
    yield from tables.reasons.legend()


def why_empty(tables: ChangeTables) -> str:
    left_out, selection = tables.answer.left_out, tables.selection
    previous, latest = map(submission_name, tables.sides)
    among = chosen(selection)
    where = tr(" for {among}", among=among) if among else ""
    if filtered := left_out.get("filtered"):
        return _none_pass(tables, filtered)
    if left_out.get("key-changed") or left_out.get("added") or left_out.get("removed"):
        verdict = tr("No amount changed{where}, only notation keys; recalc lists them.", where=where)
    elif left_out.get("unchanged"):
        known = tr(" that can be compared") if left_out.get("unknown") else ""
        verdict = tr(
            "Nothing{known} changed between {previous} and {latest}{where}.",
            known=known,
            previous=previous,
            latest=latest,
            where=where,
        )
    elif left_out.get("unknown") or left_out.get("new-year"):
        verdict = tr("Nothing can be compared{where}.", where=where)
    else:
        verdict = tr("Neither submission has figures{where}.", where=where)
    return join_sentences(verdict, _only_all_gases(tables))


def _none_pass(tables: ChangeTables, cells: int) -> str:
    options = tables.options
    tests = [tr("unexplained")] if options.unexplained else []
    tests += [tr("significant")] if options.significant else []
    tests += [tr("reached by revision {revision}", revision=options.cause)] if options.cause else []
    return ngettext(
        "No change is {tests}, among {count:,} cell.",
        "No change is {tests}, among {count:,} cells.",
        cells,
        tests=pgettext("both conditions", " and ").join(tests),
    )


def _threshold(tables: ChangeTables) -> str:
    return tr(
        "at least {kt} kt CO2e, or {percent}% of the total without LULUCF",
        kt=SIGNIFICANT_KT,
        percent=SIGNIFICANT_PERCENT,
    )


def _only_all_gases(tables: ChangeTables) -> str:
    if tables.selection.gases or tables.selection.undivided or not tables.table.undivided(tables.selection):
        return ""
    return tr("Some categories were filed as all gases together: see --gas GHG.")


def series_left_out(
    tables: ChangeTables,
    smaller: Sequence[ChangedSeries],
    memo: Sequence[ChangedSeries],
    without_amounts: Sequence[ChangedSeries],
    sums: Sequence[ChangedSeries],
) -> str:
    parts = []
    if smaller:
        most = figure(max(change.largest for change in smaller)).text
        count = ngettext("{count:,} smaller series", "{count:,} smaller series", len(smaller))
        parts.append(tr("{count} (up to {most} kt CO2e)", count=count, most=most))
    if memo:
        parts.append(ngettext("{count:,} memo item", "{count:,} memo items", len(memo)))
    if without_amounts:
        parts.append(
            ngettext(
                "{count:,} change with no amount", "{count:,} changes with no amount", len(without_amounts)
            )
        )
    if sums:
        parts.append(
            ngettext(
                "{count:,} sum that repeats its parts", "{count:,} sums that repeat their parts", len(sums)
            )
        )
    if not parts or tables.answer.dry_run:
        return join_list(parts) + tr(".") if parts else ""
    every = tr("--all or --format md") if tables.answer.query == "recalc" else "--format md"
    example = next(
        (tables.tree.nodes[c.category_id].code for c in (*smaller, *memo, *without_amounts, *sums)), ""
    )
    return tr(
        "{series}. {every} shows every series, and --category {example} one category.",
        series=join_list(parts),
        every=every,
        example=example,
    )


def no_total(tables: ChangeTables, gas: str) -> str:
    if tables.labels.inventory.partial:
        return ""
    missing = join_missing(sorted(tables.table.missing(WITH_LULUCF, gas), key=code_order), 8)
    return join_sentences(
        tr("The national total with LULUCF, {gas}, which cannot be compared.", gas=gas_name(gas)),
        missing and tr("Missing: {missing}.", missing=missing),
    )


def cells_left_out(tables: ChangeTables) -> Iterator[str]:
    left_out, comparison = tables.answer.left_out, tables.comparison
    yield from _unknown(tables)
    if filtered := left_out.get("filtered"):
        options = [name for name in ("significant", "unexplained", "cause") if getattr(tables.options, name)]
        names = tr(" and ").join(f"--{name}" for name in options)
        text = tr("Cells that do not pass {names}: {filtered:,}", names=names, filtered=filtered)
        yield with_remark(text, _threshold(tables) if "significant" in options else "") + tr(".")
    parts = []
    if unchanged := left_out.get("unchanged"):
        parts.append(ngettext("{count:,} unchanged cell", "{count:,} unchanged cells", unchanged))
    if left_out.get("new-year"):
        new = show_years(
            tables.selection.among_years(set(comparison.latest.years) - comparison.compared_years)
        )
        previous = submission_name(tables.sides[0])
        parts.append(tr("{new}, which {previous} did not cover", new=new, previous=previous))
    if cells := tr(", and ").join(parts):
        yield tr("{cells}: see {option}.", cells=cells, option=_all(tables))
    if changed_keys := left_out.get("key-changed"):
        count = ngettext("{count:,} cell", "{count:,} cells", changed_keys)
        yield tr("{count} in which only keys changed: see recalc.", count=count)
    if dropped := tables.selection.years - {*comparison.previous.years, *comparison.latest.years}:
        yield tr("Neither submission covers {years}.", years=span(dropped))


def _unknown(tables: ChangeTables) -> Iterator[str]:
    if unknown := tables.answer.left_out.get("unknown"):
        count = ngettext("{count:,} cell", "{count:,} cells", unknown)
        yield tr(
            "{count} unknown on one side or both, which may hide changes: see {option}.",
            count=count,
            option=_all(tables),
        )


def _all(tables: ChangeTables) -> str:
    return "--all" if tables.answer.query == "recalc" else "recalc --all"


def revisions_unshown(tables: ChangeTables, changes: Sequence[ChangedSeries]) -> list[Block]:
    """Return the revisions between the two submissions that no line above has cited."""
    reasons = tables.reasons
    in_rows = {name for change in changes for name in change.reasons}
    wanted = (in_rows | {revision.id for revision in tables.answer.unshown}) - reasons.cited.keys()
    revisions = [revision for revision in tables.table.attribution.replay.revisions if revision.id in wanted]
    most = _REVISIONS_ON_SCREEN if tables.size.bounded and not tables.options.all else None
    blocks: list[Block] = []
    for heading, group in (
        (
            tr("Revisions of the series left out"),
            [r for r in revisions if r.id in in_rows],
        ),
        (
            tr("Revisions that no row shows"),
            [r for r in revisions if r.id not in in_rows],
        ),
    ):
        listed = [*reasons.uncited(group[:most])]
        if rest := group[len(group[:most]) :]:
            names = join_list(revision.id for revision in rest[:20]) + (" ..." if len(rest) > 20 else "")
            more = tr(
                "And {count:,} more, which --format md gives in words: {names}", count=len(rest), names=names
            )
            listed.append(Paragraph(more, "item"))
        blocks += section(heading, listed)
    return blocks
