"""Which years stand across a table that cannot hold them all."""

from collections.abc import Collection, Iterable

from asfiled.domain.identifiers import show_years
from asfiled.formats.document import Figure, PageSize
from asfiled.language import tr

_REFERENCE_YEAR = 2005
_COLUMN = 11
_FEWEST = 3


def years_that_fit(size: PageSize, beside: int) -> int | None:
    """Return how many years fit beside so many characters of other columns; None if all do."""
    return None if size.width is None else max((size.width - beside) // _COLUMN, _FEWEST)


def choose_years(years: Iterable[int], most: int | None, wanted: Collection[int] = ()) -> list[int]:
    """Return the first, the newest and 2005; then those `wanted`; then round years, spread evenly."""
    every = sorted(set(years))
    if most is None or len(every) <= most:
        return every
    chosen = {every[0], every[-1]} | ({_REFERENCE_YEAR} & {*every})

    def merit(year: int) -> tuple[bool, bool, int, bool, int]:
        gap = min(abs(year - other) for other in chosen)
        return year in wanted, year % 5 == 0 and gap > 2, gap, year % 10 == 0, year

    while len(chosen) < most:
        chosen.add(max((year for year in every if year not in chosen), key=merit))
    return sorted(chosen)


def in_year(year: int) -> Figure:
    """Name the year that a column holds for one series."""
    return Figure(year, tr("in {year}", year=year), tr('"in "0'))


def span(years: Collection[int]) -> str:
    """Name years as ranges, or count them where that would be long."""
    if (text := show_years(years)).count(",") < 3:
        return text
    first, last, count = min(years), max(years), len(years)
    return tr("{count} years of {first}-{last}", count=count, first=first, last=last)


def other_years(every: Collection[int], shown: Collection[int]) -> str:
    """Say how to see the years that a table does not show, if there are any."""
    if set(every) <= set(shown):
        return ""
    option = f"--year {min(every)}-{max(every)}"
    return tr("The other years: {option} shows them all, and so does --format xlsx.", option=option)
