"""The gases, their spellings, and the sets of global warming potentials."""

import re
from collections.abc import Mapping
from functools import lru_cache
from unicodedata import normalize

from asfiled.domain.errors import Refusal, suggest
from asfiled.language import tr

GHG = "GHG"
BASKETS = ("HFCs", "PFCs", "HFCs+PFCs", "other")
"""Mixtures that exist only in CO2e."""

_MAIN = ("CO2", "CH4", "N2O", "SF6", "NF3")
_HFCS = "23 32 41 43-10mee 125 134 134a 143 143a 152 152a 161 227ea 236cb 236ea 236fa 245ca 245fa 365mfc"
_PFCS = ("CF4", "C2F6", "C3F8", "C4F10", "c-C4F8", "C5F12", "C6F14", "C10F18", "c-C3F6")
SPECIES = (*_MAIN, *(f"HFC-{name}" for name in _HFCS.split()), *_PFCS)
"""Gases that have a mass of their own."""

GASES = (*SPECIES[:3], *BASKETS[:3], *SPECIES[3:], BASKETS[3], GHG)
"""Every gas, in the order of the reporting tables."""

ELEMENTS = {"CO2": ("C", 44 / 12), "CH4": ("CH4-C", 16 / 12), "N2O": ("N2O-N", 44 / 28)}
"""For a gas: the substance in which it may be weighed instead, and the factor from that to the gas."""

GWP_SETS = ("SAR", "AR4", "AR5", "AR6")
_FURTHER_AR4 = {
    "HFC-41": 92,
    "HFC-134": 1100,
    "HFC-143": 353,
    "HFC-152": 53,
    "HFC-161": 12,
    "HFC-236cb": 1340,
    "HFC-236ea": 1370,
    "HFC-245ca": 693,
    "C10F18": 7500,
    "c-C3F6": 17340,
}
"""What filings under AR4 used, and the library lacks. The last two are lower bounds."""
_NAMED_SET = re.compile(
    rf"(?i)[ ,(\[]+(?:GWP[ -]?(?:100)?[ ,]*)?(?:IPCC )?({'|'.join(GWP_SETS)})"
    r"(?:[ ,]*GWP[ -]?(?:100|s)?)?[)\]]?$"
)
Potentials = Mapping[str, float]

gas_order = {gas: place for place, gas in enumerate(GASES)}.__getitem__


def _folded(text: str) -> str:
    return re.sub(r"[\s_-]", "", normalize("NFKC", text)).casefold()


_SPELLINGS = {_folded(gas): gas for gas in GASES} | {
    _folded(spelling): gas
    for gas, spellings in {
        "CO2": ("carbon dioxide", "二酸化炭素"),
        "CH4": ("methane", "メタン"),
        "N2O": ("nitrous oxide", "一酸化二窒素"),
        "HFCs": ("HFC",),
        "PFCs": ("PFC",),
        "HFCs+PFCs": ("Unspecified mix of HFCs and PFCs",),
        GHG: ("GHGs", "Aggregate GHGs", "Total GHG", "Total GHGs", "all gases", "All greenhouse gases"),
    }.items()
    for spelling in spellings
}


def find_gas(text: str) -> str | None:
    """Return the gas that a spelling such as `ch₄` means, if any."""
    return _SPELLINGS.get(_folded(text))


@lru_cache(maxsize=256)
def parse_gas(text: str) -> str:
    """Return the gas that a spelling means, or refuse it."""
    if gas := find_gas(text):
        return gas
    raise Refusal(tr("'{text}' is not a gas that asfiled knows.", text=text), suggest(text, GASES))


def in_co2e_only(gas: str) -> bool:
    """Tell whether figures of this gas are kept in CO2e, having no mass of their own."""
    return gas == GHG or gas in BASKETS


def basket_of(gas: str) -> str:
    """Return `HFCs` for an HFC and `PFCs` for a PFC, and any other gas as it is."""
    return "HFCs" if gas.startswith("HFC-") else "PFCs" if gas in _PFCS else gas


def groups_of(gas: str) -> tuple[str, ...]:
    """Return the names under which a gas is counted, nearest first: its own, its basket's and `GHG`."""
    return gas, basket_of(gas), GHG


def includes(group: str, gas: str) -> bool:
    """Tell whether a gas is the one named or part of it, as HFC-23 is of `HFCs` and every gas of `GHG`."""
    return group in groups_of(gas)


def unit_of(gas: str) -> str:
    """Return the unit in which figures of this gas are kept."""
    return "kt CO2e" if in_co2e_only(gas) else f"kt {gas}"


def potential(potentials: Potentials, gas: str) -> float | None:
    """Return the factor from a kept figure to CO2e, or None if the set has none for the gas."""
    return 1.0 if in_co2e_only(gas) else potentials.get(gas)


def parse_gwp_set(text: str) -> str:
    """Return the name of a GWP set, or refuse it."""
    if (name := text.strip().upper()) in GWP_SETS:
        return name
    raise Refusal(
        tr("'{text}' is not a GWP set.", text=text), tr("Choose from: {names}.", names=", ".join(GWP_SETS))
    )


def split_gwp_set(unit: str) -> tuple[str, str | None]:
    """Return `Mt CO2e` and `AR5` for `Mt CO2e (AR5)`, and None beside a unit that names no set."""
    match = _NAMED_SET.search(normalize("NFKC", unit[:200]))
    return (match.string[: match.start()], match[1].upper()) if match else (unit, None)


def potentials_of(gwp_set: str) -> dict[str, float]:
    """Look up a set's 100-year values. A submission records them, so that they never move."""
    import globalwarmingpotentials

    table = globalwarmingpotentials.data[f"{gwp_set}GWP100"]
    names = {gas: gas.replace("-", "") for gas in SPECIES}
    found = {gas: table[name] for gas, name in names.items() if name in table}
    found = (_FURTHER_AR4 if gwp_set == "AR4" else {}) | found
    return {"CO2": 1.0} | {gas: float(found[gas]) for gas in SPECIES if gas in found}


def with_declared(gwp_set: str, potentials: Potentials, declared: Potentials) -> dict[str, float]:
    """Return a submission's GWPs with those that it declares. One that contradicts its set is refused."""
    for gas, value in declared.items():
        if in_co2e_only(gas):
            raise Refusal(tr("{gas} is given in CO2e, and has no GWP.", gas=gas), tr("Name a single gas."))
        if (own := potentials_of(gwp_set).get(gas, value)) != value:
            raise Refusal(
                tr("{set} gives {gas} a GWP of {value:g}.", set=gwp_set, gas=gas, value=own),
                tr("`potentials` is only for gases that the set lacks."),
            )
    return {**potentials, **declared}
