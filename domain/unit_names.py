"""The words of which units are made, and their other spellings."""

from asfiled.domain.gases import SPECIES

Dimensions = tuple[tuple[str, float], ...]

_MASS = {"mg": 1e-3, "g": 1, "kg": 1e3, "t": 1e6, "Mg": 1e6, "kt": 1e9, "Gg": 1e9, "Mt": 1e12, "Tg": 1e12}
_LENGTH = {"mm": 1e-3, "cm": 1e-2, "m": 1, "km": 1e3}
_AREA = {"m2": 1.0, "are": 1e2, "ha": 1e4, "km2": 1e6, "kha": 1e7, "Mha": 1e10}
_VOLUME = {"cm3": 1e-6, "L": 1e-3, "kL": 1, "m3": 1}
_ENERGY = {"J": 1.0, "kJ": 1e3, "MJ": 1e6, "GJ": 1e9, "TJ": 1e12, "PJ": 1e15}
_WATT_HOURS = {"kWh": 3.6e6, "MWh": 3.6e9, "GWh": 3.6e12, "TWh": 3.6e15}
# A day is a count, not 1/365: a formula that multiplies by 365 must not be converted a second time.
_COUNTS = ("head", "tree", "person", "vehicle", "day", "degC")

MEASURES: dict[str, tuple[float, Dimensions]] = {
    name: (float(size), dimensions)
    for sizes, dimensions in (
        (_MASS | {"Gt": 1e15, "万t": 1e10, "億t": 1e14}, (("mass", 1),)),
        (_LENGTH, (("length", 1),)),
        (_AREA, (("length", 2),)),
        (_VOLUME, (("length", 3),)),
        (_ENERGY | _WATT_HOURS, (("energy", 1),)),
        ({"yr": 1, "%": 1e-2, "ppm": 1e-6, "thousand": 1e3, "million": 1e6}, ()),
        *(({count: 1.0}, ((count, 1),)) for count in _COUNTS),
    )
    for name, size in sizes.items()
}

SUBSTANCES = {name: name for name in (*SPECIES, "CO2e", "C", "CH4-C", "N2O-N", "N", "dm")} | {"CO2-C": "C"}
"""Each substance, and the dimension that it adds to a unit."""

_OTHER_SPELLINGS = {
    "g": "gram grams",
    "kg": "kilogram kilograms",
    "t": "tonne tonnes トン",
    "kt": "kilotonne kilotonnes ktonne ktonnes kiloton kilotons kton ktons ths_t 千t 千トン",
    "Gg": "gigagram gigagrams",
    "Mt": "megatonne megatonnes mmt mio_t 百万t 百万トン",
    "万t": "万トン",
    "億t": "億トン",
    "ha": "hectare hectares ヘクタール",
    "kha": "千ha",
    "L": "litre litres liter liters",
    "yr": "y year years annum 年",
    "%": "percent",
    "head": "heads 頭",
    "tree": "trees 本",
    "person": "persons people capita 人",
    "vehicle": "vehicles",
    "day": "days 日",
    "degC": "°c",
    "dm": "d.m. d.m",
}
_CASE_MATTERS = ("mg", "Mg", "Mt", "mm", "m", "MJ", "MWh", "Mha")

SPELLINGS = {name.casefold(): name for name in (*MEASURES, *SUBSTANCES) if name not in _CASE_MATTERS} | {
    spelling: name for name, spellings in _OTHER_SPELLINGS.items() for spelling in spellings.split()
}
"""Lower-case spellings, and the word that each stands for."""
