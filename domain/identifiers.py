"""Submission ids, category codes and years: their forms and their order."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from unicodedata import normalize

from asfiled.domain.errors import Refusal
from asfiled.domain.limits import FIRST_YEAR, LAST_YEAR
from asfiled.language import Message, tr

WITH_LULUCF = "total-with-lulucf"
WITHOUT_LULUCF = "total-without-lulucf"
TOTALS = (WITH_LULUCF, WITHOUT_LULUCF)

_ROMAN = {numeral: n for n, numeral in enumerate(["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"])}


def parse_submission(text: object) -> str:
    """Return a submission id such as `2019` or `2019v2`, or refuse it."""
    name = normalize("NFKC", str(text)).strip().lower()
    if re.fullmatch(r"(19|20|21)[0-9]{2}(v[1-9][0-9]{0,2})?", name):
        return name
    raise Refusal(
        tr("'{text}' is not a submission id.", text=text),
        tr("Give its year, as 2019, or a version, as 2019v2."),
    )


@cache
def submission_order(submission: str) -> tuple[int, int]:
    """Return the year and version by which submissions are ordered."""
    year, _, version = submission.partition("v")
    return int(year), int(version or 0)


def parse_code(text: object) -> str:
    """Return a category code, without the dot that may end it, or refuse it."""
    code = normalize("NFKC", str(text)).strip().removesuffix(".")
    if len(code) <= 200 and re.fullmatch(r"\w[\w()-]*(\.[\w()-]+)*", code):
        return code
    raise Refusal(
        tr("'{text}' is not a category code.", text=text),
        tr("Use letters, digits and hyphens between dots, as 4.B.1."),
    )


_NOT_AN_ID = {
    "an inventory": Message("'{text}' cannot be the id of an inventory."),
    "a revision": Message("'{text}' cannot be the id of a revision."),
    "a finding": Message("'{text}' cannot be the id of a finding."),
}


def parse_id(text: object, of: str) -> str:
    """Return the id of an inventory or a revision, or refuse it."""
    name = str(text).strip()
    if len(name) <= 120 and re.fullmatch(r"\w[\w.:-]*", name) and name not in ("unexplained", "gwp"):
        return name
    raise Refusal(
        _NOT_AN_ID[of].format(text=text),
        tr("Use letters, digits, dots and hyphens, with no spaces; 'unexplained' and 'gwp' are taken."),
    )


def prefixes(code: str) -> Iterator[str]:
    """Yield the codes above a code, longest first: `4.B`, then `4`, for `4.B.1`."""
    while "." in code:
        code = code.rpartition(".")[0]
        yield code


def code_order(code: str) -> tuple[tuple[int, int, str], ...]:
    """Order codes as the reporting tables do: 2.B.9 before 2.B.10, and iv before v."""
    return tuple(
        (0, int(part), "")
        if part.isdecimal()
        else (0, _ROMAN[part], "")
        if part in _ROMAN and depth > 3
        else (1, 0, part)
        for depth, part in enumerate(code.split("."))
    )


def parse_years(text: object) -> tuple[int, ...]:
    """Return the years that `1990`, `1990-2019` or `1990, 2005-2007` means, or refuse it."""
    years: set[int] = set()
    for part in re.split("[,;、]", re.sub("年度?", "", normalize("NFKC", str(text)))):
        match = re.fullmatch(r"\s*([0-9]{4})\s*(?:(?:[-–—−ー~〜]|\.\.)\s*([0-9]{4})\s*)?", part)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not FIRST_YEAR <= first <= last <= LAST_YEAR:
            raise Refusal(
                tr("'{part}' is not a year or a range of years.", part=part.strip()),
                tr(
                    "Write it as 1990 or 1990-2019, between {first_year} and {last_year}.",
                    first_year=FIRST_YEAR,
                    last_year=LAST_YEAR,
                ),
            )
        years.update(range(first, last + 1))
    return tuple(sorted(years))


def show_years(years: Iterable[int]) -> str:
    """Write years as `parse_years` reads them, with runs as ranges."""
    runs: list[list[int]] = []
    for year in sorted(set(years)):
        if runs and runs[-1][1] == year - 1:
            runs[-1][1] = year
        else:
            runs.append([year, year])
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs)
