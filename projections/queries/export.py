"""The `export` query: a submission's figures, `GHG` among them, for other tools."""

from dataclasses import dataclass

from asfiled.domain.gases import GASES
from asfiled.language import Message
from asfiled.projections.queries import results
from asfiled.projections.queries.answer import InventoryAnswer
from asfiled.projections.queries.options import ExportOptions, ResultsOptions
from asfiled.projections.state.records import SubmissionRecord
from asfiled.projections.view import InventoryView


@dataclass(eq=False, kw_only=True)
class ExportAnswer(InventoryAnswer[ExportOptions, results.ResultRow]):
    submission: SubmissionRecord


def run(view: InventoryView, options: ExportOptions) -> ExportAnswer:
    """Return the rows of `results`.

    The layout cannot mark a figure as reconstructed, so those are left out unless the submission is `past`.
    """
    record = view.state.submission(options.submission)
    answer = results.run(
        view,
        ResultsOptions(
            submission=record.id, category=options.category, gas=options.gas or GASES, year=options.year
        ),
    )
    rows = [row for row in answer.rows if row["basis"] != "reconstructed" or record.state == "past"]
    blank, rebuilt = sum(row["value"] is None for row in rows), len(answer.rows) - len(rows)
    notes = [*answer.notes]
    if blank:
        notes.append(
            Message(
                "The layout has no notation keys or unknowns. Such cells are blank, which is not zero: "
                "{count:,}.",
                count=blank,
            )
        )
    if rebuilt:
        notes.append(
            Message(
                "Reconstructed figures are no part of the filing, and are left out: {count:,}.", count=rebuilt
            )
        )
    return ExportAnswer(
        "export", answer.columns, rows, notes=notes, options=options, labels=answer.labels, submission=record
    )
