"""The layout of `worksheet` outside Excel: a list of the findings. Also the words that both forms share."""

from asfiled.domain.gases import unit_of
from asfiled.domain.identifiers import show_years
from asfiled.formats.document import Block, Document, DocumentTable, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.evidence import driver_name, evidence, hint_sentence
from asfiled.formats.layouts.common.names import category_name, gas_name
from asfiled.formats.layouts.common.numbers import figure
from asfiled.formats.layouts.common.parts import document, notes, section
from asfiled.formats.layouts.common.terms import heading_for, submission_name
from asfiled.language import join_sentences, tr
from asfiled.projections.labels import Labels
from asfiled.projections.queries.worksheet import Worksheet, WorksheetAnswer
from asfiled.projections.results.tree import Tree
from asfiled.projections.worksheets.findings import OpenFinding

_ON_SCREEN = 15


def lay_out(answer: WorksheetAnswer, size: PageSize) -> Document:
    tree, blocks = answer.labels.tree(answer.origin.submission), list[Block]()
    for worksheet in answer.worksheets:
        if worksheet.findings:
            owner = owner_name(answer.labels, tree, worksheet.owner, worksheet.sector_id)
            blocks += section(owner, _findings(answer, tree, worksheet, size))
    advice = tr("With -o FILE.xlsx this becomes a worksheet to fill in.") if blocks and size.bounded else ""
    blocks = blocks or [Paragraph(tr("Every change has its reason."))]
    return document(answer, title(answer), [*blocks, *notes(answer, advice)], against(answer.previous))


def title(answer: WorksheetAnswer) -> str:
    return tr("Reasons wanted for {submission}", submission=submission_name(answer.origin.submission))


def against(previous: str) -> str:
    return tr("against {previous}", previous=submission_name(previous))


def owner_name(labels: Labels, tree: Tree, owner: str, sector_id: str | None) -> str:
    """Return an owner as given, or a sector's code and name."""
    return category_name(labels, tree, sector_id) if sector_id else owner


def findings_and_answers(worksheet: Worksheet) -> str:
    """Tell how many findings a worksheet has, and how many answers they need if groups share one."""
    findings = len(worksheet.findings)
    answers = findings - len(worksheet.same_as)
    return tr("Findings: {findings:,}; answers needed: {answers:,}.", findings=findings, answers=answers)


def finding_evidence(finding: OpenFinding, tree: Tree) -> str:
    """Tell what moved in a finding's largest year, and what its hints suggest."""
    asked, moved = finding.asked, evidence(finding.effects)
    return join_sentences(
        tr("In {year}: {evidence}", year=finding.year, evidence=moved) if moved else "",
        tr("This is what the category changed beyond its parts.") if finding.is_remainder else "",
        tr("This is what remains beside the reasons on record.") if finding.is_partly_explained else "",
        ""
        if asked.co2e
        else tr("The gas has no GWP, so the amounts are in {unit}.", unit=unit_of(asked.gas)),
        *dict.fromkeys(hint_sentence(hint, tree) for hint in finding.hints),
    )


def _findings(answer: WorksheetAnswer, tree: Tree, worksheet: Worksheet, size: PageSize) -> list[Block]:
    shown = worksheet.findings[: _ON_SCREEN if size.bounded else None]
    headings = [*map(heading_for, ("category", "gas")), tr("Driver"), heading_for("years")]
    rows = [
        TableRow(
            [
                category_name(answer.labels, tree, each.category_id, alone=True),
                gas_name(each.asked.gas),
                driver_name(each.asked.driver),
                show_years(each.asked.amounts),
                figure(each.asked.amounts[each.year], signed=True) if each.asked.co2e else None,
                finding_evidence(each, tree),
            ]
        )
        for each in shown
    ]
    table = DocumentTable([*headings, tr("Largest, kt CO2e"), tr("Evidence")], rows)
    rest = len(worksheet.findings) - len(shown)
    more = [Paragraph(tr("Smaller findings left out: {count:,}.", count=rest), "note")] if rest else []
    return [Paragraph(findings_and_answers(worksheet)), table, *more]
