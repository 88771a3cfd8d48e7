"""Numbers the reasons that a table cites, and gives each once, in words."""

from collections.abc import Iterable, Iterator, Sequence

from asfiled.domain.identifiers import code_order
from asfiled.domain.text import in_language
from asfiled.formats.document import Block, Paragraph
from asfiled.formats.layouts.common.parts import section
from asfiled.formats.layouts.words import Words
from asfiled.projections.state.records import RevisionRecord
from asfiled.projections.view import InventoryView

_CATEGORIES_NAMED = 4


class Reasons:
    """Revisions that give the same reason share a number."""

    def __init__(self, view: InventoryView, say: Words) -> None:
        self.view, self.say = view, say
        self.cited: dict[str, int] = {}
        self._numbers: dict[str, int] = {}
        self.any_late = False

    def cite(self, cause: Iterable[str]) -> str:
        """Return `[1]` or `[2, 3]` for a cause. The change of GWPs has no number: it is named."""
        names, revisions = [*cause], self.view.state.revisions
        for name in names:
            if name in revisions and name not in self.cited:
                reason = revisions[name].reason(self.say.lang)
                self.cited[name] = self._numbers.setdefault(reason, len(self._numbers) + 1)
        numbers = _ranges(sorted({self.cited[name] for name in names if name in revisions}))
        gwp = self.say("change of GWPs", "GWPの変更") if "gwp" in names else ""
        return self.say.list(filter(None, [numbers and f"[{numbers}]", gwp]))

    def blocks(self) -> list[Block]:
        """Return the section that gives every reason cited so far."""
        by_number: dict[int, list[RevisionRecord]] = {}
        for name, number in self.cited.items():
            by_number.setdefault(number, []).append(self.view.state.revisions[name])
        told = (block for n, revisions in by_number.items() for block in self.told(f"[{n}]", revisions))
        return section(self.say.heading("reasons"), told)

    def uncited(self, revisions: Iterable[RevisionRecord]) -> Iterator[Block]:
        """Give revisions that no row cites, each under its categories."""
        alike: dict[str, list[RevisionRecord]] = {}
        for revision in revisions:
            alike.setdefault(revision.reason(self.say.lang), []).append(revision)
        for reason, group in alike.items():
            if number := self._numbers.get(reason):
                reason = self.say(f"The same reason as [{number}].", f"理由は[{number}]と同じ。")
            text = self.say.sentences(self.lateness(group), reason)
            yield Paragraph(self.say.aside(text, self.facts(group)), "item", lead=self.places(group) + ":")

    def told(self, lead: str, revisions: Sequence[RevisionRecord]) -> Iterator[Block]:
        say = self.say
        yield Paragraph(say.sentences(self.lateness(revisions), revisions[0].reason(say.lang)), lead=lead)
        facts = say("; ", "／").join([self.places(revisions), self.facts(revisions)])
        yield Paragraph(say.sentences(facts + say(".", "。"), *self.sources(revisions)), "note")

    def lateness(self, revisions: Sequence[RevisionRecord]) -> str:
        late = [revision.id for revision in revisions if self.view.state.is_late(revision)]
        self.any_late |= bool(late)
        which = "" if len(late) == len(revisions) else f": {self.say.list(late)}"
        return self.say(f"(late{which})", f"（事後記録{which}）") if late else ""

    def places(self, revisions: Iterable[RevisionRecord]) -> str:
        """Return the codes of the categories that revisions touch."""
        view = self.view
        codes = {
            view.tree(revision.submission).nodes[view.index.ids[category_id]].code
            for revision in revisions
            for category_id in revision.stored_changes
        }
        return self.say.list(sorted(codes, key=code_order), _CATEGORIES_NAMED)

    def kinds(self, revisions: Iterable[RevisionRecord]) -> str:
        kinds = dict.fromkeys(kind for revision in revisions for kind in revision.heading.kinds)
        return self.say.list(map(self.say.term, kinds))

    def facts(self, revisions: Sequence[RevisionRecord]) -> str:
        say = self.say
        submissions = say.list(dict.fromkeys(say.submission(revision.submission) for revision in revisions))
        return say("; ", "／").join([self.kinds(revisions), submissions, say.list(r.id for r in revisions)])

    def sources(self, revisions: Sequence[RevisionRecord]) -> Iterator[str]:
        """Yield a sentence for each reference, and for each review finding that prompted a revision."""
        say = self.say
        for label, texts in (
            (say("Source: ", "出典："), [revision.heading.reference for revision in revisions]),
            (say("Prompted by: ", "契機："), [revision.heading.prompted_by for revision in revisions]),
        ):
            for text in dict.fromkeys(in_language(each, say.lang) for each in texts if each):
                yield label + text.rstrip(".。") + say(".", "。")

    def legend(self) -> Iterator[str]:
        if self.any_late:
            yield self.say(
                "A late reason was recorded after its submission was filed.",
                "「事後記録」は、その提出の後に記録された改訂です。",
            )


def _ranges(numbers: Sequence[int]) -> str:
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)
