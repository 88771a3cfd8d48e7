"""A submission: its GWPs and years, its imports, its approvals and its seal."""

import re
from typing import Annotated

from eventsourcing.domain import Aggregate
from msgspec.structs import replace

from asfiled.domain.acceptances import AcceptedWarning
from asfiled.domain.aggregates.base import LedgerEvent, Metadata, aggregate_id, require_reason
from asfiled.domain.declarations import SubmissionAmendment, SubmissionDeclaration, SubmissionDetails
from asfiled.domain.errors import Conflict, NotFound, Refusal, listed
from asfiled.domain.gases import GHG, parse_gwp_set, potentials_of, with_declared
from asfiled.domain.identifiers import TOTALS, parse_submission, show_years
from asfiled.domain.imports import ImportDetails, ImportedFigures, ImportedFile
from asfiled.domain.lines import Background
from asfiled.domain.missing import join_missing
from asfiled.domain.payloads import Since
from asfiled.domain.seals import RULES, SealContent, UnknownFigures
from asfiled.domain.text import Text
from asfiled.language import Message, tr, with_remark

_RESUBMIT = Message("open a resubmission")


class Submission(Aggregate):
    """One filing. It is past while its figures are not at hand, and otherwise a draft until it is sealed.

    Where a method takes `way_out`, that names the resubmission in which a sealed one can be changed.
    """

    TOPIC = "submission"

    class Event(LedgerEvent):
        TOPIC = "submission.event"
        submission: str

    class Opened(Event, Aggregate.Created):
        TOPIC = "submission.opened"
        details: SubmissionDetails

    class Amended(Event):
        TOPIC = "submission.amended"
        details: SubmissionAmendment

        def apply(self, submission: "Submission") -> None:
            submission.details = replace(submission.details, **self.details.changes())

    class FiguresReported(Event):
        TOPIC = "submission.figures-reported"
        import_id: str
        details: ImportDetails
        figures: ImportedFigures

        def apply(self, submission: "Submission") -> None:
            submission.in_force[self.import_id] = True
            if self.details.copy_of:
                submission.copies.add(self.import_id)

    class LinesReported(Event):
        """One file's lines and notes. They are evidence, and no part of the seal's content or digest."""

        TOPIC = "submission.lines-reported"
        import_id: str | None
        """The import that they come and go with; None if they were added after the seal."""
        file: ImportedFile
        background: Background

    class FiguresWithdrawn(Event):
        TOPIC = "submission.figures-withdrawn"
        import_id: str
        reason: Text

        def apply(self, submission: "Submission") -> None:
            submission.in_force[self.import_id] = False

    class FiguresAnnotated(Event):
        TOPIC = "submission.figures-annotated"
        import_id: str
        reason: Text

    class WarningsAccepted(Event):
        TOPIC = "submission.warnings-accepted"
        warnings: list[AcceptedWarning]
        note: Text

    class Approved(Event):
        TOPIC = "submission.approved"
        digest: str

    class Sealed(Event):
        TOPIC = "submission.sealed"
        digest: str
        complete: bool
        """True if the filing was declared complete, which ends the series that it lacks."""
        content: SealContent
        rules: Annotated[int, Since(2)] = 1
        """The version of the rules by which the content was summed."""

        def apply(self, submission: "Submission") -> None:
            submission.sealed_years = tuple(self.content.years)

    class Discarded(Event):
        TOPIC = "submission.discarded"
        reason: Text

        def apply(self, submission: "Submission") -> None:
            submission.discarded = True
            submission.in_force = dict.fromkeys(submission.in_force, False)

    class Reopened(Event):
        TOPIC = "submission.reopened"
        details: SubmissionDetails

        def apply(self, submission: "Submission") -> None:
            submission.discarded = False
            submission.details = self.details

    def __init__(self, submission: str, details: SubmissionDetails) -> None:
        self.name = submission
        self.details = details
        self.in_force: dict[str, bool] = {}
        """By the id of each of its imports: False once that is withdrawn."""
        self.copies: set[str] = set()
        """The ids of the imports that were copied from an earlier submission."""
        self.sealed_years: tuple[int, ...] | None = None
        self.discarded = False

    @classmethod
    def may_follow_seal(cls, event: type[Event]) -> bool:
        """Tell whether a sealed submission takes this type of event."""
        return event in (cls.FiguresAnnotated, cls.LinesReported, cls.WarningsAccepted)

    @property
    def sealed(self) -> bool:
        return self.sealed_years is not None

    @property
    def has_figures(self) -> bool:
        return self.sealed or any(self.in_force.values())

    @classmethod
    def open(cls, submission: str, details: SubmissionDetails, by: Metadata) -> "Submission":
        name = parse_submission(submission)
        parse_gwp_set(details.gwp)
        own_id = aggregate_id(by["inventory"], cls, name)
        return cls._create(cls.Opened, id=own_id, submission=name, details=details, **by)

    def reopen(self, details: SubmissionDetails, by: Metadata) -> None:
        """Use a discarded submission's id for a new one. Its imports go on being numbered as before."""
        if not self.discarded:
            raise Conflict(tr("Submission {submission} already exists.", submission=self.name))
        self._record(self.Reopened, by, details=details)

    def discard(self, reason: Text, by: Metadata) -> None:
        """Give up a submission that has no figures, other than the copy that it started with."""
        require_reason(reason)
        if self.sealed:
            cause = tr("Submission {submission} is sealed.", submission=self.name)
            raise Conflict(cause, tr("Only a draft can be discarded."))
        if live := [name for name, in_force in self.in_force.items() if in_force and name not in self.copies]:
            raise still_in_force(self.name, live)
        self._record(self.Discarded, by, reason=reason)

    def amend(
        self, declared: SubmissionDeclaration, by: Metadata, *, way_out: str | Message = _RESUBMIT
    ) -> bool:
        """Record whatever a declaration says anew, and tell whether there was any.

        Figures fix the GWPs, and a seal the years. `past` and `partial` mean nothing once there are figures.
        """
        known, new = self.details, SubmissionAmendment()
        if declared.gwp and declared.gwp != known.gwp:
            if self.has_figures:
                raise Conflict(
                    tr(
                        "Submission {submission} has figures in the {gwp} GWPs, not {declared_gwp}.",
                        submission=self.name,
                        gwp=known.gwp,
                        declared_gwp=declared.gwp,
                    ),
                    tr("Correct `gwp`, or {way_out} --gwp {gwp}.", way_out=way_out, gwp=declared.gwp)
                    if self.sealed
                    else tr("Correct `gwp`, or withdraw its imports first."),
                )
            new = replace(new, gwp=declared.gwp, potentials=potentials_of(declared.gwp))
        potentials = new.potentials or known.potentials
        extended = with_declared(new.gwp or known.gwp, potentials, declared.potentials)
        if extended != potentials:
            self._require_potentials_free(extended, way_out)
            new = replace(new, potentials=extended)
        if declared.years and (declared.years != known.years or known.default_years):
            if self.sealed_years is None:
                new = replace(new, years=declared.years, default_years=False)
            elif declared.years != self.sealed_years:
                raise Conflict(
                    tr(
                        "Submission {submission} is sealed with the years {years}.",
                        submission=self.name,
                        years=show_years(self.sealed_years),
                    ),
                    tr("Correct `years`, or {way_out}.", way_out=way_out),
                )
        if not self.has_figures:
            past = None if declared.past == known.past else declared.past
            partial = None if declared.partial == known.partial else declared.partial
            new = replace(new, past=past, partial=partial)
        if new.changes():
            self._record(self.Amended, by, details=new)
        return bool(new.changes())

    def report(self, details: ImportDetails, figures: ImportedFigures, by: Metadata) -> str:
        """Record an import, and return the id that it is given."""
        import_id = f"import-{self.name}-{len(self.in_force) + 1}"
        self._record(self.FiguresReported, by, import_id=import_id, details=details, figures=figures)
        return import_id

    def report_lines(
        self, import_id: str | None, file: ImportedFile, background: Background, by: Metadata
    ) -> None:
        """Record a file's lines and notes: in a draft as part of an import, and after the seal alone."""
        if not self.sealed:
            self._require_import(import_id or "")
        self._record(self.LinesReported, by, import_id=import_id, file=file, background=background)

    def withdraw_import(
        self, import_id: str, reason: Text, by: Metadata, *, way_out: str | Message = _RESUBMIT
    ) -> None:
        require_reason(reason)
        self._require_import(import_id)
        if not self.in_force[import_id]:
            raise Conflict(
                tr("{import_id} is already withdrawn.", import_id=import_id),
                tr("Import the files again to bring it back."),
            )
        if self.sealed:
            cause = tr(
                "Submission {submission} is sealed, and holds the figures of {import_id}.",
                submission=self.name,
                import_id=import_id,
            )
            raise Conflict(cause, tr("To change them, {way_out}", way_out=way_out))
        self._record(self.FiguresWithdrawn, by, import_id=import_id, reason=reason)

    def annotate_import(self, import_id: str, reason: Text, by: Metadata) -> None:
        require_reason(reason)
        self._require_import(import_id)
        self._record(self.FiguresAnnotated, by, import_id=import_id, reason=reason)

    def accept(self, warnings: list[AcceptedWarning], note: Text, by: Metadata) -> None:
        """Record that these warnings of `check` were looked into, and why nothing needs to change."""
        if not any(words.strip() for words in note.values()):
            raise Refusal(tr("The note is blank."), tr("Say in a sentence why it is right as it stands."))
        self._record(self.WarningsAccepted, by, warnings=warnings, note=note)

    def approve(self, digest: str, by: Metadata) -> None:
        """Record that the actor signs the draft that would seal to this digest."""
        if self.sealed:
            raise Conflict(
                tr("Submission {submission} is sealed.", submission=self.name),
                tr("Only a draft can be approved."),
            )
        self._require_not_past()
        if not re.fullmatch("[0-9a-f]{64}", digest):
            raise Refusal(tr("'{digest}' is not a digest.", digest=digest))
        self._record(self.Approved, by, digest=digest)

    def seal(
        self, content: SealContent, by: Metadata, *, complete: bool = False, allow_unknown: bool = False
    ) -> str:
        """Freeze the draft with these figures, and return their digest."""
        self._require_not_past()
        if (content.inventory, content.submission) != (by["inventory"], self.name):
            raise Refusal(
                tr("The figures to seal are not those of submission {submission}.", submission=self.name)
            )
        if not content.series:
            cause = tr("Submission {submission} has no figures to seal.", submission=self.name)
            raise Refusal(cause, tr("Import them, or record their methods."))
        if not allow_unknown and (unknown := list(content.unknown_cells())):
            raise _unknown_figures(self.name, unknown)
        digest = content.digest()
        self._record(self.Sealed, by, digest=digest, complete=complete, content=content, rules=RULES)
        return digest

    def _require_potentials_free(self, potentials: dict[str, float], way_out: str | Message) -> None:
        """A seal fixes all GWPs, and an import those by which it may have been converted."""
        if self.sealed:
            cause = tr("Submission {submission} is sealed with other GWPs.", submission=self.name)
            raise Conflict(cause, tr("Correct `potentials`, or {way_out}.", way_out=way_out))
        for gas, value in self.details.potentials.items():
            if self.has_figures and potentials[gas] != value:
                raise Conflict(
                    tr(
                        "Submission {submission} has figures under a GWP of {value:g} for {gas}.",
                        submission=self.name,
                        value=value,
                        gas=gas,
                    ),
                    tr("Correct `potentials`, or withdraw its imports first."),
                )

    def _require_not_past(self) -> None:
        if self.details.past and not self.has_figures:
            raise Refusal(
                tr("Submission {submission} is past: its figures are not at hand.", submission=self.name),
                tr("Import them first."),
            )

    def _require_import(self, import_id: str) -> None:
        if import_id not in self.in_force:
            cause = tr(
                "Submission {submission} has no import {import_id}.",
                submission=self.name,
                import_id=import_id,
            )
            raise NotFound(cause, tr("`asfiled submissions` lists them."))

    def _record(self, event: type[Event], by: Metadata, **fields: object) -> None:
        if self.sealed and not self.may_follow_seal(event):
            raise Conflict(
                tr("Submission {submission} is sealed.", submission=self.name),
                tr("Open a resubmission to change it."),
            )
        if self.discarded and event is not self.Reopened:
            raise NotFound(tr("Submission {submission} has been discarded.", submission=self.name))
        self.trigger_event(event, submission=self.name, **fields, **by)


def still_in_force(submission: str, ids: list[str]) -> Conflict:
    """Return the refusal to discard a draft that has these imports or revisions."""
    return Conflict(
        tr("Submission {submission} still has {ids} in force.", submission=submission, ids=listed(ids)),
        tr("Withdraw each first, with `asfiled withdraw ID --reason TEXT`."),
    )


def _unknown_figures(submission: str, unknown: list[UnknownFigures]) -> Refusal:
    """Return the refusal to seal. It names the series in which gaps arise, not the sums that they spoil."""
    codes = {each.code for each in unknown}
    arising = [
        each
        for each in unknown
        if each.gas != GHG and each.code not in TOTALS and codes.isdisjoint(set(each.missing) - {each.code})
    ]
    gaps = []
    for code, gas, years, missing in arising or unknown:
        why = (
            tr("not reported")
            if missing in ([], [code])
            else tr("lacks {missing}", missing=join_missing(missing, 3))
        )
        gaps.append(with_remark(f"{code} {gas} {show_years(years)}", why))
    return Conflict(
        tr(
            "Submission {submission} has unknown figures: {gaps}.",
            submission=submission,
            gaps=listed(gaps, 4),
        ),
        tr(
            "Supply them or give them a key; `asfiled check {submission}` lists them all. `import "
            "--complete` declares a filing complete, and `--allow-unknown` seals it with the "
            "gaps.",
            submission=submission,
        ),
    )
