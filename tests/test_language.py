"""The catalogues are complete, and a language is one file."""

from concurrent.futures import ThreadPoolExecutor
from string import Formatter
from threading import Barrier

import catalogue
import pytest

from asfiled.language import LOCALE, Message, tr, using_language


def placeholders(text):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(text) if name is not None}


def forms(text):
    return [text] if isinstance(text, str) else [*text]


def test_every_marked_message_has_japanese():
    japanese = catalogue.read(LOCALE / "ja.po")
    translated = {(each.context, each.id) for each in japanese if each.id and all(forms(each.string))}

    assert catalogue.all_marked() == translated, "Run `make catalogues`, and translate the new messages."
    assert not [each.id for each in japanese if each.fuzzy]


@pytest.mark.parametrize("file", sorted(LOCALE.glob("*.po")), ids=lambda file: file.stem)
def test_translations_have_the_placeholders_of_their_english(file):
    differing = [
        each.id
        for each in catalogue.read(file)
        for text in forms(each.string)
        if each.id and text and placeholders(text) != placeholders(forms(each.id)[-1])
    ]

    assert differing == []


def test_a_message_is_translated_when_it_is_read():
    message = Message("Missing: {missing}.", missing="{area}")

    with using_language("ja"):
        assert str(message) == "不足：{area}。"
    assert str(message) == "Missing: {area}."
    assert message["ja"] == "不足：{area}。"


def test_threads_keep_their_own_language():
    both_chosen = Barrier(2)

    def translated(lang):
        with using_language(lang):
            both_chosen.wait()
            return tr("Other")

    with ThreadPoolExecutor(2) as pool:
        assert [*pool.map(translated, ["en", "ja"])] == ["Other", "その他"]
