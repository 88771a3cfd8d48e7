"""A Word template gives the chapter its styles, headers and page."""

import io
import zipfile

import docx
import pytest
from docx.enum.section import WD_SECTION
from docx.oxml.ns import qn
from docx.shared import Inches, Pt
from stores import load_two_filings

import asfiled


@pytest.fixture
def template(tmp_path):
    """A made-up team's document, with a cover, and with style ids as Japanese Word gives them."""
    word = docx.Document()
    word.sections[0].header.paragraphs[0].text = "Ministry of Examples"
    word.add_comment(word.add_paragraph("Last year's cover.").runs, text="A private remark.")
    page = word.add_section(WD_SECTION.NEW_PAGE)
    page.page_width, page.left_margin, page.right_margin = Inches(8.5), Inches(1.5), Inches(1)
    word.styles["Normal"].font.name = "Georgia"
    word.styles["Heading 2"].font.size = Pt(21)
    word.styles["Heading 2"].element.set(qn("w:styleId"), "2")
    word.save(path := tmp_path / "team.docx")
    return path


def assert_in_the_team_s_look(data):
    word = docx.Document(io.BytesIO(data))
    (page,) = word.sections
    assert (page.header.paragraphs[0].text, page.left_margin) == ("Ministry of Examples", Inches(1.5))
    heading = next(each for each in word.paragraphs if each.text.startswith("10.1 "))
    assert (heading.style.name, heading.style.font.size) == ("Heading 2", Pt(21))
    assert word.styles["Normal"].font.name == "Georgia"
    assert max(sum(column.width for column in table.columns) for table in word.tables) <= Inches(6.01)
    assert max(shape.width for shape in word.inline_shapes) <= Inches(6)
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        everything = b"".join(map(package.read, package.namelist()))
    assert b"Last year" not in everything
    assert b"private remark" not in everything


def test_the_command_line_takes_a_template(cli, two_db, template, tmp_path):
    assert cli("report 2020 2021 -o out.docx --template team.docx --db", two_db).code == 0
    assert_in_the_team_s_look((tmp_path / "out.docx").read_bytes())


def test_python_takes_a_dotx_file(books, template, tmp_path):
    with zipfile.ZipFile(template) as source, zipfile.ZipFile(tmp_path / "team.dotx", "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"document.main+xml", b"template.main+xml"))
    load_two_filings(books)
    assert_in_the_team_s_look(books.report(2020, 2021, template=tmp_path / "team.dotx"))


@pytest.mark.usefixtures("as_reviewer")
def test_a_reviewer_may_send_a_template(books, template, request):
    load_two_filings(books)
    reviewer = request.getfixturevalue("_serving_books").reviewer
    address = "/api/v1/inventories/XYZ/report?previous=2020&latest=2021"
    response = reviewer.request("post", address, files={"template": template.read_bytes()})
    assert_in_the_team_s_look(response.content)


@pytest.mark.parametrize("fault", ["text", "workbook", "cut off", "bad xml", "too large"])
def test_a_file_that_is_no_template_is_refused(cli, two_db, template, tmp_path, fault):
    data = template.read_bytes()
    if fault == "workbook":
        cli("submissions --format xlsx -o team.docx --db", two_db)
    elif fault in ("text", "cut off"):
        template.write_bytes(b"Styles" if fault == "text" else data[: len(data) // 2])
    else:
        with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(template, "w", 8) as target:
            for name in source.namelist():
                more = b"<" if fault == "bad xml" else b" " * (21 << 20)
                target.writestr(name, source.read(name) + more * (name == "word/styles.xml"))
    run = cli("report 2020 2021 -o out.docx --template team.docx --db", two_db)
    assert (run.code, "team.docx" in run.err, (tmp_path / "out.docx").exists()) == (1, True, False)
    assert ("too large" if fault == "too large" else "not a Word document") in run.err


def test_the_chapter_is_not_saved_over_its_template(cli, two_db, template):
    before = template.read_bytes()
    assert "is the template" in cli("report 2020 2021 -o team.docx --template", template, "--db", two_db).err
    with asfiled.open(two_db) as ledger, pytest.raises(asfiled.Refusal, match="is the template"):
        ledger.report(2020, 2021, template, template=template)
    assert template.read_bytes() == before


def test_a_template_is_refused_for_other_formats(cli, two_db, template):
    assert "only a Word document" in cli("report 2020 2021 -o out.html --template team.docx --db", two_db).err
