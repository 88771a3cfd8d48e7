import re
from pathlib import Path

from saved_tables import text_file

from asfiled.domain import limits
from asfiled.domain.unit_names import MEASURES
from asfiled.formats.revisions.revision_file import batch_from_source
from asfiled.formats.tables.input_table import read_table

DOCS = Path(__file__).parents[2] / "docs"


def page(name):
    return (DOCS / f"{name}.md").read_text(encoding="utf-8")


def test_the_documented_limits_are_the_real_ones():
    rows = re.findall(r"\| ([0-9,]+)( MB)? \| `(\w+)` \|", page("limits"))
    stated = {name: int(size.replace(",", "")) << (20 if mb else 0) for size, mb, name in rows}
    assert stated
    assert stated == {name: getattr(limits, name) for name in stated}


def test_every_measure_is_documented():
    assert set(MEASURES) <= set(re.findall(r"`([^`\s]+)`", page("revision-files")))


def test_the_documented_revision_file_is_read():
    example, *_ = re.findall(r"```yaml\n(.*?)```", page("revision-files"), re.DOTALL)
    [revision] = batch_from_source(text_file(example, name="example.yaml")).revisions
    assert list(revision.changes[0].emissions) == ["CH4", "N2O"]


def test_the_documented_layouts_agree():
    wide, long = (
        read_table(text_file(x)).table
        for x in re.findall(r"```csv\n(.*?)```", page("input-tables"), re.DOTALL)
    )
    assert wide.rows["potato",][1990] == long.rows["potato",][1990]
