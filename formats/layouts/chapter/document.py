"""The chapter on recalculations and improvements of a national inventory document."""

from collections.abc import Iterator

from asfiled.domain.identifiers import show_years
from asfiled.domain.text import in_language
from asfiled.formats.document import Block, Document, Heading, PageSize, Paragraph
from asfiled.formats.layouts.chapter.annex import annex
from asfiled.formats.layouts.chapter.composer import NEARLY_ZERO, UNIT, Composer, sentence
from asfiled.formats.layouts.chapter.explanations import explanations
from asfiled.formats.layouts.chapter.levels import levels
from asfiled.formats.layouts.chapter.reasons import cited, lateness
from asfiled.formats.layouts.chapter.review import review
from asfiled.formats.layouts.chapter.trends import trends
from asfiled.formats.layouts.common.names import gas_name
from asfiled.formats.layouts.common.terms import heading_for, submission_name
from asfiled.formats.subscripts import subscripted, with_subscripts
from asfiled.language import join_sentences, tr
from asfiled.projections.queries.report import ReportAnswer


def lay_out(answer: ReportAnswer, size: PageSize) -> Document:
    composer, number = Composer(answer, size), answer.options.chapter
    sections = (
        (tr("Explanations and justifications for recalculations"), explanations),
        (tr("Implications for emission and removal levels"), levels),
        (tr("Implications for trends, and time series consistency"), trends),
        (tr("Response to the review, and planned improvements"), review),
    )
    body: list[Block] = [*_introduction(composer)]
    for place, (heading, section) in enumerate(sections, 1):
        body += [Heading(f"{number}.{place} {heading}"), *section(composer)]
    appended: list[Block] = [*annex(composer)]
    if appended:
        appended.insert(0, Heading(tr("Annex to chapter {number}", number=number), new_page=True))
    body += [Heading(heading_for("notes"), 2), *(Paragraph(text, "note") for text in _notes(composer))]
    previous, latest = map(submission_name, answer.chapter.sides)
    inventory = answer.labels.inventory
    against = tr("{after} against {before}", after=latest, before=previous)
    return Document(
        tr("{number} Recalculations and improvements", number=number),
        subscripted(tr("; ").join([in_language(inventory.name, answer.lang) or inventory.id, against])),
        [*map(with_subscripts, [*body, *appended])],
        answer.lang,
        is_chapter=True,
    )


def _introduction(composer: Composer) -> Iterator[Block]:
    chapter, answer = composer.chapter, composer.answer
    previous, latest = map(submission_name, chapter.sides)
    gwp = chapter.comparison.latest.record.gwp
    filters = [
        *(
            composer.category(answer.labels.find(c.removesuffix(".*")))
            for c in chapter.selection.categories
            if c != "*"
        ),
        *map(gas_name, chapter.selection.gases),
        *([tr("significant changes")] if chapter.only.significant else []),
        *([tr("changes with no recorded reason")] if chapter.only.unexplained else []),
    ]
    if chapter.only.cause:
        reasons = cited(composer, [composer.causes.reason(chapter.only.cause)])
        filters.append(tr("figures that {reasons} changed", reasons=reasons))
    limited = tr("The account of the changes is limited to: {filters}.", filters=tr("; ").join(filters))
    yield Paragraph(
        join_sentences(
            tr(
                "This chapter explains how the figures for {years} in {latest} differ from those "
                "in {previous}.",
                years=show_years(chapter.years),
                latest=latest,
                previous=previous,
            ),
            tr("Amounts are in {unit}, by each submission's own global warming potentials (GWPs).", unit=UNIT)
            if chapter.comparison.as_filed
            else tr(
                "Amounts are in {unit}, by the {gwp} global warming potentials (GWPs).", unit=UNIT, gwp=gwp
            ),
            tr("Emissions are positive and removals negative."),
            limited if filters else "",
        )
    )
    if notes := dict.fromkeys(sentence(in_language(note, answer.lang)) for note in answer.notes):
        yield Paragraph(join_sentences(*notes))


def _notes(composer: Composer) -> Iterator[str]:
    chapter, causes = composer.chapter, composer.causes
    yield join_sentences(
        tr(
            "A difference is latest minus previous. Its percentage is of the previous figure, so the "
            "sign turns for a net removal."
        ),
        tr("Figures are rounded, so they may not add up exactly."),
        tr("{mark} is too small to show in its table.", mark=NEARLY_ZERO) if composer.has_nearly_zero else "",
    )
    if any(effect.place in composer.answer.key_series for effect in causes.effects):
        yield tr(
            "Key category: it is, holds or lies within one that is key by level or trend in the latest "
            "submission (IPCC Approach 1)."
        )
    if chapter.table.attribution.shapley:
        yield tr(
            "Causes that interact share their effect by its average over all their orders (Shapley shares)."
        )
    if lateness(composer, causes.numbers):
        yield tr("A late reason was recorded or changed after its submission, or a later one, was filed.")
    if late_lines := [in_language(note, composer.answer.lang) for note in chapter.notes_on_lines()]:
        yield join_sentences(tr("The evidence comes from the lines of the background tables."), *late_lines)
    yield from composer.marks.legend()
