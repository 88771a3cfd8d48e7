"""Reading a function's arguments as amounts, whole numbers, years and labels."""

from collections.abc import Collection
from functools import lru_cache

from asfiled.domain.errors import Refusal, suggest
from asfiled.domain.formulas.arithmetic import converted
from asfiled.domain.formulas.parser import as_parsed
from asfiled.domain.formulas.quantity import Quantity
from asfiled.domain.limits import FIRST_YEAR, LAST_YEAR
from asfiled.domain.units import ONE
from asfiled.language import tr

Argument = Quantity | str


def as_amount(argument: Argument, name: str) -> Quantity:
    """Return an argument that must be an input, a formula or a number."""
    if isinstance(argument, str):
        raise Refusal(
            tr("{name} is the text '{argument}', where an amount should be.", name=name, argument=argument),
            tr("Leave out the quotes."),
        )
    return argument


def as_pure_number(x: Quantity, name: str) -> Quantity:
    """Return an amount that must have no unit, with a percentage as a share of 1."""
    if x.unit.dimensions:
        raise Refusal(
            tr("{name} is in {unit}, but must have no unit.", name=name, unit=str(x.unit)),
            tr("Divide it by an amount in that unit."),
        )
    return converted(x, ONE)


def as_text(argument: Argument, name: str) -> str:
    """Return an argument that is given in quotes, or as one plain number."""
    if isinstance(argument, str):
        return argument.strip()
    number = float(argument.values.flat[0])
    if argument.axes or argument.years or argument.unit.dimensions or number != number:
        raise Refusal(
            tr("{name} must be one known value with no unit, the same in every year.", name=name),
            tr("Write it in the formula itself: a number as it is, a word in quotes."),
        )
    return f"{number * argument.unit.size:.15g}"


def as_count(argument: Argument, name: str, least: int, most: int = LAST_YEAR - FIRST_YEAR) -> int:
    """Return an argument that must be a whole number within bounds."""
    text = as_text(argument, name)
    number = _number(text)
    if number is None or not number.is_integer() or not least <= number <= most:
        raise Refusal(
            tr("{name} cannot be {text}.", name=name, text=text or tr("blank")),
            tr("Give a whole number from {least} to {most}.", least=least, most=most),
        )
    return int(number)


def as_year(argument: Argument, name: str) -> int:
    """Return an argument that must be a year."""
    return as_count(argument, name, FIRST_YEAR, LAST_YEAR)


def find_label(text: str, known: Collection[str]) -> str | None:
    """Return the one label meant: as written, as the parser would have changed it, or as the same number."""
    if text in known:
        return text
    number = _number(text)
    found = [label for label in known if as_parsed(label) == text]
    found = found or [label for label in known if number is not None and _number(label) == number]
    return found[0] if len(found) == 1 else None


@lru_cache(maxsize=65536)
def label_key(label: str) -> str:
    """Return one spelling for all the labels and words that `find_label` may take for one another."""
    plain = as_parsed(label)
    return plain if (number := _number(plain)) is None else repr(number + 0.0)


def find_dimension(x: Quantity, text: str) -> str | None:
    """Return the dimension meant, or None if `x` is unknown throughout and may well have it."""
    dim = find_label(text, x.axes)
    if dim is None and not x.fits_any:
        remedy = suggest(text, x.axes) or tr("It has none but the year: check the table's label columns.")
        raise Refusal(tr("The amount has no dimension '{text}'.", text=text), remedy)
    return dim


def is_year(text: str, x: Quantity) -> bool:
    """Tell whether a dimension's name means the year."""
    return text.casefold() == "year" and text not in x.axes


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None
