"""Parties' names as the UNFCCC's files write them, and their ISO codes."""

import re
from functools import lru_cache
from unicodedata import combining, normalize

_UNIONS = {"EUA": "European Union", "EUC": "European Union (KP)"}
"""The UNFCCC's codes for the EU under the Convention, and with Iceland under the Kyoto Protocol."""

_OTHER_NAMES = {
    "EUA": "EU; European Union; European Union (Convention); European Community; EU27; EU27_2020; EU-27",
    "EUC": "European Union (KP)",
    "BOL": "Bolivia",
    "COD": "Democratic Republic of the Congo",
    "CPV": "Cape Verde",
    "CZE": "Czech Republic",
    "GBR": "United Kingdom; UK",
    "GRC": "EL",
    "IRN": "Iran",
    "JPN": "日本",
    "KOR": "South Korea",
    "MDA": "Moldova",
    "MKD": "The former Yugoslav Republic of Macedonia; Republic of North Macedonia",
    "NLD": "Netherlands; Netherlands (Kingdom of the)",
    "PSE": "State of Palestine",
    "RUS": "Russia",
    "SWZ": "Swaziland",
    "TUR": "Turkey",
    "TZA": "Tanzania",
    "USA": "United States",
    "VEN": "Venezuela",
    "VNM": "Vietnam",
}


def _words(name: str) -> frozenset[str]:
    """ISO writes `Korea, Republic of` where the UNFCCC writes `Republic of Korea`."""
    bare = "".join(letter for letter in normalize("NFKD", name.casefold()) if not combining(letter))
    return frozenset(re.findall(r"\w+", bare)) - {"the"}


@lru_cache(maxsize=1)
def _codes() -> dict[frozenset[str], str]:
    from iso3166 import countries

    names = [(name, each.alpha3) for each in countries for name in (each.name, each.alpha2, each.alpha3)]
    names += [(name, code) for code, others in _OTHER_NAMES.items() for name in (code, *others.split(";"))]
    return {_words(name): code for name, code in names}


def party_code(name: str) -> str | None:
    """Return the three-letter code of a Party's name or code; None for a group such as Annex I."""
    return _codes().get(_words(name)) if name else None


def party_name(name: str) -> str:
    """Return a Party's name for people to read, given its code or its name in capitals."""
    from iso3166 import countries

    code = party_code(name) if name.isupper() else None
    return (_UNIONS.get(code) or countries.get(code).name) if code else " ".join(name.split())


def party_of_inventory(inventory: str) -> str | None:
    """Return the Party with whose code or name an inventory's id begins, as FRA for `FRA-IPCC2006`."""
    prefix = re.match(r"([A-Za-z]{3})[-_.:]", inventory)
    return party_code(inventory) or (party_code(prefix[1]) if prefix else None)
