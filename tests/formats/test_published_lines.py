"""The lines of every real workbook, held against what the same workbook prints."""

import re
from itertools import groupby
from math import log10

import pytest
from openpyxl.utils.cell import coordinate_to_tuple

from asfiled.domain.gases import potentials_of
from asfiled.domain.lines import line_of
from asfiled.formats.files import Source
from asfiled.formats.filings.crt.workbook import read_workbook
from asfiled.formats.tables.grid import read_grids

WORKBOOKS = (
    "GBR_2022 GBR_2023 JPN_2023_1990 JPN_2023_2005 JPN_2023_2020 JPN_2023_2021 AUS ITA NZL FRA MLT USA"
)

LACKING = {
    # Its table of fires is blank.
    "FRA": {"4.A.1 CO2", "4.A.1 N2O", "4.B.2 N2O", "4.C.1 N2O", "4.C.2 N2O", "4.D.2 N2O", "4.F N2O"},
    # Its own source under 4.H is in no background table.
    "AUS": {"4.H N2O"},
}
PRINTED_OTHERWISE = {
    # The printed factor is not the row's stock change divided by its area.
    "GBR_2022": {"4.D.2.a CO2"},
    "GBR_2023": {"4.D.2.a CO2"},
    # Abandoned mines are divided by the coal of working ones, and captured CO2 is left out.
    "AUS": {"1.B.1.a CH4", "1.B.2.b CO2"},
}


@pytest.fixture(scope="module", params=WORKBOOKS.split())
def workbook(request, shared):
    source = Source.from_path(next((shared / "data").rglob(f"{request.param}*.xlsx")))
    grids = read_grids(source)
    filing = read_workbook(source, grids)
    potentials = potentials_of(filing.gwp)
    lines = [line_of(row, gas, potentials) for row in filing.background.rows for gas in row.line_of]
    return request.param, filing, lines, {grid.name: grid for grid in grids}


def number(value):
    return value if isinstance(value, float) else 0


def test_each_category_s_lines_and_children_add_up_to_its_figure(workbook):
    name, filing, lines, _ = workbook
    figures = {(one.category, one.gas): one.cells[filing.years[0]] for one in filing.series}
    sums = {}
    for line in lines:
        sums[line.row.category, line.gas] = sums.get((line.row.category, line.gas), 0) + number(line.emission)
    for (code, gas), figure in figures.items():
        above = (code.rsplit(".", up)[0] for up in range(1, code.count(".") + 1))
        parent = next((each for each in above if (each, gas) in figures), None)
        if (parent, gas) in sums:
            sums[parent, gas] += number(figure)
    short = {
        " ".join(cell) for cell, total in sums.items() if total != pytest.approx(number(figures[cell]), 1e-3)
    }
    assert len(sums) > 150
    assert short == LACKING.get(name, set())
    assert all(cell in " ".join(filing.passed_over) for cell in short)
    assert sum("GHG" not in each for each in filing.passed_over) == 1 + bool(short)


def printed_factors(grid, row):
    """Return the numbers that a row has beneath the heading of the implied factors."""
    headings = next(cells for cells in grid.rows if any("IMPLIED" in str(each) for each in cells))
    first = next(n for n, each in enumerate(headings) if "IMPLIED" in str(each))
    last = next(n for n, each in enumerate(headings) if n > first and each)
    return [each for each in grid.rows[row - 1][first:last] if isinstance(each, float) and each]


def same_digits(ours, printed):
    """The tables print factors in t, kg or g, and of the gas, its carbon or its nitrogen."""
    powers = (log10(abs(ours * share / printed)) for share in (1, 12 / 44, 28 / 44))
    return any(abs(power - round(power)) < 1e-4 for power in powers)


def test_our_factor_is_the_printed_one(workbook):
    name, _, lines, grids = workbook
    compared, differing = 0, set()
    for line in lines:
        if line.factor and not line.row.lagged:
            row, _ = coordinate_to_tuple(line.printed("emission").cell.partition("+")[0])
            if printed := printed_factors(grids[line.row.sheet], row):
                compared += 1
                if not any(same_digits(line.factor, each) for each in printed):
                    differing.add(f"{line.row.category} {line.gas}")
    assert compared > 200
    assert differing == PRINTED_OTHERWISE.get(name, set())


def test_no_two_lines_of_a_cell_have_one_path(workbook):
    _, _, lines, _ = workbook
    paths = sorted((line.row.category, line.gas, line.match_key) for line in lines)
    assert [path for path, same in groupby(paths) if len(list(same)) > 1] == []


def test_summary_3_and_the_notes_are_read_without_the_template_s_instructions(workbook):
    _, filing, _, _ = workbook
    tiers = {(tier.category, tier.gas): tier for tier in filing.background.tiers}
    assert re.fullmatch(r"\w+(,\w+)*", tiers["1.A.1", "CO2"].method)
    assert {note.kind for note in filing.background.notes} >= {"NE", "IE"}
    assert not [
        note for note in filing.background.notes if re.search("Parties should|of the NID,", note.text)
    ]
