"""What each query can be asked. The command line and the HTTP API take their parameters from here."""

from typing import Annotated, Literal

from asfiled.domain.errors import Refusal, suggest
from asfiled.domain.review_items import ItemStatus, ItemType
from asfiled.language import tr
from asfiled.projections.queries.base_options import FileOptions, Help, ListingOptions, Options, Repeated

_SUBMISSION = "A submission, as 2019 or 2019v2."
_HTTP_YEARS = "A year, or years as 1990-1995."

Submission = Annotated[str, Help(_SUBMISSION, "S", "2019")]
SubmissionArgument = Annotated[str, Help(_SUBMISSION, "SUBMISSION", "2019", argument=True)]
Previous = Annotated[str, Help("The earlier submission.", "PREVIOUS", "2020", argument=True)]
Latest = Annotated[str, Help("The later submission.", "LATEST", "2021", argument=True)]
Category = Annotated[str, Help("A category's code, as 4.B.1.", "CATEGORY", "4.B.1", argument=True)]
Categories = Annotated[
    Repeated,
    Help(
        "That category; 4.B.* adds those beneath. Repeatable.",
        "CODE",
        "4.B.1",
        http="`4.B.*` adds those beneath.",
    ),
]
Gases = Annotated[
    Repeated,
    Help("That gas; GHG is all gases in CO2e. Repeatable.", "GAS", "CO2", http="`GHG` is all gases in CO2e."),
]
Years = Annotated[
    Repeated, Help("That year, or years as 1990-1995. Repeatable.", "YEAR", "1990", http=_HTTP_YEARS)
]
Co2e = Annotated[bool, Help("In kt CO2e, with each submission's own GWPs.")]
Gwp = Annotated[
    Literal["latest", "as-filed"],
    Help("Both sides in the latest GWPs, or each in its own.", http="Whose GWPs each side is in."),
]
Unexplained = Annotated[bool, Help("Only what no revision accounts for.")]
Significant = Annotated[
    bool,
    Help(
        "Only changes of 500 kt CO2e, or 0.05 % of the total without LULUCF.",
        http="Only changes of 500 kt CO2e, or 0.05 % of the total.",
    ),
]
Split = Annotated[
    Literal["plain", "shapley"],
    Help(
        "Shares in recorded order, or averaged over all orders.",
        http="In recorded order, or over all orders.",
    ),
]

Cause = Annotated[
    str | None, Help("Only the figures that this revision, or gwp, changed.", "ID", "4.B.1-2021-compost")
]
Undivided = Annotated[bool, Help("Also GHG where a category has no other gas.")]


class InventoriesOptions(ListingOptions, frozen=True, kw_only=True):
    query = "inventories"


class SubmissionsOptions(ListingOptions, frozen=True, kw_only=True):
    query = "submissions"


class CategoriesOptions(ListingOptions, frozen=True, kw_only=True):
    query = "categories"

    submission: Annotated[str | None, Help("The tree in this submission, not the newest.", "S")] = None
    category: Categories = ()


class ResultsOptions(Options, frozen=True, kw_only=True):
    query = "results"
    reads_later_submissions = False

    submission: Submission
    category: Categories = ()
    gas: Gases = ()
    year: Years = ()
    co2e: Co2e = False
    quantity: Annotated[str | None, Help("An input or formula, in its own unit.", "NAME")] = None
    uncertainty: Annotated[bool, Help("Add ± %, by error propagation.")] = False
    monte_carlo: Annotated[
        int | None, Help("Add ± %, from N random draws.", "N", http="Add ± %, from this many random draws.")
    ] = None
    seed: Annotated[int, Help("The seed of those draws.")] = 0

    @property
    def is_heavy(self) -> bool:
        return bool(self.monte_carlo)


class LinesOptions(Options, frozen=True, kw_only=True):
    query = "lines"
    reads_later_submissions = False

    submission: Submission
    category: Categories = ()
    gas: Gases = ()
    year: Years = ()


class ComparisonOptions(Options, frozen=True, kw_only=True):
    """What `recalc` and `explain` share. Each offers its users only some of the fields with no `Help`."""

    reads_later_submissions = False

    previous: Previous
    latest: Latest
    category: Categories = ()
    gas: Gases = ()
    year: Years = ()
    all: bool = False
    cause: str | None = None
    undivided: bool = False
    split: Literal["plain", "shapley"] = "plain"
    gwp: Gwp = "latest"
    mass: Annotated[bool, Help("In kt of the gas, not CO2e.")] = False
    unexplained: Unexplained = False
    significant: Significant = False
    sort: Annotated[
        Literal["category", "impact"] | None,
        Help(
            "By category, as CSV and JSON are by default; or the largest first, as the other formats are.",
            http="By category, or the largest first.",
        ),
    ] = None


class RecalcOptions(ComparisonOptions, frozen=True, kw_only=True):
    query = "recalc"

    all: Annotated[bool, Help("Also unchanged, unknown and new-year rows.")] = False
    split: Split = "plain"
    cause: Cause = None
    undivided: Undivided = False


class ExplainOptions(ComparisonOptions, frozen=True, kw_only=True):
    query = "explain"

    split: Split = "plain"
    cause: Cause = None
    undivided: Undivided = False


class DiagnoseOptions(ComparisonOptions, frozen=True, kw_only=True):
    query = "diagnose"

    gwp: Literal["latest"] = "latest"


class SeriesOptions(Options, frozen=True, kw_only=True):
    query = "series"

    category: Category
    gas: Gases = ()
    year: Years = ()
    co2e: Co2e = False


class HistoryOptions(Options, frozen=True, kw_only=True):
    query = "history"

    category: Category
    gas: Gases = ()
    year: Years = ()


class TraceOptions(Options, frozen=True, kw_only=True):
    query = "trace"

    category: Category
    submission: Submission
    gas: Annotated[str, Help("The gas; GHG is all gases in CO2e.", "GAS", "CO2", http="")]
    year: Annotated[str, Help("The figure's year.", "YEAR", "1990", http="")]
    limit: Annotated[
        int | None,
        Help(
            "Show up to N figures, formulas and inputs, not 200.",
            "N",
            http="The command line's `--limit`: cut the tree after so many.",
        ),
    ] = None


class CheckOptions(Options, frozen=True, kw_only=True):
    query = "check"

    submission: SubmissionArgument
    rule: Annotated[str | None, Help("Only this rule's findings.", "RULE", "series-break")] = None
    category: Categories = ()
    gas: Gases = ()
    year: Years = ()


class WorksheetOptions(FileOptions, frozen=True, kw_only=True):
    query = "worksheet"

    submission: SubmissionArgument
    category: Categories = ()
    gas: Gases = ()
    by: Annotated[
        Literal["owner", "sector"] | None, Help("A worksheet for each owner, or for each sector.")
    ] = None
    owner: Annotated[str | None, Help("Only this owner's findings, or this sector's.", "NAME")] = None


class ProgressOptions(Options, frozen=True, kw_only=True):
    query = "progress"

    submission: SubmissionArgument
    by: Annotated[Literal["owner", "sector"], Help("A row for each owner, or for each sector.")] = "owner"


class KeyCategoriesOptions(Options, frozen=True, kw_only=True):
    query = "key-categories"

    submission: SubmissionArgument
    depth: Annotated[
        int | None,
        Help(
            "1 is sectors; by default 3, as 1.A.1, or 2 with --threshold.",
            "N",
            http="1 is sectors; by default 3, or 2 with `threshold`.",
        ),
    ] = None
    base_year: Annotated[str | None, Help("By default the first year.", "YEAR")] = None
    year: Annotated[Repeated, Help("By default the last year.", "YEAR", "1990", http=_HTTP_YEARS)] = ()
    threshold: Annotated[
        float | None,
        Help(
            "No ranking: key if over this many kt CO2e, or if the method was revised.",
            "KT",
            http="No ranking: key if over this many kt CO2e.",
        ),
    ] = None
    level: Annotated[
        Literal["table7"] | None, Help("The rows of the CRT's Table 7, by fuel where there are lines.")
    ] = None
    share: Annotated[float, Help("The per cent that the key categories reach together.", "PERCENT")] = 95
    category: Categories = ()
    gas: Gases = ()


class UncertaintyOptions(Options, frozen=True, kw_only=True):
    query = "uncertainty"

    submission: SubmissionArgument
    base_year: Annotated[str | None, Help("Where the trend starts; by default the first year.", "YEAR")] = (
        None
    )
    year: Annotated[Repeated, Help("By default the last year.", "YEAR", "1990", http="One year.")] = ()
    without_lulucf: Annotated[bool, Help("Give the rows of the total without LULUCF.")] = False
    category: Categories = ()
    gas: Gases = ()


class ReviewListOptions(Options, frozen=True, kw_only=True):
    query = "review-list"

    type: Annotated[ItemType | None, Help("Only items of this type.")] = None
    status: Annotated[ItemStatus | None, Help("Only items with this status.")] = None
    submission: Annotated[str | None, Help("Only items on this submission.", "S")] = None
    owner: Annotated[str | None, Help("Only this owner's items.", "NAME")] = None
    category: Categories = ()
    gas: Gases = ()
    year: Years = ()


class ReviewShowOptions(Options, frozen=True, kw_only=True):
    query = "review-show"

    id: Annotated[str, Help("The item's id, as Q-482913.", "ID", argument=True)]


class ReportOptions(FileOptions, frozen=True, kw_only=True):
    query = "report"

    previous: Previous
    latest: Latest
    category: Categories = ()
    gas: Gases = ()
    year: Years = ()
    base_year: Annotated[int | None, Help("Where the trend starts; by default 1990.", "YEAR")] = None
    depth: Annotated[int, Help("List categories so deep: 2 is 1.A, 3 is 1.A.1.", "N", minimum=1)] = 3
    gwp: Gwp = "latest"
    split: Split = "plain"
    chapter: Annotated[int, Help("The chapter's number.", "N", minimum=1)] = 10
    threshold: Annotated[
        float | None, Help("Smaller changes, in kt CO2e, go to the annex.", "KT", minimum=0)
    ] = None
    mass: Annotated[bool, Help("The tables by category in kt of the gas, not CO2e.")] = False
    unexplained: Unexplained = False
    significant: Significant = False
    cause: Cause = None


class SheetOptions(FileOptions, frozen=True, kw_only=True):
    query = "sheet"

    category: Category
    submission: Submission
    gas: Gases = ()
    year: Years = ()


class ExportOptions(FileOptions, frozen=True, kw_only=True):
    query = "export"

    submission: Submission
    layout: Annotated[
        Literal["primap2"],
        Help("PRIMAP2's interchange format: a CSV and a YAML.", http="PRIMAP2's interchange format."),
    ] = "primap2"
    category: Categories = ()
    gas: Gases = ()
    year: Years = ()

    def __post_init__(self) -> None:
        if self.layout != "primap2":
            raise Refusal(
                tr("'{layout}' is not a layout that asfiled exports.", layout=self.layout),
                suggest(self.layout, ["primap2"]),
            )
