"""The `uncertainty` column of the `results` query."""

from dataclasses import replace

from asfiled.projections.queries.answer import Answer
from asfiled.projections.uncertainty.propagation import add_uncertainty


def with_uncertainty(answer: Answer, *, draws: int | None, seed: int) -> Answer:
    """Add the column `uncertainty` to `results` or `quantity`. With `draws` it comes from a simulation."""
    assert answer.view
    rows, asked = [{**row, "uncertainty": None} for row in answer.rows], answer.asked
    notes = add_uncertainty(
        answer.view,
        asked["submission"],
        rows,
        quantity=asked.get("quantity"),
        co2e=asked.get("co2e", False),
        draws=draws,
        seed=seed,
    )
    asked = asked | {"uncertainty": True, "monte_carlo": draws, "seed": seed}
    columns = (*answer.columns, "uncertainty")
    return replace(answer, columns=columns, rows=rows, asked=asked, notes=[*answer.notes, *notes])
