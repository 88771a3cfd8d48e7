"""Findings as a worksheet puts them to an expert, and the revisions that the answers become."""

import re
from collections.abc import Sequence
from zlib import crc32

from msgspec import Struct

from asfiled.domain.revisions import (
    BASELINE,
    KINDS,
    CategoryChange,
    DeclaredEffects,
    Revision,
    RevisionHeader,
)
from asfiled.domain.text import Text

ANSWER_KINDS = tuple(kind for kind in KINDS if kind not in (BASELINE, "new-year"))
"""The kinds of revision that can explain a recalculation."""
_LONGEST_NAME = 60


class WorksheetOrigin(Struct, frozen=True, kw_only=True):
    """What a worksheet was made from."""

    inventory: str
    submission: str
    as_of: int
    """How many events the inventory had."""
    lang: str = "en"


class WorksheetFinding(Struct, frozen=True, kw_only=True):
    """What one driver has done to one category and gas, as far as no reason explains it."""

    id: str
    category: str
    """Its code."""
    gas: str
    driver: str
    amounts: dict[int, float]
    """By year, in kt CO2e."""
    co2e: bool = True
    """False for a gas that has no GWP, whose amounts are in its own mass."""
    is_parent: bool = False
    """True if it is what a category changed beyond its parts."""


class ExpertAnswer(Struct, frozen=True, kw_only=True):
    kinds: tuple[str, ...]
    reason: Text
    reference: Text
    author: str | None


class AnsweredFinding(Struct, frozen=True):
    """A finding, with the revisions that its own rows give: none if another row's answer serves for it.

    The revisions have no ids yet, since those depend on what earlier answers have recorded.
    """

    origin: WorksheetOrigin
    id: str
    revisions: tuple[Revision, ...]


def finding_id(category_id: str, gas: str, driver: str) -> str:
    """Return a finding's id, as `4.B.1-CO2-factor`. It is the same in every worksheet."""
    name = f"{category_id}-{gas}"
    if len(name) > _LONGEST_NAME or re.search(r"[^\w.-]", name):
        name = f"{re.sub(r'[^A-Za-z0-9.-]', '_', name)[:_LONGEST_NAME]}-{crc32(name.encode()):08x}"
    return f"{name}-{driver}"


def derived_revision(
    origin: WorksheetOrigin, answer: ExpertAnswer, findings: Sequence[WorksheetFinding], place: str = ""
) -> Revision:
    """Return the revision by which one answer explains the drivers of these findings, in their years."""
    by_category: dict[str, list[WorksheetFinding]] = {}
    for finding in sorted(findings, key=lambda each: each.id):
        by_category.setdefault(finding.category, []).append(finding)
    changes = tuple(
        CategoryChange(
            category=category,
            gases=(gases := tuple(dict.fromkeys(each.gas for each in own))),
            years=tuple(sorted({year for each in own for year in each.amounts})),
            drivers={gas: tuple(dict.fromkeys(f.driver for f in own if f.gas == gas)) for gas in gases},
            beneath=not own[0].is_parent,
        )
        for category, own in by_category.items()
    )
    return Revision(_heading(origin, answer), changes, place)


def declared_revision(
    origin: WorksheetOrigin, answer: ExpertAnswer, finding: WorksheetFinding, place: str = ""
) -> Revision:
    """Return the revision that takes a finding's amounts, as the expert typed them, out of its driver."""
    change = CategoryChange(
        category=finding.category,
        gases=(finding.gas,),
        years=tuple(sorted(finding.amounts)),
        drivers={finding.gas: (finding.driver,)},
        effects={
            finding.gas: DeclaredEffects(values=dict(sorted(finding.amounts.items())), co2e=finding.co2e)
        },
        beneath=not finding.is_parent,
    )
    return Revision(_heading(origin, answer), (change,), place)


def _heading(origin: WorksheetOrigin, answer: ExpertAnswer) -> RevisionHeader:
    return RevisionHeader(
        id="",
        submission=origin.submission,
        kinds=answer.kinds,
        reason=answer.reason,
        reference=answer.reference,
        author=answer.author,
        as_of=origin.as_of,
    )
