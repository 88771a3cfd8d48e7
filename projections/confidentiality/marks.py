"""What is confidential in an inventory today: the inputs that are marked so, and the figures filed as `C`."""

from collections import defaultdict

from msgspec.structs import replace

from asfiled.domain.cells import is_confidential
from asfiled.domain.gases import includes
from asfiled.domain.imports import PLAIN_TABLE, ImportedFile
from asfiled.domain.revisions import CategoryChange, DeclaredEffects, Definition
from asfiled.domain.seals import REPORTED, SealContent
from asfiled.projections.results.official import sealed_nodes
from asfiled.projections.results.tree import build_tree
from asfiled.projections.state.inventory import CategoryIndex, InventoryState
from asfiled.projections.state.records import RevisionRecord, SubmissionRecord


def with_marks(revisions: list[RevisionRecord], current: InventoryState) -> list[RevisionRecord]:
    """Return the revisions with `confidential` on every definition of a name that is marked, and no other.

    Any revision sets a mark, a draft's or a withdrawn one too. Only a later one that is filed and in force
    lifts it.
    """
    ids, marked = CategoryIndex(current).ids, dict[tuple[str, str], bool]()
    for revision in sorted(current.revisions.values(), key=lambda each: each.recorded.position):
        may_lift = not revision.withdrawn and current.is_filed(revision.submission)
        for category_id, change in revision.changes.items():
            for name, given in (*change.quantities.items(), *change.emissions.items()):
                if given.confidential or (given.confidential is False and may_lift):
                    marked[ids[category_id], name] = given.confidential

    def mark(category_id: str, name: str, given: Definition) -> Definition:
        is_marked = marked.get((ids.get(category_id, category_id), name), False)
        return given if is_marked == bool(given.confidential) else replace(given, confidential=is_marked)

    def marked_change(category_id: str, change: CategoryChange) -> CategoryChange:
        return replace(
            change,
            quantities={name: mark(category_id, name, given) for name, given in change.quantities.items()},
            emissions={gas: mark(category_id, gas, given) for gas, given in change.emissions.items()},
        )

    if not marked:
        return revisions
    return [
        replace(
            revision, changes={name: marked_change(name, each) for name, each in revision.changes.items()}
        )
        for revision in revisions
    ]


def without_secret_effects(
    revision: RevisionRecord, copy: InventoryState, index: CategoryIndex
) -> RevisionRecord:
    """Return a revision without its declared amounts for cells that it, or the filing before, has as `C`.

    A `C` on a sum, or on a group of gases, covers the parts that have no number in that seal.
    """
    if not any(change.effects for change in revision.changes.values()):
        return revision
    sides = copy.submissions[revision.submission], copy.preceding(revision.submission, filed=True)
    seals = [copy.seal_content(each.id) for each in sides if each and each.seal]

    def public(category_id: str, gas: str, given: DeclaredEffects) -> DeclaredEffects:
        secret = {year for each in seals for year in _secret_years(each, index, index.ids[category_id], gas)}
        return replace(
            given, values={year: value for year, value in given.values.items() if year not in secret}
        )

    changes = {
        name: replace(change, effects={gas: public(name, gas, each) for gas, each in change.effects.items()})
        if change.effects
        else change
        for name, change in revision.changes.items()
    }
    return replace(revision, changes=changes)


def _secret_years(content: SealContent, index: CategoryIndex, category_id: str, gas: str) -> set[int]:
    nodes, path = sealed_nodes(content, index), [category_id]
    while (node := nodes.get(path[-1])) and node.parent:
        path.append(node.parent)
    secret, public = set[int](), set[int]()
    for series in content.series:
        if index.ids[series.code] in path and includes(series.gas, gas):
            cells = list(zip(content.years, series.cells, strict=True))
            secret.update(year for year, cell in cells if isinstance(cell, str) and is_confidential(cell))
            if (index.ids[series.code], series.gas) == (category_id, gas):
                public.update(year for year, cell in cells if isinstance(cell, float))
    return secret - public


def without_secret_digests(copy: InventoryState) -> dict[str, SubmissionRecord]:
    """Return the submissions without the SHA-256 of any plain table whose lines may be those of a `C`.

    The rest of such a file is public, so guesses at its secret figures could be tried against the digest.
    """
    secret: set[str] = set()
    for record in copy.submissions.values():
        tables = {each.file.sha256 for each in record.lines if each.file.layout == PLAIN_TABLE}
        series = copy.seal_content(record.id).series if tables and record.seal else ()
        if any(is_confidential(cell) for each in series for cell in each.cells):
            secret |= tables

    def public(file: ImportedFile) -> ImportedFile:
        return replace(file, sha256="") if file.sha256 in secret else file

    return {
        name: replace(
            record,
            imports=[replace(each, files=[*map(public, each.files)]) for each in record.imports],
            lines=[replace(each, file=public(each.file)) for each in record.lines],
        )
        if secret
        else record
        for name, record in copy.submissions.items()
    }


def confidential_figures(current: InventoryState) -> dict[tuple[str, str], set[int]]:
    """Return the years in which a method's result has been filed as `C`, by its category id and gas.

    A `C` on a sum, or on a group of gases, covers the parts that have no number in that seal.
    """
    methods = {
        (category_id, gas)
        for revision in current.revisions.values()
        for category_id, change in revision.changes.items()
        for gas in change.emissions
    }
    found: defaultdict[tuple[str, str], set[int]] = defaultdict(set)
    if not methods:
        return {}
    index = CategoryIndex(current)
    for record in current.submissions.values():
        if not record.seal or not record.live_imports:
            continue
        content = current.seal_content(record.id)
        held = {(index.ids[series.code], series.gas): series for series in content.series}
        filed: defaultdict[str, list[tuple[str, int]]] = defaultdict(list)
        for (category_id, group), series in held.items():
            if str in map(type, series.cells):
                for year, cell, origin in zip(
                    content.years, series.cells, series.origin_by_year, strict=True
                ):
                    if origin == REPORTED and is_confidential(cell):
                        filed[category_id].append((group, year))
        if not filed:
            continue
        tree = build_tree(current, index, record, sealed_nodes(content, index))
        for name, gas in methods:
            category_id = index.ids[name]
            own = held.get((category_id, gas))
            cells = dict(zip(content.years, own.cells, strict=True)) if own else {}
            for above in (category_id, *tree.ancestors(category_id)):
                for group, year in filed.get(above, ()):
                    if includes(group, gas) and not isinstance(cells.get(year), float):
                        found[name, gas].add(year)
    return dict(found)
