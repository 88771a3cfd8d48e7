import pytest
from saved_tables import edited, saved_by_libreoffice, text_file, workbook

from asfiled.domain import limits
from asfiled.domain.errors import Refusal
from asfiled.formats.revisions.revision_file import batch_from_data, batch_from_source
from asfiled.formats.tables.grid import read_grids

SHEET = "xl/worksheets/sheet1.xml"


def assert_refused(source, message):
    with pytest.raises(Refusal, match=message):
        _ = read_grids(source)[0].rows


def test_a_workbook_that_unpacks_too_far_is_refused():
    assert_refused(
        edited(workbook(S=[[1]]), SHEET, lambda xml: xml + b" " * limits.WORKBOOK_BYTES), "unpacks"
    )


def test_a_far_cell_is_refused_before_its_rectangle_is_made():
    source = edited(workbook(S=[[1], [2]]), SHEET, lambda xml: xml.replace(b'"A2"', b'"XFD1048576"'))
    assert_refused(source, "sheet S: The table reaches 1,048,576 rows by 16,384 columns")


def test_the_sheets_of_a_workbook_share_one_limit():
    corners = [[1], *[[]] * 2000, [None] * 1500 + [1]]
    first, second = read_grids(workbook(A=corners, B=corners))
    assert first.rows[-1][-1] == 1
    with pytest.raises(Refusal, match="sheet B: The workbook's sheets have over"):
        _ = second.rows


def test_a_long_text_in_many_cells_is_refused():
    cells = b"".join(b'<c r="A%d" t="s"><v>0</v></c>' % row for row in range(9, 9000))
    source = edited(
        saved_by_libreoffice("xlsx"), SHEET, lambda xml: xml.replace(b"</row>", cells + b"</row>", 1)
    )
    source = edited(source, "xl/sharedStrings.xml", lambda xml: xml.replace(b"Made-up", b"x" * 30_000))
    assert_refused(source, "texts come to over")


def test_repeated_rows_count_as_cells():
    repeated = b'<table:table-row table:number-rows-repeated="99999999" '
    source = edited(
        saved_by_libreoffice("ods"), "content.xml", lambda x: x.replace(b"<table:table-row ", repeated, 1)
    )
    assert_refused(source, "The table reaches")


@pytest.mark.parametrize(
    "text", ["," * (limits.SHEET_CELLS + 1), "a," * 9000 + "\na" * 9000], ids=["long", "ragged"]
)
def test_a_text_of_too_many_cells_is_refused(text):
    assert_refused(text_file(text), "5,000,000 cells")


def laughs():
    return "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


def ranges():
    labels = ", ".join(f"a{n}: *all" for n in range(3000))
    area = f"{{by: a, values: {{a: &all {{1750-2200: 1}}, {labels}}}}}"
    heading = "id: r, submission: 2021, kind: method, reason: r, category: 1"
    return f"revisions: [{{{heading}, inputs: {{x: {area}}}}}]"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: "#" * (limits.YAML_BYTES + 1), "over 8 MB"),
        (lambda: "a: " + "[" * 100_000, "nested over 30 deep"),
        (lambda: "[" * 100_000, "nested over 30 deep"),
        (lambda: "a: &a [*a]", "nested over 30 deep"),
        (lambda: "a: [" + "1," * 3_000_000 + "]", "over 400,000 keys and values"),
        (laughs, "counting what aliases repeat"),
        (ranges, "over 1,000,000 figures"),
    ],
)
def test_a_revision_file_past_a_limit_is_refused(make, message):
    with pytest.raises(Refusal, match=message):
        batch_from_source(text_file(make(), name="r.yaml"))


def test_data_that_holds_itself_is_refused():
    data = {}
    data["revisions"] = [data]
    with pytest.raises(Refusal, match="nested over 30 deep"):
        batch_from_data(data, "request")
