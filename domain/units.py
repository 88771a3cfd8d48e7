"""Units in which the substance counts: `t C`, `t CO2` and `t dm` do not mix.

A unit is a product of terms such as `kg dm`. All that follows a slash, up to the next, divides, so
`g CH4/kg dm` reads as inventories mean it.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from math import log10, prod
from typing import NamedTuple
from unicodedata import normalize

from asfiled.domain.errors import Refusal, suggest
from asfiled.domain.gases import ELEMENTS, Potentials, in_co2e_only, unit_of
from asfiled.domain.limits import POWER, UNIT_LENGTH
from asfiled.domain.unit_names import MEASURES, SPELLINGS, SUBSTANCES, Dimensions
from asfiled.language import join_sentences, tr

_EQUIVALENT = r"[eéä]quivalent[se]?|[eéä]q(?:uiv)?\.?"


class Term(NamedTuple):
    """A measure with its multiple and its substance, as `1000 t dm`."""

    text: str
    size: float
    dimensions: Dimensions


class Unit(NamedTuple):
    """Terms with their powers."""

    terms: tuple[tuple[Term, float], ...] = ()

    @property
    def size(self) -> float:
        return prod(_raised(term.size, power) for term, power in self.terms)

    @property
    def dimensions(self) -> Dimensions:
        return _collect((name, n * power) for term, power in self.terms for name, n in term.dimensions)

    def factor_to(self, other: "Unit") -> float | None:
        """Return what converts a value to the other unit, or None if the two do not mix."""
        return 1.0 if self == other else _factor(self, other)

    def times(self, other: "Unit", power: float = 1) -> tuple["Unit", float]:
        """Multiply by a power of another unit. Like terms cancel, which leaves a factor for the values."""
        return _multiply(self, other, power)

    def swap(self, old: str, new: str) -> "Unit | None":
        """Put one substance in place of another, or return None if the unit is not an amount of it."""
        if dict(self.dimensions).get(old) != 1:
            return None
        terms = []
        for term, power in self.terms:
            if old in dict(term.dimensions):
                dimensions = _collect((new if name == old else name, n) for name, n in term.dimensions)
                term = Term(" ".join([*term.text.split()[:-1], new]), term.size, dimensions)
            terms.append((term, power))
        return Unit(tuple(terms))

    def __str__(self) -> str:
        def show(term: Term, power: float) -> str:
            return term.text if power == 1 else f"({term.text})^{power:g}"

        above = " ".join(show(term, power) for term, power in self.terms if power > 0)
        return (above or "1") + "".join(f"/{show(term, -power)}" for term, power in self.terms if power < 0)


ONE = Unit()

_BRACKET_POWER = re.compile(r"\(([^()]+)\)\^(?!-1(?![.0-9]))(-?[0-9](?:\.[0-9]+)?)(?![.0-9])")
"""As in `(kg/day)^1.097`. A power of −1 is read with the other spellings of a slash."""


def _tidy(factor: float) -> float:
    """Drop the binary dust from a ratio of decimal sizes, so that 1e-3 is exactly 1e-3."""
    return float(f"{factor:.15g}")


@lru_cache(maxsize=4096)
def _factor(old: Unit, new: Unit) -> float | None:
    return _tidy(old.size / new.size) if old.dimensions == new.dimensions else None


def _raised(size: float, power: float) -> float:
    """Keep every size so far from overflow that products of them are safe."""
    if abs(log10(size) * power) > 60:
        raise Refusal(tr("The unit is out of all proportion."), tr("Check its multiples and exponents."))
    return float(size**power)


def _added(a: float, b: float) -> float:
    """Add two powers, so that three thirds make 1, and 1.097 − 1 is 0.097."""
    return round(a + b) if abs(a + b - round(a + b)) < 1e-9 else round(a + b, 12)


def _collect(parts: Iterable[tuple[str, float]]) -> Dimensions:
    total: dict[str, float] = {}
    for name, power in parts:
        total[name] = _added(total.get(name, 0), power)
    return tuple(sorted((name, power) for name, power in total.items() if power))


@lru_cache(maxsize=4096)
def _multiply(left: Unit, right: Unit, exponent: float) -> tuple[Unit, float]:
    kept: dict[Dimensions, Term] = {}
    powers: dict[Term, float] = {}
    factor = 1.0
    for term, power in (*left.terms, *((term, power * exponent) for term, power in right.terms)):
        like = kept.setdefault(term.dimensions, term) if term.dimensions else None
        if like:
            powers[like] = _added(powers.get(like, 0), power)
        if abs(power) > POWER or (like and abs(powers[like]) > 9):
            raise Refusal(
                tr("The unit {term} is raised to too high a power.", term=term.text),
                tr("Check the exponents."),
            )
        factor *= _raised(term.size / (like.size if like else 1.0), power)
    return Unit(tuple((term, power) for term, power in powers.items() if power)), _tidy(factor)


@lru_cache(maxsize=1024)
def parse_unit(text: str, declared: frozenset[str] = frozenset()) -> Unit:
    """Read a unit. `declared` holds the inventory's own counts and substances."""
    if not text.strip():
        raise Refusal(tr("The unit is blank."), tr("Give one, such as kt or t C/ha, or 1 for none."))
    if len(text) > UNIT_LENGTH:
        raise Refusal(
            tr("The unit is over {unit_length} characters long.", unit_length=UNIT_LENGTH),
            tr("Give one such as t C/ha."),
        )
    terms: list[tuple[Term, float]] = []
    rest = text.replace("**", "^")
    while raised := _BRACKET_POWER.search(rest):
        before = rest[: raised.start()]
        exponent = float(raised[2]) * (-1 if "/" in _clean(before) else 1)
        terms += [
            (term, _added(0, power * exponent)) for term, power in parse_unit(raised[1], declared).terms
        ]
        rest = f"{before} 1 {rest[raised.end() :]}"
    for place, group in enumerate(_clean(rest).split("/")):
        if not group.split():
            raise Refusal(
                tr("The unit '{text}' has nothing on one side of a slash.", text=text),
                tr("Write it as t C/ha."),
            )
        terms += [(term, -power if place else power) for term, power in _terms(group, text, declared)]
    unit = Unit(tuple(terms))
    if len(terms) > 8 or not 1e-40 < unit.size < 1e40:
        raise Refusal(
            tr("The unit '{text}' is out of all proportion.", text=text), tr("Give one such as t C/ha.")
        )
    return unit


def _clean(text: str) -> str:
    text = re.sub(r"(?<=10)(?=[⁰¹²³⁴-⁹])", "^", text)
    text = normalize("NFKC", text).replace("−", "-").replace("–", "-")
    text = re.sub(r"\(([^()/]+)\)\^?(-1)", r" \1\2", text)
    text = re.sub(rf"(?i)CO2[\s_-]*({_EQUIVALENT}|e|換算)(?![a-zé])", "CO2e", text)
    text = re.sub(rf"(?i)({_EQUIVALENT})[\s_-]*(de )?CO2\b", " CO2e", text)
    text = re.sub(r"(?i)\s+per\s+", "/", text)
    text = re.sub(r"(?i)\b(of|metric)\s+", "", text)
    text = re.sub(r"(?i)dry (matter|mass)", "dm", text)
    text = re.sub(r"\b(10+) ?a\b", r"\1 are", text)
    text = re.sub(r"(?<=[0-9]),(?=000)", "", text)
    return re.sub(r"[()\[\]*·・×]", " ", text)


def _terms(group: str, text: str, declared: frozenset[str]) -> list[tuple[Term, float]]:
    terms: list[tuple[Term, float]] = []
    multiple = 1.0
    for token in group.split():
        if re.fullmatch(r"10{0,12}|1e[0-9]|10\^[0-9]", token):
            multiple *= float(token.replace("10^", "1e"))
            continue
        words, power = _words(token, text, declared)
        for word in words:
            if word in MEASURES:
                size, dimensions = MEASURES[word]
            else:
                size, dimensions = 1.0, ((SUBSTANCES.get(word, word), 1),)
            last, last_power = terms[-1] if terms else (None, 0)
            # In `kg-1 dm`, as in `kg dm-1`, the power is that of both words.
            joins = last_power == 1 or (last and last.dimensions == (("mass", 1),) and power == 1)
            if word not in MEASURES and last and last.dimensions and multiple == 1 and joins:
                both = _collect((*last.dimensions, *dimensions))
                terms[-1] = (Term(f"{last.text} {word}", last.size, both), power * last_power)
            else:
                name = word if multiple == 1 else f"{multiple:.0f} {word}"
                terms.append((Term(name, size * multiple, dimensions), power if word == words[-1] else 1))
            multiple = 1.0
    if multiple != 1:
        terms.append((Term(f"{multiple:.0f}", multiple, ()), 1))
    return terms


def _word(token: str, declared: frozenset[str]) -> str | None:
    if token in MEASURES or token in SUBSTANCES or token in declared:
        return token
    return SPELLINGS.get(token.casefold()) or SPELLINGS.get(token.casefold().removesuffix("."))


def _words(token: str, text: str, declared: frozenset[str]) -> tuple[list[str], float]:
    """Read `ha`, `ha-1`, `kg^0.75`, or a mass glued to its substance as in `tCO2` and `t-C`."""
    if word := _word(token, declared):
        return [word], 1
    if (raised := re.fullmatch(r"(.+?)(?:\^|(?=-))(-?(?:[1-3]|[0-9]\.[0-9]+))", token)) and _word(
        raised[1], declared
    ):
        return _words(raised[1], text, declared)[0], _added(0, float(raised[2]))
    for cut in range(1, len(token)):
        measure, substance = _word(token[:cut], declared), _word(token[cut:].lstrip("-_"), declared)
        if measure in MEASURES and substance in SUBSTANCES and measure and substance:
            return [measure, substance], 1
    if token in ("a", "mt", "MT", "ton", "tons"):
        raise Refusal(
            tr("'{token}' in the unit '{text}' can mean two things.", token=token, text=text),
            tr("Write yr or are; t or Mt."),
        )
    hint = suggest(token, [*MEASURES, *SUBSTANCES, *declared], otherwise="")
    raise Refusal(
        tr("'{token}' in the unit '{text}' is not known.", token=token, text=text),
        join_sentences(
            hint,
            tr(
                "A count or substance of your own is declared in a revision file, as `units: [{token}]`.",
                token=token,
            ),
        ),
    )


def reported_factor(unit_text: str, gas: str, potentials: Potentials) -> float:
    """Return what turns a reported figure into the unit in which that gas is kept, or refuse the unit."""
    try:
        unit = parse_unit(unit_text)
    except Refusal as refusal:
        raise Refusal(
            refusal.cause, tr("Give it in {unit}, or another mass such as t.", unit=unit_of(gas))
        ) from None
    readings: dict[str, float | None] = {unit_of(gas): 1.0}
    if not in_co2e_only(gas):
        readings |= {"kt": 1.0, "kt CO2e": 1 / potentials[gas] if gas in potentials else None}
    if gas in ELEMENTS:
        element, to_gas = ELEMENTS[gas]
        readings[f"kt {element}"] = to_gas
    for kept, onward in readings.items():
        if (factor := unit.factor_to(parse_unit(kept))) is not None:
            if onward is None:
                raise Refusal(
                    tr("This GWP set has no value for {gas}.", gas=gas),
                    tr("Give the figure in kt {gas}.", gas=gas),
                )
            return factor * onward
    raise Refusal(
        tr("'{unit_text}' is not a unit for {gas}.", unit_text=unit_text, gas=gas),
        tr("Give it in {readings}.", readings=tr(" or ").join(readings)),
    )
