"""Numbers the reasons that a table cites, and gives each once, in words."""

from collections.abc import Iterable, Iterator, Sequence

from asfiled.domain.identifiers import code_order
from asfiled.domain.text import in_language
from asfiled.formats.document import Block, Paragraph
from asfiled.formats.layouts.common.parts import section
from asfiled.formats.layouts.common.terms import heading_for, submission_name, term_for
from asfiled.language import current_language, join_list, join_sentences, tr, with_remark
from asfiled.projections.labels import Labels
from asfiled.projections.state.records import RevisionRecord

_CATEGORIES_NAMED = 4


class Reasons:
    """Revisions that give the same reason share a number."""

    def __init__(self, labels: Labels) -> None:
        self.labels = labels
        self.cited: dict[str, int] = {}
        self._numbers: dict[str, int] = {}
        self.any_late = False

    def cite(self, cause: Iterable[str]) -> str:
        """Return `[1]` or `[2, 3]` for a cause. The change of GWPs has no number: it is named."""
        names, revisions = [*cause], self.labels.revisions
        for name in names:
            if name in revisions and name not in self.cited:
                reason = revisions[name].reason(current_language())
                self.cited[name] = self._numbers.setdefault(reason, len(self._numbers) + 1)
        numbers = _ranges(sorted({self.cited[name] for name in names if name in revisions}))
        gwp = tr("change of GWPs") if "gwp" in names else ""
        return join_list(filter(None, [numbers and f"[{numbers}]", gwp]))

    def blocks(self) -> list[Block]:
        """Return the section that gives every reason cited so far."""
        by_number: dict[int, list[RevisionRecord]] = {}
        for name, number in self.cited.items():
            by_number.setdefault(number, []).append(self.labels.revisions[name])
        told = (block for n, revisions in by_number.items() for block in self.told(f"[{n}]", revisions))
        return section(heading_for("reasons"), told)

    def uncited(self, revisions: Iterable[RevisionRecord]) -> Iterator[Block]:
        """Give revisions that no row cites, each under its categories."""
        alike: dict[str, list[RevisionRecord]] = {}
        for revision in revisions:
            alike.setdefault(revision.reason(current_language()), []).append(revision)
        for reason, group in alike.items():
            if number := self._numbers.get(reason):
                reason = tr("The same reason as [{number}].", number=number)
            text = join_sentences(self.lateness(group), reason)
            yield Paragraph(with_remark(text, self.facts(group)), "item", lead=self.places(group) + ":")

    def told(self, lead: str, revisions: Sequence[RevisionRecord]) -> Iterator[Block]:
        yield Paragraph(
            join_sentences(self.lateness(revisions), revisions[0].reason(current_language())), lead=lead
        )
        facts = tr("; ").join([self.places(revisions), self.facts(revisions)])
        yield Paragraph(join_sentences(facts + tr("."), *self.sources(revisions)), "note")

    def lateness(self, revisions: Sequence[RevisionRecord]) -> str:
        late = [revision.id for revision in revisions if self.labels.late_on(revision)]
        self.any_late |= bool(late)
        which = "" if len(late) == len(revisions) else f": {join_list(late)}"
        return tr("(late{which})", which=which) if late else ""

    def places(self, revisions: Iterable[RevisionRecord]) -> str:
        """Return the codes of the categories that revisions touch."""
        codes = {code for revision in revisions for code in self.labels.codes(revision)}
        return join_list(sorted(codes, key=code_order), _CATEGORIES_NAMED)

    def kinds(self, revisions: Iterable[RevisionRecord]) -> str:
        kinds = dict.fromkeys(kind for revision in revisions for kind in revision.heading.kinds)
        return join_list(map(term_for, kinds))

    def facts(self, revisions: Sequence[RevisionRecord]) -> str:
        submissions = join_list(dict.fromkeys(submission_name(revision.submission) for revision in revisions))
        facts = [
            self.kinds(revisions),
            submissions,
            join_list(r.id for r in revisions),
            self.late_on(revisions),
        ]
        return tr("; ").join(filter(None, facts))

    def late_on(self, revisions: Sequence[RevisionRecord]) -> str:
        day = self.labels.late_on(*revisions)
        return tr("late, {date}", date=day) if day else ""

    def sources(self, revisions: Sequence[RevisionRecord]) -> Iterator[str]:
        """Yield a sentence for each reference, and for each review finding that prompted a revision."""
        for label, texts in (
            (tr("Source: "), [revision.heading.reference for revision in revisions]),
            (tr("Prompted by: "), [revision.heading.prompted_by for revision in revisions]),
        ):
            for text in dict.fromkeys(in_language(each, current_language()) for each in texts if each):
                yield label + text.rstrip(".。") + tr(".")

    def legend(self) -> Iterator[str]:
        if self.any_late:
            yield tr("A late reason was recorded or changed after its submission, or a later one, was filed.")


def _ranges(numbers: Sequence[int]) -> str:
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)
