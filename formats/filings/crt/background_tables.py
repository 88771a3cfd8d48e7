"""The headings of each background table, in both the CRF and the CRT.

Every pattern is searched for in lower-case words without punctuation or footnote marks. A column's headings
are joined from the top by ` | `, as `emissions | ch4 | amount of ch4 flared`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from asfiled.domain.lines import FUELS, POOLS


class Part(NamedTuple):
    """A line that a table prints in columns, beside the other parts of its row."""

    name: str
    emission: str
    activity: str


@dataclass(frozen=True, eq=False)
class BackgroundTable:
    title: str
    """What the title starts with, after the word `table`."""
    code: str
    """The category beneath which all its rows lie."""
    activity: Mapping[str, str] = field(default_factory=dict)
    """The column of activity, by gas; by "" if it serves every gas."""
    emission: str = r"^(n2o )?emissions"
    """The columns of emissions. Several for one gas are added."""
    gas: str = ""
    """The gas, if the headings do not name it."""
    parameters: str = "^$"
    parts: tuple[Part, ...] = ()
    headings: str = "^$"
    """Rows with no number or letter that head the rows below them, up to the next such row."""
    levels: tuple[str, ...] = ("^other$",)
    """Other rows with no number or letter that can have parts, the highest first."""
    total: str = "^$"
    """A row that gives the values of the heading above it, or of the whole table."""
    end: str = "^$"
    """A row with which something else begins."""
    biomass: str = "^$"
    """Rows whose CO2 is not part of the category's."""
    subject: str = ""
    """For a table that adds to categories which other tables also fill: what its lines' paths start with."""
    subtitle: str = ""
    """Tells it from a table that has the same number in the other format."""
    shares_activity: bool = False
    """True if a row with no activity has that of the row above it in the outline."""
    has_appendix: bool = False
    """True if a second sheet holds only additional information."""
    substances: str = ""
    """Where a table of fluorinated gases names them: in `rows` or `columns`."""


def _fuel_table(title: str, code: str, headings: str = "^$") -> BackgroundTable:
    consumption = {"": r"consumption \| tj"}
    return BackgroundTable(title, code, consumption, headings=headings, levels=(FUELS,), biomass="^biomass$")


_ANIMALS = {"": "population size"}
_DEPOSITION, _LEACHING = "Atmospheric deposition", "Nitrogen leaching and run-off"
_ALL_LAND = r"^total (for )?(all )?land use|^direct and indirect n2o emissions from"
_STOCK = r"^(changes in carbon|carbon stock changes).*"
_POOL_COLUMNS = (
    (r"living biomass \| net change", "total area"),
    ("dead wood", "total area"),
    ("litter", "total area"),
    ("dead organic matter", "total area"),
    (r"\| mineral soils", "area of mineral soil"),
    (r"\| organic soils", "area of organic soil"),
)

SUBSTANCES = BackgroundTable(
    r"2\(II\) ", "2", substances="columns", total="^(2 )?total actual", end="^total emissions"
)
SUBSTANCES_BY_USE = BackgroundTable(r"2\(II\)\.? ?B", "2", substances="rows")

TABLES = (
    _fuel_table(r"1\.A\(a\)", "1.A"),
    BackgroundTable(r"1\.B\.1", "1.B.1", {"": "amount of fuel"}, shares_activity=True),
    BackgroundTable(r"1\.B\.2", "1.B.2", {"": r"\| value"}, headings="^(venting|flaring)$"),
    BackgroundTable(r"1\.C", "1.C", {"": "transported or injected"}),
    _fuel_table(r"1\.D", "1.D", headings="^international|^multilateral"),
    BackgroundTable(r"2\(I\)\.? ?A", "2", {"": r"quantity \| kt"}),
    SUBSTANCES,
    SUBSTANCES_BY_USE,
    BackgroundTable(r"3\.A", "3.A", _ANIMALS, parameters="gross energy|conversion rate", has_appendix=True),
    BackgroundTable(
        r"3\.B\(a\)", "3.B", _ANIMALS, parameters="animal mass|daily excretion|potential", has_appendix=True
    ),
    BackgroundTable(
        r"3\.B\(b\)",
        "3.B",
        _ANIMALS,
        parameters="excretion rate",
        parts=(
            Part(_DEPOSITION, "^emissions.*deposition", "^activity.*volatili"),
            Part(_LEACHING, "^emissions.*leaching", "^activity.*lost through"),
        ),
        end="^total n handled",
    ),
    BackgroundTable(r"3\.C", "3.C", {"": "harvested area"}, parameters=r"amendments.*t ha", end="^upland"),
    BackgroundTable(r"3\.D", "3.D", {"": r"\| value"}),
    BackgroundTable(r"3\.E", "3.E", {"": r"\| biomass burned"}, parameters="area of|density|fraction"),
    BackgroundTable(r"3\.F", "3.F", {"": "total biomass"}, parameters="area burned|available|combustion"),
    BackgroundTable(r"3\.G", "3", {"": "amount applied"}),
    BackgroundTable(
        r"4\.[A-F]",
        "4",
        {"": "total area"},
        emission="net co2 emissions removals (\\||$)",
        gas="CO2",
        parts=tuple(
            Part(pool, _STOCK + change, area)
            for pool, (change, area) in zip(POOLS, _POOL_COLUMNS, strict=True)
        ),
    ),
    BackgroundTable(
        r"4\(I\)",
        "4",
        {"": r"\| (value|nitrogen input)"},
        emission="^emissions|total emissions",
        gas="N2O",
        parts=(
            Part("Direct", r"^n2o emissions \| direct", "nitrogen input"),
            Part(_DEPOSITION, "^n2o emissions.*deposition", "^activity.*volatili"),
            Part(_LEACHING, "^n2o emissions.*leaching", "^activity.*lost through"),
        ),
        total=_ALL_LAND,
        subject="Nitrogen inputs",
    ),
    BackgroundTable(
        r"4\(II\)",
        "4",
        {"": r"^activity data \| area"},
        headings="^d [123] ",
        levels=("^total .* soils$", "^(drained|rewetted) .* soils$|^other$"),
        total=_ALL_LAND,
        subject="Drainage and rewetting",
    ),
    BackgroundTable(
        r"4\(III\)",
        "4",
        {"": r"^activity.*\| area"},
        emission="^emissions|total emissions",
        gas="N2O",
        parts=(
            Part("Direct", r"^n2o emissions \| direct", r"^activity.*\| area"),
            Part(_LEACHING, r"^n2o emissions \| indirect", "^activity.*n minerali"),
        ),
        total=_ALL_LAND,
        subject="Nitrogen mineralization",
    ),
    BackgroundTable(r"4\(IV\)", "4", {"": r"\| value"}, subject="Indirect N2O", subtitle="indirect"),
    BackgroundTable(
        r"4\(I?V\)",
        "4",
        {"": r"\| value"},
        levels=("^(controlled burning|wildfires)$",),
        total=_ALL_LAND,
        subject="Biomass burning",
    ),
    BackgroundTable(
        r"4\.G",
        "4.G",
        emission="^net (co2 )?emissions.* in use",
        gas="CO2",
        parameters="gains|losses|half life",
        headings="^total hwp|^hwp produced",
        total="^total$",
        has_appendix=True,
    ),
    BackgroundTable(r"5\.A", "5.A", {"": "annual waste(?!.*mcf)"}, parameters="mcf|docf"),
    BackgroundTable(r"5\.B", "5.B", {"": "annual waste"}),
    BackgroundTable(
        r"5\.C",
        "5.C",
        {"": "amount of wastes"},
        levels=("^(non )?biogenic$", "^municipal solid waste$|^other$"),
        biomass="^biogenic$",
    ),
    BackgroundTable(
        r"5\.D",
        "5.D",
        {"CH4": "total organic product", "N2O": "n in effluent"},
        parameters="sludge removed(?!.*effluent)",
    ),
)
