"""The numberings of categories other than the CRF's, in which the same code means something else."""

import re
from collections.abc import Mapping
from unicodedata import normalize

from asfiled.domain.errors import Refusal
from asfiled.language import tr

IPCC1996, IPCC2006 = "IPCC1996", "IPCC2006"

LULUCF = {IPCC1996: ("5", "M.LULUCF"), IPCC2006: ("3.B", "3.D", "M.LULUCF")}
"""The codes that are LULUCF, with all that lies beneath them. In the CRF that is sector 4."""

BUNKERS = ("1.A.3.a.i", "1.A.3.d.i", "1.A.5.c")
"""The IPCC's trees hold these, though no national total does."""

_WASTE = (
    r"(total )?(waste|solid waste|wastewater|waste water|biological treatment|incineration|landfill)"
    r"|(固形)?廃棄物|排水"
)
_LAND = (
    r"(total )?(land use|lulucf|lucf|land$|forest|cropland|grassland|wetland|settlement|other land"
    r"|changes in forest|abandonment of)|土地|森林|農地|草地|湿地|開発地"
)
_FARMING = r"(total )?(agriculture$|enteric|manure|rice|agricultural soils)|農業$|消化管|家畜排|稲作"
_SIGNS: list[tuple[str | None, str, str]] = [
    (None, r"5(\.[A-D])?", _WASTE),
    (None, r"4(\.[A-F])?", _LAND),
    (None, r"3\.[BCD]", _FARMING),
    (IPCC2006, r"4(\.[A-D](\.[0-9])?)?", _WASTE),
    (IPCC2006, r"3\.B(\.[1-6](\.[ab])?)?", _LAND),
    (IPCC2006, r"3", r"afolu|agriculture forestry"),
    (IPCC2006, r"3\.A\.2", r"manure management$"),
    (IPCC2006, r"3\.D\.1", r"harvested wood|伐採木材"),
    (IPCC1996, r"6(\.[A-C])?", _WASTE),
    (IPCC1996, r"5(\.[A-F](\.[12])?)?", _LAND),
    (IPCC1996, r"4(\.[A-D])?", _FARMING),
    (IPCC1996, r"3", r"solvent|溶剤"),
    (IPCC1996, r"total-.*", r".* lulucf lucf"),
]
"""A scheme (None for the CRF), some codes, and how their names begin in that scheme alone."""


def scheme_shown(names: Mapping[str, str]) -> str | None:
    """Return the scheme that categories' names show, by their codes; None for the CRF or for no sign."""
    shown: dict[str | None, str] = {}
    for code, name in names.items():
        if name and code.startswith(("3", "4", "5", "6", "total-")):
            words = " ".join(re.findall(r"[^\W_]+", normalize("NFKC", name[:200]).casefold()))
            for scheme, codes, start in _SIGNS:
                if re.fullmatch(codes, code) and re.match(start, words):
                    shown.setdefault(scheme, f"{code} {name}")
    if len(shown) > 1:
        (one, first), (other, second), *_ = shown.items()
        raise Refusal(
            tr(
                "'{first}' is numbered as in {one}, but '{second}' as in {other}, so it cannot be "
                "told what is LULUCF.",
                first=first,
                one=one or "CRF",
                second=second,
                other=other or "CRF",
            ),
            tr("Number all categories in one way."),
        )
    return next(iter(shown), None)


def lulucf_codes(scheme: str | None) -> tuple[str, ...]:
    """Return the codes that are LULUCF in a scheme such as `IPCC2006_PRIMAP`; none if it is not known."""
    return LULUCF.get(scheme[:8], ()) if scheme else ("4",)
