"""No message that a page can show sends its reader to a terminal or to a revision file."""

import re
from types import SimpleNamespace

import catalogue
import pytest

from asfiled.api.pages.messages import message
from asfiled.language import LANGUAGES, tr, using_language

SHOWN_ON_PAGES = (
    "domain",
    "ledger/commands",
    "ledger/rules",
    "projections",
    "formats/tables",
    "formats/filings",
    "formats/files",
    "api/pages",
)
NOT_SHOWN = (
    "projections/queries/options.py",
    "api/pages/messages.py",
    "api/pages/apply.py",
    "apply.html",
    "inventory.html",
)
TERMINAL = re.compile(
    r"asfiled (?!reads|keeps|knows|summed|cannot|does)[a-z]+|(?<![-\w])--[a-z]|revision file|改訂ファイル",
    re.ASCII,
)


def address(*parts, **query):
    return "/".join(map(str, ("", *parts)))


def shown(text, path="/record"):
    request = SimpleNamespace(url=SimpleNamespace(path=path))
    page = SimpleNamespace(request=request, inventory="XYZ", url=address, address=address)
    return str(message({"page": page}, text))


@pytest.mark.parametrize("lang", LANGUAGES)
def test_no_message_names_a_command_an_option_or_a_revision_file(lang):
    files = [
        file
        for file in catalogue.source_files()
        if any(f"/{part}" in file.as_posix() for part in SHOWN_ON_PAGES)
        and not file.as_posix().endswith(NOT_SHOWN)
    ]
    marked = {
        english for file in files for _, english in catalogue.marked_in(file) if isinstance(english, str)
    }
    with using_language(lang):
        texts = [shown(re.sub(r"\{[^}]*\}", "2021", tr(english))) for english in marked]
    assert len(texts) > 500
    assert not "\n".join(filter(TERMINAL.search, texts))


def test_a_command_becomes_a_link_and_other_text_stays_text():
    assert shown("<b>: `asfiled check 2021` lists them. Give `--gwp`.") == (
        '&lt;b&gt;: <a href="/submissions/2021/check">“Checks”</a> lists them. Give “GWPs”.'
    )


def test_a_command_with_no_submission_links_to_that_of_the_page():
    assert 'href="/submissions/2021/worksheets"' in shown(
        "Use `asfiled worksheet`.", "/submissions/2021/check"
    )


def test_beside_a_revision_file_its_keys_are_named_as_they_are_written():
    assert shown("Add `replace: true` in a revision file.", "/apply") == (
        "Add <code>replace: true</code> in a revision file."
    )
