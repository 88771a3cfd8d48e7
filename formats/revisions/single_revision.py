"""One revision with no file, as `record` and the service's form give it."""

from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from asfiled.domain.revisions import Revision
from asfiled.domain.text import Text
from asfiled.formats.files import Source
from asfiled.formats.revisions.amounts import amounts_from_options
from asfiled.formats.revisions.revision_file import batch_from_data
from asfiled.formats.revisions.settings import definitions_from_options
from asfiled.formats.revisions.uncertainties import uncertainties_from_options


def read_revision(
    category: str,
    submission: object,
    kinds: Sequence[str],
    reason: str | Text,
    *,
    sets: Sequence[str] = (),
    files: Mapping[str, Source] | None = None,
    units: Sequence[str] = (),
    drivers: Sequence[str] = (),
    effects: Sequence[str] = (),
    beneath: bool = True,
    uncertainty: Sequence[str] = (),
    **optional: object,
) -> Revision:
    """`optional` takes further keys of a revision file. Without an `id` the revision has none yet."""
    optional.setdefault("uncertainties", uncertainties_from_options(uncertainty))
    given = {key: value for key, value in optional.items() if value}
    data = {"id": "new", "submission": str(submission), "category": category, "reason": reason, **given}
    data["kind"] = [kind.strip() for text in kinds for kind in text.split(",")]
    data |= amounts_from_options(drivers, effects, units) | {"beneath": beneath}
    (revision,) = batch_from_data({"revisions": [data]}, "the revision").revisions
    quantities, emissions = definitions_from_options(sets, files or {}, () if effects else units)
    (change,) = revision.changes
    change = replace(
        change, quantities={**change.quantities, **quantities}, emissions={**change.emissions, **emissions}
    )
    return Revision(revision.heading if "id" in given else replace(revision.heading, id=""), (change,))
