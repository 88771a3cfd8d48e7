import io
import zipfile

import pytest

from asfiled.domain.errors import NotFound, Refusal
from asfiled.formats.files import Source
from asfiled.formats.filings import archives
from asfiled.formats.filings.detect import read_filings

PLAIN = b"category,gas,unit,1990\n1.A,CO2,kt,5\n"


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def test_a_layout_is_told_by_content_and_not_by_name():
    (filing,) = read_filings([Source("figures.xlsx", PLAIN)]).filings
    assert filing.series[0].cells == {1990: 5.0}


def test_a_file_named_outright_that_is_no_filing_is_refused():
    with pytest.raises(Refusal, match=r"LICENSE: .*known layout.*CRF and CRT workbooks"):
        read_filings([Source("a.csv", PLAIN), Source("LICENSE", b"Anyone may use this.\n")])


def test_strays_in_a_folder_are_passed_over_and_named(tmp_path):
    (tmp_path / "deeper").mkdir()
    (tmp_path / "deeper" / "a.csv").write_bytes(PLAIN)
    (tmp_path / "LICENSE").write_text("Anyone may use this.\n")
    (tmp_path / "report.pdf").write_bytes(b"%PDF-1.7\0\0\xff\xfe")
    (tmp_path / "~$open-in-excel.xlsx").write_bytes(b"\0lock")
    reading = read_filings([tmp_path])
    assert [filing.file for filing in reading.filings] == ["a.csv"]
    assert ["LICENSE" in reading.passed_over[0], "report.pdf" in reading.passed_over[1]] == [True, True]
    assert len(reading.passed_over) == 2


def test_a_damaged_workbook_in_a_folder_is_refused_since_a_year_would_be_lost(tmp_path):
    (tmp_path / "a.csv").write_bytes(PLAIN)
    (tmp_path / "1991.xlsx").write_bytes(zipped({"xl/workbook.xml": "<workbook/>"})[:-30])
    with pytest.raises(Refusal, match=r"1991\.xlsx.*damaged"):
        read_filings([tmp_path])


def test_a_folder_with_no_filing_is_refused(tmp_path):
    with pytest.raises(Refusal, match="no file of reported figures"):
        read_filings([tmp_path])


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(NotFound, match=r"gone\.csv"):
        read_filings([tmp_path / "gone.csv"])


def test_archives_are_read_within_archives_and_progress_is_told():
    archive = zipped({"b/inner.zip": zipped({"b.csv": PLAIN}), "a.csv": PLAIN, "__MACOSX/._a.csv": b"\0"})
    told = []
    reading = read_filings([Source("mail/all.zip", archive)], told.append)
    assert [filing.file for filing in reading.filings] == ["all.zip/a.csv", "all.zip/b/inner.zip/b.csv"]
    assert told == ["Reading a.csv (1 of 2)", "Reading b.csv (2 of 2)"]


def test_an_archive_that_unpacks_too_large_is_refused_unread(monkeypatch):
    monkeypatch.setattr(archives, "ARCHIVE_BYTES", 1 << 20)
    inner = zipped({"a.csv": b"0" * 600_000})
    with pytest.raises(Refusal, match="unpacks to over 1 MB"):
        read_filings([Source("all.zip", zipped({"1.zip": inner, "2.zip": inner}))])


def test_archives_nest_only_so_deep():
    archive = PLAIN
    for _ in range(5):
        archive = zipped({"a.zip": archive})
    with pytest.raises(Refusal, match="too deep"):
        read_filings([Source("a.zip", archive)])


def test_a_cut_archive_is_refused():
    with pytest.raises(Refusal, match=r"a\.zip: The archive cannot be unpacked"):
        read_filings([Source("a.zip", zipped({"a.csv": PLAIN})[:-20])])
