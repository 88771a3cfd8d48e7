"""What one side's files could not have held is unknown, not added or removed. All figures are made up."""

import pytest

BY_PARTY = "Party,Parent Category,Category,Gas,Unit,1990\n"


def plain(write, *rows, years="1990"):
    return write("\n".join([f"category,gas,unit,{years}", *rows]))


def by_party(write, *rows):
    return write(BY_PARTY + "\n".join(f"Exampleland,{row}" for row in rows), "by-party.csv")


def statuses(books, category, gas):
    return list(books.recalc(2020, 2021, category=category, gas=gas, all=True).status)


def seal(books, submission, *files):
    books.import_(*files, submission=submission, gwp="AR4", inventory="EXAMPLE", seal=True)


def test_a_gas_filed_for_some_years_only_is_unknown_in_the_others(books, write):
    seal(books, 2020, plain(write, "2.B,CO2,kt,5,5", "2.B,SF6,t,1,1", years="1990,1991"))
    seal(books, 2021, plain(write, "2.B,CO2,kt,5,5", years="1990,1991"), plain(write, "2.B,SF6,t,1"))
    assert statuses(books, "2.B", "SF6") == statuses(books, "2.B", "GHG") == ["unchanged", "unknown"]


def test_a_blank_in_a_file_that_covers_the_year_is_still_a_removal(books, write):
    seal(books, 2020, plain(write, "2.B,CO2,kt,5,5", "2.B,SF6,t,1,1", years="1990,1991"))
    seal(books, 2021, plain(write, "2.B,CO2,kt,5,5", "2.B,SF6,t,1,", years="1990,1991"))
    assert statuses(books, "2.B", "SF6") == ["unchanged", "removed"]


def test_all_gases_of_a_part_are_unknown_where_only_its_parent_was_filed(books, write):
    seal(books, 2020, plain(write, "1.A,CO2,kt,5", "1.A.1,CO2,kt,5"))
    seal(books, 2021, plain(write, "1.A,CO2,kt,5"))
    assert statuses(books, "1.A.1", "GHG") == ["unknown"]


def test_a_memo_item_that_a_file_leaves_out_is_unknown(books, write):
    seal(
        books,
        2020,
        by_party(write, "Totals,1.  Energy,CO2,kt,5", "Memo Items,International Bunkers,CO2,kt,2"),
    )
    seal(books, 2021, plain(write, "1,CO2,kt,5"))
    assert statuses(books, "1.D.1", "CO2") == ["unknown"]


def test_biogenic_waste_keeps_its_co2_to_itself_and_hands_up_its_methane(books, write):
    rows = "5.C.1 Burning,5.C.1.a  Biogenic,CO2,kt,100", "5.C.1 Burning,5.C.1.a  Biogenic,CH4,kt,1"
    books.apply(write("inventory: {id: EXAMPLE}\ncategories: [{code: 5.C.1}]"))
    seal(books, 2020, by_party(write, *rows))
    frame = books.results(2020, category=["5.C.1", "5.C.1.a"], gas="GHG")
    assert list(frame.value) == pytest.approx([25, 125])
