"""Writing files and naming them. Windows is only simulated here."""

import io
import os
import subprocess
import sys

import pytest

from asfiled import Refusal
from asfiled.cli.output import progress
from asfiled.formats.files import save

TABLE = "category,name,gas,unit,1990\n{code},{name},CO2,kt,1\n"
OPTIONS = {"submission": 2021, "gwp": "AR4", "inventory": "XYZ"}


def test_a_pattern_that_no_shell_expanded_is_expanded(books, write, tmp_path):
    for name, code in (("a[1].csv", 1), ("a[1]b.csv", 2), ("~$a[1].csv", 3)):
        write(TABLE.format(code=code, name="x"), name)
    books.import_(tmp_path / "*a[1]*.csv", **OPTIONS)
    assert books.results(2021, category="total-with-lulucf", gas="CO2").value.iloc[0] == 2
    with pytest.raises(Refusal, match="No file matches"):
        books.import_(tmp_path / "*.xlsx", **OPTIONS)


def test_progress_sends_no_escape_code_to_a_console(monkeypatch):
    console = io.StringIO()
    console.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", console)
    with progress() as report:
        report("Reading a.xlsx")
    assert "Reading a.xlsx" in console.getvalue()
    assert "\x1b" not in console.getvalue()


def test_csv_gets_its_byte_order_mark_in_either_letter_case(tmp_path):
    save("森林".encode(), tmp_path / "X.CSV")
    assert (tmp_path / "X.CSV").read_bytes() == "森林".encode("utf-8-sig")


@pytest.mark.skipif(os.name == "nt", reason="needs a limit on file sizes")
def test_a_write_that_runs_out_of_room_leaves_the_old_file(tmp_path):
    (path := tmp_path / "table.csv").write_text("good")
    script = (
        "import resource, pathlib, sys; from asfiled.formats.files import save;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000));"
        "save(b'x' * 5000, pathlib.Path(sys.argv[1]))"
    )
    done = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)
    assert "cannot be written" in done.stderr
    assert (path.read_text(), list(tmp_path.iterdir())) == ("good", [path])


def test_saving_keeps_a_link_and_the_files_permissions(tmp_path):
    (path := tmp_path / "table.csv").touch(0o600)
    (link := tmp_path / "link.csv").symlink_to(path)
    save(b"new", link)
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (True, "new", 0o600)


@pytest.mark.parametrize("format", ["table", "csv", "json", "md", "html"])
def test_no_format_passes_on_characters_that_steer_the_screen(books, write, tmp_path, format):
    books.import_(write(TABLE.format(code=1, name="a\x1b[2Jb\u202ec\x9bd"), "a.csv"), **OPTIONS)
    command = [
        sys.executable,
        "-m",
        "asfiled",
        "categories",
        "--db",
        tmp_path / "books.db",
        "--format",
        format,
    ]
    text = subprocess.run(command, capture_output=True, check=True).stdout.decode()
    assert "2Jb" in text
    assert not set(text) & set("\x1b\u202e\x9b")
