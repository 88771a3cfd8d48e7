"""The rows of each query, as OpenAPI describes them. They are the columns of the command line's CSV."""

from typing import Annotated, Literal

from pydantic import Field

from asfiled.api.parameters import Strict

Basis = Literal["reported", "computed", "reconstructed", "unknown"]
InventoryId = Annotated[str, Field(examples=["EXAMPLE"])]
SubmissionId = Annotated[str, Field(examples=["2021"])]
Code = Annotated[str, Field(examples=["1.A.1"])]
Gas = Annotated[str, Field(examples=["CO2"])]
Year = Annotated[int, Field(examples=[1990])]
Unit = Annotated[str, Field(examples=["kt CO2e"])]
Keys = Annotated[str | None, Field(description="Notation keys, where there is no number.", examples=[None])]
Figure = Annotated[float | str | None, Field(description="A number, or notation keys.", examples=[120.5])]
Share = Annotated[float | None, Field(description="In %.", examples=[24.5])]
Reason = Annotated[str | None, Field(examples=["Fuel use follows the new survey."])]


class InventoryRow(Strict):
    inventory: InventoryId
    name: str | None
    partial: bool
    submissions: int
    categories: int
    revisions: int


class SubmissionRow(Strict):
    inventory: InventoryId
    submission: SubmissionId
    state: Literal["draft", "sealed", "past"]
    gwp: str = Field(examples=["AR4"])
    years: str = Field(examples=["1990-2019"])
    revisions: int
    imports: str | None
    approved_by: str | None
    approved_at: str | None
    sealed_by: str | None
    sealed_at: str | None
    digest: str | None


class CategoryRow(Strict):
    inventory: InventoryId
    category: Code
    name: str | None
    parent: str | None
    memo: bool | str = Field(description="True, or the gases that count in no sum.")
    lulucf: bool
    partial: bool
    other_codes: str | None


class ResultRow(Strict):
    submission: SubmissionId
    category: Code
    gas: Gas | None
    year: Year
    value: float | None = Field(examples=[120.5])
    key: Keys
    unit: Unit
    basis: Basis | None
    missing: str | None = Field(description="The inputs or categories for lack of which it is unknown.")
    labels: str | None = Field(None, description="With `quantity`: as `crop=potato;soil=peat`.")
    uncertainty: float | None = Field(None, description="With `uncertainty` or `monte_carlo`: ± %.")


class RecalculationRow(Strict):
    category: Code
    gas: Gas
    year: Year
    previous: Figure
    latest: Figure
    difference: float | None
    percent: float | None
    impact_without_lulucf: float | None
    impact_with_lulucf: float | None
    unit: Unit
    status: Literal["unchanged", "recalculated", "added", "removed", "key-changed", "new-year", "unknown"]
    previous_basis: Basis | None
    latest_basis: Basis | None
    unexplained: float | None
    explanation: Reason


class ExplanationRow(Strict):
    category: Code
    gas: Gas
    year: Year
    cause: str = Field(description="Revision ids joined by `+`, or `gwp`, or `unexplained`.")
    how: Literal["computed", "stated"] | None
    kind: str | None = Field(examples=["activity-data"])
    effect: float | None
    unit: Unit
    late: bool
    reason: Reason


class SeriesRow(Strict):
    category: Code
    gas: Gas
    year: Year
    submission: SubmissionId
    value: float | None
    key: Keys
    unit: Unit
    basis: Basis | None
    difference: float | None
    explanation: Reason


class HistoryRow(Strict):
    id: str = Field(examples=["fuel-survey-2021"])
    submission: SubmissionId
    category: Code
    kind: str = Field(examples=["activity-data"])
    reason: Reason
    author: str
    recorded_at: str
    late: bool
    withdrawn: bool


class VerificationRow(Strict):
    check: str = Field(examples=["seal"])
    result: str = Field(description="`failed` if the store is not as it should be.", examples=["ok"])
    message: str
    inventory: str | None
    submission: str | None
    digest: str | None


class TraceRow(Strict):
    node: int = Field(examples=[2])
    parent: int | None = Field(description="The node that this one enters.", examples=[1])
    depth: int
    kind: str = Field(examples=["input"])
    category: Code | None
    name: str | None = Field(examples=["fuel_use"])
    title: str | None
    labels: str | None
    year: Year | None
    value: float | None
    key: Keys
    unit: str | None = Field(examples=["TJ"])
    basis: Basis | None
    missing: str | None
    formula: str | None
    same_as: int | None = Field(description="The node under which this one is spelt out.")
    revision: str | None
    late: bool | None
    reason: Reason
    source: str | None
    file: str | None = Field(description="Of a reported figure, like `sha256` and `cell`.")
    sha256: str | None
    cell: str | None
    note: str | None


class CheckRow(Strict):
    rule: str = Field(examples=["unexplained-recalculation"])
    severity: Literal["error", "warning"]
    category: Code | None
    gas: Gas | None
    year: Year | None
    message: str


class KeyCategoryRow(Strict):
    category: Code
    gas: Gas
    remainder: bool
    base_year: Year | None
    year: Year
    base_value: float | None
    value: float | None
    unit: Unit
    key_category: bool | None
    key_by_level: bool | None
    key_by_trend: bool | None
    criteria: str | None = Field(examples=["level_with_lulucf,trend_with_lulucf"])
    change: str | None = Field(description="Whether it entered or left since the preceding submission.")
    method_revised: bool
    revisions: str | None
    level_with_lulucf: Share
    level_without_lulucf: Share
    base_level_with_lulucf: Share
    base_level_without_lulucf: Share
    trend_with_lulucf: Share
    trend_without_lulucf: Share
    cumulative_level_with_lulucf: Share
    cumulative_level_without_lulucf: Share
    cumulative_base_level_with_lulucf: Share
    cumulative_base_level_without_lulucf: Share
    cumulative_trend_with_lulucf: Share
    cumulative_trend_without_lulucf: Share
