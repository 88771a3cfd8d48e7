"""What a revision says of a category for its method sheet: prose, symbols and names. It moves no figure."""

from collections.abc import Mapping

from asfiled.domain.payloads import Payload
from asfiled.domain.text import Text

SECTIONS = ("source", "trend", "method", "factors", "activity", "area")
"""The sections of a method sheet that take prose."""


class DimensionNames(Payload, frozen=True, kw_only=True):
    """What a dimension and its labels are called."""

    name: Text = {}
    symbol: str | None = None
    """Its index in equations, as `i`."""
    labels: Mapping[str, Text] = {}

    def updated(self, later: "DimensionNames") -> "DimensionNames":
        labels = {label: {**self.labels.get(label, {}), **name} for label, name in later.labels.items()}
        return DimensionNames(
            name={**self.name, **later.name},
            symbol=later.symbol or self.symbol,
            labels={**self.labels, **labels},
        )


class Description(Payload, frozen=True, kw_only=True):
    """A category's description, or the parts of it that one revision gives."""

    prose: Mapping[str, Text] = {}
    """By section. An empty text takes away the earlier one."""
    symbols: Mapping[str, str] = {}
    """By name or gas. What follows the first underscore is a subscript."""
    dimensions: Mapping[str, DimensionNames] = {}
    plots: tuple[str, ...] | None = None
    """The inputs and formulas to plot beside the emissions. None leaves the earlier choice."""

    def updated(self, later: "Description") -> "Description":
        """Return the description after a later revision's. Prose is replaced in all languages at once."""
        dimensions = {
            dim: self.dimensions.get(dim, DimensionNames()).updated(names)
            for dim, names in later.dimensions.items()
        }
        return Description(
            prose={**self.prose, **later.prose},
            symbols={**self.symbols, **later.symbols},
            dimensions={**self.dimensions, **dimensions},
            plots=self.plots if later.plots is None else later.plots,
        )
