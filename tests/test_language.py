"""The catalogues are complete, and a language is one file."""

import ast
import os
import re
import shutil
import subprocess
import sys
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


FRENCH = """
msgid "Submissions"
msgstr "Soumissions"
"""
SHOW_IN_FRENCH = """
import sys
from fastapi.testclient import TestClient
import asfiled
from asfiled.api.app import create_app
from asfiled.cli.main import main

db = sys.argv[1]
app = create_app(asfiled.open(db)._store)
browser = TestClient(app, headers={"Accept-Language": "fr-CA"})
browser.post("/sign-in", data={"token": app.state.service.access.create_token("Ana", "reviewer")})
print(browser.get("/inventories/EXAMPLE").text, browser.get("/?lang=en").text, flush=True)
main(["submissions", "--db", db, "--lang", "fr", "--format", "md"])
"""


def python(script, *arguments, **environment):
    command = [sys.executable, "-c", script, *map(str, arguments)]
    run = subprocess.run(command, env=os.environ | environment, capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stderr
    return run.stdout


def test_a_language_is_one_catalogue(tmp_path, demo_db):
    package = tmp_path / "asfiled"
    (package / "locale").mkdir(parents=True)
    (package / "locale/fr.po").write_text(FRENCH)
    for entry in LOCALE.parent.iterdir():
        if entry.name not in ("locale", "__pycache__"):
            (package / entry.name).symlink_to(entry)

    shown = python(SHOW_IN_FRENCH, shutil.copy(demo_db, tmp_path), PYTHONPATH=str(tmp_path))

    assert '<html lang="fr">' in shown and "<h1>Soumissions</h1>" in shown
    assert 'hreflang="fr">français</a>' in shown
    assert "# Soumissions" in shown
    assert "No figure of a sealed submission can change." in shown


def test_english_loads_no_catalogue(demo_db):
    script = """
import atexit, sys
from asfiled.cli.main import main
atexit.register(lambda: print("babel" in sys.modules))
main(["recalc", "2023", "2025", "--db", sys.argv[1], "--inventory", "EXAMPLE", "--lang", sys.argv[2]])
"""
    assert [python(script, demo_db, lang).split()[-1] for lang in ("en", "ja")] == ["False", "True"]


def test_japanese_in_the_code_is_only_what_readers_accept():
    readers = re.compile("/domain/|/formats/(tables|filings|revisions)/|/text_width.py")
    japanese = re.compile("[\u3040-\u30ff\u4e00-\u9fff]")
    others = (file for file in catalogue.source_files() if not readers.search(file.as_posix()))

    assert [file.name for file in others if japanese.search(file.read_text(encoding="utf-8"))] == []


def all_kinds_of_refusal(modules):
    kinds = {"Refusal"}
    classes = [node for tree in modules for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]
    while more := {each.name for each in classes if kinds & {*map(ast.unparse, each.bases)}} - kinds:
        kinds |= more
    return kinds


def unmarked(node, assigned):
    """Yield the literals with English words in an expression, and in the variables that it names."""
    if isinstance(node, ast.Constant) and re.search("[A-Za-z]{2} [a-z]|[a-z]{2}[.?]$", str(node.value)):
        yield node
    elif isinstance(node, ast.Name):
        for value in assigned.get(node.id, ()):
            yield from unmarked(value, {name: each for name, each in assigned.items() if name != node.id})
    elif isinstance(node, ast.Call):
        if ast.unparse(node.func) in ("join_sentences", "suggest", "str"):
            for each in (*node.args, *(keyword.value for keyword in node.keywords)):
                yield from unmarked(each, assigned)
    elif isinstance(node, ast.IfExp):
        yield from (*unmarked(node.body, assigned), *unmarked(node.orelse, assigned))
    else:
        for child in ast.iter_child_nodes(node):
            yield from unmarked(child, assigned)


def unmarked_refusals(tree, kinds):
    """Return the English that a module's refusals take from a literal, directly or through a variable."""
    found = set()
    for function in (
        each for each in ast.walk(tree) if isinstance(each, ast.FunctionDef | ast.AsyncFunctionDef)
    ):
        nodes, assigned = [*ast.walk(function)], {}
        for each in (*tree.body, *nodes):
            if isinstance(each, ast.Assign):
                assigned.setdefault(ast.unparse(each.targets[0]), []).append(each.value)
        for call in (
            each for each in nodes if isinstance(each, ast.Call) and ast.unparse(each.func) in kinds
        ):
            found |= {literal.value for each in call.args for literal in unmarked(each, assigned)}
    return found


def test_every_refusal_is_marked_for_translation():
    files = [file for file in catalogue.source_files() if file.suffix == ".py"]
    modules = {file: ast.parse(file.read_text(encoding="utf-8")) for file in files}
    kinds = all_kinds_of_refusal(modules.values())
    sample = "def f(x):\n remedy = 'Try again.'\n raise Damaged(f'There is no {x}', remedy, tr('Go on.'))"

    assert unmarked_refusals(ast.parse(sample), kinds) == {"There is no ", "Try again."}
    assert [
        (file.name, text) for file, tree in modules.items() for text in unmarked_refusals(tree, kinds)
    ] == []
