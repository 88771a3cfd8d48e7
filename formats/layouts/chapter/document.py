"""The recalculation chapter of a national inventory document."""

from collections.abc import Iterator

from asfiled.domain.identifiers import show_years
from asfiled.domain.text import in_language
from asfiled.formats.document import Document, PageSize, Paragraph
from asfiled.formats.layouts.chapter.categories import by_category, unexplained
from asfiled.formats.layouts.chapter.tables import ChapterTables
from asfiled.formats.layouts.chapter.totals import largest_causes, national_totals
from asfiled.formats.layouts.common.numbering import numbered
from asfiled.formats.layouts.common.parts import chosen, items, section, subtitle
from asfiled.formats.layouts.common.terms import heading_for, submission_name
from asfiled.language import pgettext, tr
from asfiled.projections.queries.report import ReportAnswer
from asfiled.projections.reports.chapter import Chapter


def lay_out(answer: ReportAnswer, size: PageSize) -> Document:
    chapter, lang, plots = answer.chapter, answer.lang, size.pictures
    selection = chapter.selection
    tables = ChapterTables(chapter)
    # The categories come first here, so that the reasons are numbered in the order in which they are told.
    categories = [*by_category(tables)]
    blocks = [
        *section(tr("Effect on the national totals"), national_totals(tables, plots)),
        *section(tr("The largest causes"), largest_causes(tables, plots)),
        *section(tr("Recalculations by category"), categories),
        *section(tr("What is unexplained"), unexplained(tables)),
    ]
    notes = [in_language(note, lang) for note in answer.notes]
    opening = [Paragraph(_introduction(chapter)), *items(notes)]
    before, after = map(submission_name, chapter.sides)
    return Document(
        tr("Recalculations"),
        subtitle(
            answer.inventory, tr("{after} against {before}", after=after, before=before), chosen(selection)
        ),
        [*opening, *numbered(blocks), *section(heading_for("notes"), items(_legend(tables)))],
        lang,
    )


def _introduction(chapter: Chapter) -> str:
    comparison, years = chapter.comparison, show_years(chapter.common_years)
    gwp = tr("each submission's own") if comparison.as_filed else comparison.latest.record.gwp
    return tr(
        "This chapter compares the years that both submissions cover, {years}. Figures are in kt "
        "CO2e, in {gwp} GWPs. Emissions are positive and removals negative.",
        years=years,
        gwp=gwp,
    )


def _legend(tables: ChapterTables) -> Iterator[str]:
    if "computed" in tables.styles:
        yield tr("Computed: the effect was worked out by applying the revisions one by one.")
    if "stated" in tables.styles:
        yield pgettext(
            "chapter",
            "Stated: the rest of the difference, put down to revisions whose effect cannot be worked out.",
        )
    if any((each.category_id, each.gas) in tables.chapter.key_series for each in tables.chapter.changed):
        yield tr(
            "Key category: it is, or lies within, one that is key by level or trend in the latest "
            "submission (IPCC Approach 1)."
        )
    if tables.chapter.table.attribution.shapley:
        yield tr(
            "Causes that interact share their effect by its average over all their orders (Shapley shares)."
        )
    yield tr(
        "A difference is latest minus previous. Its percentage is of the previous figure, so the "
        "sign turns for a net removal."
    )
    yield tr("Figures are rounded, so they may not add up exactly.")
    yield from tables.marks.legend()
    yield from tables.reasons.legend()
