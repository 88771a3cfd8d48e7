"""Parties' names as the UNFCCC's files write them, and their ISO codes."""

import re

_FORMER_NAMES = {
    "czech republic": "CZE",
    "turkey": "TUR",
    "netherlands (kingdom of the)": "NLD",
    "united kingdom": "GBR",
    "united states": "USA",
}


def _words(name: str) -> frozenset[str]:
    """ISO writes `Korea, Republic of` where the UNFCCC writes `Republic of Korea`."""
    return frozenset(re.findall(r"\w+", name.casefold())) - {"the"}


def party_code(name: str) -> str | None:
    """Return the three-letter ISO code of a Party's name or code; None for a group such as Annex I."""
    from iso3166 import countries

    name = " ".join(name.split())
    if code := _FORMER_NAMES.get(name.casefold()):
        return code
    if name and (country := countries.get(name, None)):
        return country.alpha3
    words = _words(name)
    return next((country.alpha3 for country in countries if _words(country.name) == words), None)


def party_name(name: str) -> str:
    """Return a Party's name for people to read, given its code or its name in capitals."""
    from iso3166 import countries

    code = party_code(name) if name.isupper() else None
    return countries.get(code).name if code else " ".join(name.split())
