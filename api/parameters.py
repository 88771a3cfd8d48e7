"""What requests may ask for. A name that is not known is refused, since ignoring a filter misleads."""

from typing import Annotated, Literal

from fastapi import Path
from pydantic import BaseModel, ConfigDict, Field

from asfiled.projections.queries.answer import Selection

PAGE_ROWS = 1_000
MOST_PAGE_ROWS = 10_000

Inventory = Annotated[str, Path(description="The inventory's id.", examples=["JPN"])]
Submission = Annotated[str, Path(description="A submission, as 2019 or 2019v2.", examples=["2019"])]
Code = Annotated[str, Path(description="A category's code.", examples=["4.B.1"])]

DocumentFormat = Literal["table", "md", "html", "xlsx", "docx"]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Reading(Strict):
    lang: Literal["en", "ja"] = Field("en", description="The language of headings and reasons.")
    known_at: str | None = Field(None, description="Answer as the ledger stood then, as 2021-04-15.")


class Paging(Strict):
    format: Literal["csv", "json", DocumentFormat] | None = Field(
        None, description="Give the whole answer as a file, in place of a page of rows."
    )
    limit: int = Field(PAGE_ROWS, ge=1, le=MOST_PAGE_ROWS, description="How many rows a page has.")
    cursor: str | None = Field(
        None, pattern=r"^[0-9]{1,9}(\.[0-9a-f]{8})?$", description="From `next`, or the rows to skip."
    )


class Listing(Paging, Reading):
    pass


class CellFilter(Strict):
    gas: list[str] = Field([], description="`GHG` is all gases in CO2e.", examples=[["CO2"]])
    year: list[str] = Field([], description="A year, or years as 1990-1995.", examples=[["1990"]])

    def selection(self) -> Selection:
        return Selection.of(None, self.gas, self.year)


class CategoryFilter(Strict):
    category: list[str] = Field([], description="`4.B.*` adds those beneath.", examples=[["4.B.1"]])

    def selection(self) -> Selection:
        return Selection.of(self.category)


class Filter(CellFilter, CategoryFilter):
    def selection(self) -> Selection:
        return Selection.of(self.category, self.gas, self.year)


class Pair(Strict):
    previous: str = Field(description="The earlier submission.", examples=["2020"])
    latest: str = Field(description="The later submission.", examples=["2021"])


class InSubmission(Strict):
    submission: str = Field(description="A submission, as 2019 or 2019v2.", examples=["2019"])
