"""The `worksheet` query: what is still unexplained in a submission, for the experts to answer."""

from dataclasses import dataclass
from typing import NamedTuple, TypedDict

from asfiled.domain.errors import NotFound, listed, suggest
from asfiled.domain.identifiers import show_years
from asfiled.domain.worksheets import WorksheetOrigin
from asfiled.language import Message, tr
from asfiled.projections.checks.stale import stale_reasons
from asfiled.projections.labels import Labels
from asfiled.projections.queries.answer import InventoryAnswer
from asfiled.projections.queries.options import WorksheetOptions
from asfiled.projections.results.tree import Tree
from asfiled.projections.rows import columns_of
from asfiled.projections.standing import standing
from asfiled.projections.view import InventoryView
from asfiled.projections.worksheets.findings import OpenFinding, attribution_of, open_findings, sector_of
from asfiled.projections.worksheets.groups import same_as


class FindingRow(TypedDict):
    id: str
    category: str
    gas: str
    driver: str
    year: int
    effect: float | None
    years: str
    kind: str
    same_as: str | None
    owner: str


class Worksheet(NamedTuple):
    """The findings of one file."""

    owner: str
    """An owner or a sector's code. Empty if the file has all findings."""
    sector_id: str | None
    """The sector's id, if it is a category."""
    findings: list[OpenFinding]
    same_as: dict[OpenFinding, OpenFinding]

    def suggested_kind(self, finding: OpenFinding) -> str:
        """Return the kind that a finding suggests, unless it answers for small findings of every driver."""
        leads_the_small = finding.is_small and self.same_as.get(self.findings[-1]) is finding
        return "correction" if leads_the_small else finding.suggested_kind


@dataclass(eq=False, kw_only=True)
class WorksheetAnswer(InventoryAnswer[WorksheetOptions, FindingRow]):
    origin: WorksheetOrigin
    previous: str
    years: list[int]
    """The years that both submissions have."""
    worksheets: list[Worksheet]
    """With `by`, one for each owner or sector that has findings. Otherwise just one, even if it is empty."""


def run(view: InventoryView, options: WorksheetOptions) -> WorksheetAnswer:
    attribution = attribution_of(view, options.submission)
    comparison, tree, selection = attribution.comparison, attribution.comparison.tree, options.selection
    previous, latest = comparison.previous.record, comparison.latest.record
    owners = {
        each: owner_or_sector(view, tree, each, options.by) for each in selection.category_ids(view, tree)
    }
    chosen = [each for each, (owner, _) in owners.items() if options.owner in (None, owner)]
    if options.owner is not None and not chosen:
        cause = tr("No category has the owner {owner}.", owner=options.owner)
        raise NotFound(cause, suggest(options.owner, (owner for owner, _ in owners.values())))
    whole = owners[chosen[0]] if options.owner else ("", None)
    by_file: dict[tuple[str, str | None], list[OpenFinding]] = {} if options.by else {whole: []}
    for finding in open_findings(view, attribution, chosen):
        if not selection.gases or finding.asked.gas in selection.gases:
            by_file.setdefault(owners[finding.category_id] if options.by else whole, []).append(finding)
    worksheets = [Worksheet(*owner, found, same_as(found)) for owner, found in by_file.items()]
    inventory, notes = view.state.inventory, standing(view, previous, latest)
    if not any(by_file.values()) and (stale := stale_reasons(view, latest.id)):
        notes.append(
            Message("These reasons were given for other figures: {revisions}.", revisions=listed(stale))
        )
    return WorksheetAnswer(
        "worksheet",
        columns_of(FindingRow),
        [_row(each, sheet, owners[each.category_id][0]) for sheet in worksheets for each in sheet.findings],
        subject=(latest.id, options.owner),
        notes=notes,
        options=options,
        labels=Labels(view),
        origin=WorksheetOrigin(
            inventory=inventory.id, submission=latest.id, as_of=inventory.version, lang=options.lang
        ),
        previous=previous.id,
        years=sorted(comparison.compared_years),
        worksheets=worksheets,
    )


def owner_or_sector(
    view: InventoryView, tree: Tree, category_id: str, by: str | None = None
) -> tuple[str, str | None]:
    """Return a category's owner and None. If it has none, or `by` is `sector`, its sector's code and id."""
    if by != "sector" and (owner := view.owner(tree, category_id)):
        return owner, None
    sector = sector_of(tree, category_id)
    return sector, view.index.get(sector)


def _row(finding: OpenFinding, worksheet: Worksheet, owner: str) -> FindingRow:
    asked, first = finding.asked, worksheet.same_as.get(finding)
    return {
        "id": asked.id,
        "category": asked.category,
        "gas": asked.gas,
        "driver": asked.driver,
        "year": finding.year,
        "effect": asked.amounts[finding.year] if asked.co2e else None,
        "years": show_years(asked.amounts),
        "kind": worksheet.suggested_kind(finding),
        "same_as": first.asked.id if first else None,
        "owner": owner,
    }
