"""What requests may ask for. A name that is not known is refused, since ignoring a filter misleads."""

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, cast

from fastapi import Path
from pydantic import BaseModel, ConfigDict, Field, create_model

from asfiled.language import ENGLISH, LANGUAGES
from asfiled.projections.queries.base_options import Option, Options, public_options

PAGE_ROWS = 1_000
MOST_PAGE_ROWS = 10_000
_LEADING = ("previous", "latest", "submission", "category", "gas", "year")

Inventory = Annotated[str, Path(description="The inventory's id.", examples=["JPN"])]
Submission = Annotated[str, Path(description="A submission, as 2019 or 2019v2.", examples=["2019"])]
Code = Annotated[str, Path(description="A category's code.", examples=["4.B.1"])]
ItemId = Annotated[str, Path(description="A review item's id.", examples=["Q-482913"])]

if TYPE_CHECKING:
    Language = str
else:
    Language = Literal[LANGUAGES]
DocumentFormat = Literal["table", "md", "html", "xlsx", "docx"]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Reading(Strict):
    lang: Language = Field(ENGLISH, description="The language of headings and reasons.")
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


class DocumentFile(Reading):
    format: DocumentFormat = "docx"


def parameter_model(
    struct: type[Options],
    common: type[Reading],
    skipped: Collection[str],
    changes: Mapping[str, Mapping[str, Any]],
) -> type[Reading]:
    """Return the model of a query string: the struct's options but those `skipped`, and the `common` ones.

    `changes` gives some options another `name`, or more arguments for `Field`.
    """
    offered = [option for option in public_options(struct) if option.name not in skipped]
    leading = sorted(filter(_leads, offered), key=lambda option: _LEADING.index(option.name))
    rest = sorted((o for o in offered if not _leads(o)), key=lambda o: o.name in struct.__annotations__)
    first, last = (dict(_field(o, **changes.get(o.name, {})) for o in group) for group in (leading, rest))
    # Pydantic lists the fields of the last base first.
    bases = common, create_model("Leading", __base__=Strict, **first)
    return cast(type[Reading], create_model(struct.__name__, __base__=bases, **last))


def _leads(option: Option) -> bool:
    """Tell whether an option names the submissions or filters the cells, and so is listed first."""
    return option.name in _LEADING and (option.required if option.name in _LEADING[:3] else option.repeated)


def _field(option: Option, name: str = "", **more: Any) -> tuple[str, Any]:
    told = option.help
    default: Any = [] if option.repeated else ... if option.required else option.default
    field = Field(
        default,
        description=(told.text if told.http is None else told.http) or None,
        examples=[[told.example] if option.repeated else told.example] if told.example else None,
        **{"ge": told.minimum, **more},
    )
    return name or option.name, (list[str] if option.repeated else option.type, field)
