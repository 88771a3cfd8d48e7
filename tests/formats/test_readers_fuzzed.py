"""Whatever a reader is given, it gives sound cells or a refusal that says where and what to do."""

import json
from contextlib import contextmanager
from math import isfinite

from hypothesis import given, settings
from hypothesis import strategies as st
from saved_tables import edited, saved_by_libreoffice

from asfiled.domain.errors import Refusal
from asfiled.domain.payloads import to_json_values
from asfiled.formats.files import Source
from asfiled.formats.filings.plain import read_plain
from asfiled.formats.revisions.revision_file import batch_from_data, batch_from_source
from asfiled.formats.revisions.settings import definitions_from_options
from asfiled.formats.tables.cells import CellReader
from asfiled.formats.tables.grid import read_grids
from asfiled.formats.tables.input_table import read_table

quick = settings(max_examples=150, derandomize=True, deadline=None, database=None)

WIDE = b'Title\nuse,unit,1990,1991,note\n,,ha,ha,\npaddy,ha,1.5,"NO,NE",x\nupland,ha,-2,,\n'
LONG = b"category;gas;unit;year;value;key\n1.A;CO2;kt;1990;1,5;\n1.A;CH4;t CH4;1991;;NO\n"
REVISIONS = b"""inventory: {id: X, name: {en: X}}
submissions: [{id: 2021, gwp: AR4, years: 1990-2019}]
categories: [&c {code: 1, memo: [CO2]}, {<<: *c, code: 2}]
revisions:
- id: r
  submission: 2021
  kind: [method]
  reason: Why.
  changes:
  - category: 1
    inputs:
      a: {unit: ha, file: a.csv, range: "A1:E9", uncertainty: 5}
      b: {by: [c], values: {x: {1990-1991: 1.5}, y: NO}}
    formulas: {f: a * b}
    emissions: {CO2: f, CH4: {key: NE}}
    remove: [z]
"""
PIECES = [
    *" \t\n\r\0,;.\"'#%*&!-+=:[]{}()<>/|?~_eE019²−△１",
    *(
        "1990",
        "1e999",
        "NO",
        "year",
        "value",
        "unit",
        "null",
        "#N/A",
        "H2",
        "\ufeff",
        "\u200b",
        "---\n",
        "\\ud800",
    ),
]
scraps = st.lists(st.sampled_from(PIECES), max_size=5).map("".join)
edits = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 12), scraps.map(str.encode) | st.binary(max_size=3)), max_size=4
)
data = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | scraps,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(scraps | st.integers(), inner, max_size=3),
    max_leaves=5,
)


def damaged(sound, changes):
    for where, cut, new in changes:
        at = int(where * len(sound))
        sound = sound[:at] + new + sound[at + cut :]
    return sound


@contextmanager
def sound_or_refused():
    try:
        yield
    except Refusal as refusal:
        assert refusal.place
        assert refusal.remedy


def assert_storable(item):
    assert json.dumps(to_json_values(item), allow_nan=False, ensure_ascii=False).encode()


@quick
@given(st.sampled_from([WIDE, LONG]), edits)
def test_a_damaged_text_table(sound, changes):
    source = Source("a.csv", damaged(sound, changes))
    with sound_or_refused():
        assert_storable(read_table(source, unit="ha"))
    with sound_or_refused():
        cells = [
            cell for each in read_plain(source, read_grids(source))[0].series for cell in each.cells.values()
        ]
        assert all(isinstance(cell, str) or isfinite(cell) for cell in cells)


@quick
@given(
    st.sampled_from(
        [
            *(
                ("xlsx", f"xl/{part}.xml")
                for part in ("worksheets/sheet1", "sharedStrings", "styles", "workbook")
            ),
            *(("ods", "content.xml"), ("xlsx", None), ("xls", None)),
        ]
    ),
    edits,
)
def test_a_damaged_workbook(which, changes):
    sound, part = saved_by_libreoffice(which[0]), which[1]
    source = (
        edited(sound, part, lambda xml: damaged(xml, changes))
        if part
        else Source("a", damaged(sound.data, changes))
    )
    with sound_or_refused():
        assert_storable(read_table(source))


@quick
@given(edits)
def test_a_damaged_revision_file(changes):
    with sound_or_refused():
        batch = batch_from_source(
            Source("r.yaml", damaged(REVISIONS, changes)), {"a.csv": Source("a.csv", WIDE)}
        )
        for revision in batch.revisions:
            for item in (revision.heading, *revision.changes):
                assert_storable(item)


@quick
@given(
    st.sampled_from(
        ["id", "kind", "reason", "category", "changes", "inputs", "emissions", "remove", "years", "gases"]
    ),
    st.dictionaries(st.sampled_from(["value", "values", "by", "unit", "uncertainty", "key", "title"]), data),
    data,
)
def test_any_data_under_any_key(key, definition, value):
    sound = {"id": "r", "submission": 2021, "kind": "method", "reason": "Why.", "category": "1"}
    for given_ in ({key: value}, {"inputs": {"x": definition}}, {"emissions": {"CO2": definition}}):
        with sound_or_refused():
            [revision] = batch_from_data({"revisions": [sound | given_]}, "request").revisions
            assert_storable(revision.changes[0])


@quick
@given(edits, scraps)
def test_a_damaged_option(changes, unit):
    option = damaged(b"area[crop=beet,1990-1991]=1.5", changes).decode(errors="surrogateescape")
    with sound_or_refused():
        for definition in definitions_from_options([option], {}, [unit])[0].values():
            assert_storable(definition)


@quick
@given(
    st.integers(-(10**12), 10**12), st.sampled_from([",.", ".,", " ,", " .", "'."]), st.sampled_from("-−△")
)
def test_a_number_comes_back_from_any_way_of_writing_it(hundredths, marks, minus):
    typed = f"{hundredths / 100:,.2f}".translate(str.maketrans(",.-", marks + minus))
    assert CellReader([typed]).read(typed) == hundredths / 100
