"""What the options of all queries have in common, and how an option is described to users."""

from collections.abc import Iterable
from functools import cache, cached_property
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self, get_args, get_origin

from msgspec import NODEFAULT, Struct, structs

from asfiled.domain.errors import Refusal
from asfiled.language import tr
from asfiled.projections.selection import Selection

Repeated = tuple[str, ...]
"""The type of an option that may be given several times."""


class Help(NamedTuple):
    """How an option is shown to users. A field that has no `Help` is not offered to them."""

    text: str
    metavar: str | None = None
    example: str | None = None
    argument: bool = False
    """True if the command line takes it by position."""
    minimum: int | None = None
    http: str | None = None
    """OpenAPI's wording, where the command line's would not suit."""


class Option(NamedTuple):
    """A field of an options struct that users can set."""

    name: str
    type: Any
    default: Any
    help: Help

    @property
    def required(self) -> bool:
        return self.default is NODEFAULT

    @property
    def repeated(self) -> bool:
        return bool(self.type == Repeated)

    @property
    def choices(self) -> tuple[str, ...]:
        kinds = (self.type, *get_args(self.type))
        return next((get_args(kind) for kind in kinds if get_origin(kind) is Literal), ())


class Options(Struct, frozen=True, kw_only=True, dict=True):
    """The options of one query. Submissions and categories are as users give them, not yet looked up."""

    query: ClassVar[str]
    """The command's name. The query's module, and its layout's, are named after it."""
    reads_later_submissions: ClassVar[bool] = True
    """False if nothing recorded for a submission after those named can change the answer."""

    lang: str = "en"

    @classmethod
    def of(cls, **given: Any) -> Self:
        """Make the options from what a user gave: for a repeated option one value, several, or None."""
        for name in (option.name for option in public_options(cls) if option.repeated):
            value = given.get(name)
            several = isinstance(value, Iterable) and not isinstance(value, str)
            given[name] = tuple(value) if several else () if value is None else (value,)  # type: ignore[arg-type]
        for option in (option for option in public_options(cls) if option.choices):
            if isinstance(word := given.get(option.name), str) and word.lower() in option.choices:
                given[option.name] = word.lower()
        return cls(**given)

    def __post_init__(self) -> None:
        for option in public_options(type(self)):
            given = getattr(self, option.name)
            if given != option.default and option.choices and given not in option.choices:
                remedy = tr("Choose {choices}.", choices=tr(" or ").join(option.choices))
                raise Refusal(
                    tr("'{given}' is not a choice for {option}.", given=given, option=option.name), remedy
                )

    @cached_property
    def selection(self) -> Selection:
        """The cells that `category`, `gas` and `year` choose."""
        chosen = Selection.of(*(getattr(self, name, None) for name in ("category", "gas", "year")))
        return structs.replace(chosen, undivided=getattr(self, "undivided", False))

    @property
    def named_submissions(self) -> list[str]:
        named = (getattr(self, name, None) for name in ("submission", "previous", "latest"))
        return [submission for submission in named if submission is not None]

    @property
    def named_categories(self) -> tuple[str, ...]:
        return Selection.of(getattr(self, "category", None)).categories

    @property
    def is_heavy(self) -> bool:
        """True if the answer takes so much memory that a server works out one at a time."""
        return False


class ListingOptions(Options, frozen=True, kw_only=True):
    """The options of a query that is given every inventory, unless they name a submission or a category."""


class FileOptions(Options, frozen=True, kw_only=True):
    """The options of a query whose answer is a document or a file, and not rows."""

    @property
    def is_heavy(self) -> bool:
        return True


@cache
def public_options(struct: type[Options]) -> list[Option]:
    """Return the fields that users can set, in the order of `--help`."""
    return [
        Option(field.name, get_args(field.type)[0], field.default, get_args(field.type)[1])
        for field in structs.fields(struct)
        if get_origin(field.type) is Annotated
    ]
