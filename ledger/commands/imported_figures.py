"""Turns the files of one import into its stored figures: units converted, and each cell given once."""

from collections.abc import Mapping, Sequence

from asfiled.domain.cells import Cell, to_row
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import Potentials, in_co2e_only, potentials_of, split_gwp_set
from asfiled.domain.imports import FiledSeries, Filing, ImportedFigures, ImportedSeries, YearColumns
from asfiled.domain.limits import LARGEST_EMISSION
from asfiled.domain.units import reported_factor
from asfiled.language import tr
from asfiled.ledger.rules import same

Cells = dict[tuple[str, str], dict[int, Cell]]


def figures_of(
    filings: Sequence[Filing], category_ids: Mapping[str, str], gwp: str, potentials: Potentials
) -> tuple[ImportedFigures, Cells]:
    """Return the figures as they are stored, and their cells by category and gas."""
    given: Cells = {}
    steps: dict[tuple[str, str], dict[int, float]] = {}
    factors: dict[tuple[str, str], float] = {}
    stored = []
    # Where two files agree on a cell, the one with all its digits gives it.
    parts = [(number, series) for number, filing in enumerate(filings) for series in filing.series]
    for number, series in sorted(parts, key=lambda part: bool(part[1].rounding)):
        filing, address = filings[number], (category_ids[series.category], series.gas)
        try:
            if (factor := factors.get((series.unit, series.gas))) is None:
                factor = factors[series.unit, series.gas] = _factor(series, gwp, potentials)
            cells = _converted(series, factor)
        except Refusal as error:
            raise error.at(_place(filing, series)) from None
        rounding = {year: step * factor for year, step in series.rounding.items()}
        known, known_steps = given.setdefault(address, {}), steps.setdefault(address, {})
        for year in known.keys() & cells.keys():
            tolerance = 1.000001 * max(rounding.get(year, 0), known_steps.get(year, 0))
            if not same(known[year], cells.pop(year), tolerance):
                raise _given_twice(filings, category_ids, address, year)
        known |= cells
        known_steps |= {year: step for year, step in rounding.items() if year in cells}
        if cells:
            stored.append(
                ImportedSeries(
                    category=address[0],
                    gas=series.gas,
                    file=number,
                    cells=to_row(cells, filing.years),
                    sheet=series.sheet,
                    addresses=list(map(series.addresses.get, filing.years)) if series.addresses else [],
                    row=None if series.addresses else series.row or None,
                    rounding=list(map(rounding.get, filing.years)) if rounding else [],
                )
            )
    files = [YearColumns(years=list(filing.years), columns=dict(filing.columns)) for filing in filings]
    return ImportedFigures(files=files, series=stored), given


def _factor(series: FiledSeries, gwp: str, potentials: Potentials) -> float:
    """Return what converts a series. CO2e under a set that its unit names becomes a mass by that set."""
    unit, named = split_gwp_set(series.unit)
    if named in (None, gwp):
        return reported_factor(unit, series.gas, potentials)
    if in_co2e_only(series.gas):
        raise Refusal(
            tr(
                "{gas} is in the {named} GWPs here, but the submission uses {gwp}.",
                gas=series.gas,
                named=named,
                gwp=gwp,
            ),
            tr("A sum of gases cannot be converted. Give each gas, or correct `--gwp`."),
        )
    return reported_factor(unit, series.gas, potentials_of(str(named)))


def _converted(series: FiledSeries, factor: float) -> dict[int, Cell]:
    cells = dict(series.cells)
    if factor != 1:
        # Dividing by 1000 is exact where multiplying by 0.001 is not.
        whole = round(1 / factor) if factor < 1 and abs(1 / factor - round(1 / factor)) < 1e-9 else 0
        cells = {
            y: (c / whole if whole else c * factor) if isinstance(c, float) else c for y, c in cells.items()
        }
    if any(isinstance(cell, float) and abs(cell) > LARGEST_EMISSION for cell in cells.values()):
        raise Refusal(tr("A figure is too large to be real."), tr("Check the figure and its unit."))
    return cells


def _place(filing: Filing, series: FiledSeries, year: int | None = None) -> str:
    year = year or next(iter(series.cells), 0)
    cell = series.addresses.get(year) or (f"{filing.columns.get(year, '')}{series.row}" if series.row else "")
    return ", ".join(
        filter(
            None,
            (
                filing.file,
                series.sheet and tr("sheet {sheet}", sheet=series.sheet),
                cell and tr("cell {cell}", cell=cell),
            ),
        )
    )


def _given_twice(
    filings: Sequence[Filing], category_ids: Mapping[str, str], address: tuple[str, str], year: int
) -> Refusal:
    found = [
        f"{series.cells[year]} {series.unit} ({_place(filing, series, year)})"
        for filing in filings
        for series in filing.series
        if (category_ids[series.category], series.gas) == address and year in series.cells
    ]
    cause = tr(
        "There are two values for {address} {year}: {found}.",
        address=" ".join(address),
        year=year,
        found=tr(" and ").join(found[:3]),
    )
    return Refusal(
        cause, tr("Keep one, or import the files one after the other, so that the later replaces it.")
    )
