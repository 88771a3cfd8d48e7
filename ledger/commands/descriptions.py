"""Holds the names in a revision's description to the methods that it describes."""

from collections.abc import Iterator

from asfiled.domain.errors import Refusal, listed, suggest
from asfiled.domain.revisions import CategoryChange, Revision
from asfiled.language import join_sentences, tr
from asfiled.projections.view import InventoryView


def check_description(view: InventoryView, revision: Revision) -> Iterator[str]:
    """Refuse a symbol or a plot for a name that its category never has, and warn of unused label names.

    A label may come with a later table, or belong to an input that is unknown, so it is not refused.
    """
    for change in revision.changes:
        if not (description := change.description):
            continue
        category_id = view.index.find(change.category)
        names = {name for each in _changes(view, category_id) for name in (*each.quantities, *each.emissions)}
        for name in (*description.symbols, *(description.plots or ())):
            if name not in names:
                raise Refusal(
                    tr(
                        "The description names '{name}', which {code} lacks.", name=name, code=change.category
                    ),
                    suggest(name, names, otherwise=tr("Name one of its inputs, formulas or gases.")),
                    place=revision.place,
                )
        beneath = (category_id, *view.tree(revision.heading.submission).descendants(category_id))
        labels = _labels(view, beneath) if description.dimensions else {}
        for dim, given in description.dimensions.items():
            if unused := [label for label in given.labels if label not in labels.get(dim, ())]:
                warning = tr(
                    "Warning: no table of {code} has {labels} as a label of '{dimension}'.",
                    code=change.category,
                    labels=listed(unused),
                    dimension=dim,
                )
                word, known = (unused[0], labels[dim]) if dim in labels else (dim, set(labels))
                yield join_sentences(warning, suggest(word, sorted(known), otherwise=""))


def _changes(view: InventoryView, category_id: str) -> Iterator[CategoryChange]:
    return (each.change for each in view.index.changes.get(category_id, ()))


def _labels(view: InventoryView, category_ids: tuple[str, ...]) -> dict[str, set[str]]:
    """Return the labels of each dimension in the tables that these categories have, or read."""
    labels: dict[str, set[str]] = {}
    for category_id in view.methods.read_by(category_ids):
        for change in _changes(view, category_id):
            for table in filter(None, (given.table for given in change.quantities.values())):
                for place, dim in enumerate(table.dims):
                    labels.setdefault(dim, set()).update(row[place] for row in table.rows)
    return labels
