import re
import shlex
from pathlib import Path

import pytest
from surface import commands

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name):
    """The language, file name and text of each fenced block."""
    return re.findall(r"```(\w+) ?(\S*)\n(.*?)```", page(name), flags=re.DOTALL)


def steps(text):
    for step in re.split(r"^\$ asfiled ", text, flags=re.MULTILINE)[1:]:
        yield step.partition("\n")[::2]


def test_the_tutorial_runs_and_prints_what_it_shows(cli):
    for _, name, text in blocks("docs/tutorial.md"):
        if name:
            Path(name).write_text(text, encoding="utf-8")
        for command, shown in steps(text):
            result = cli(command)
            assert result.code == (1 if shown.startswith(("Error", "Check")) else 0), result.err
            assert not shown or result.out + result.err == shown
    assert Path("chapter.docx").stat().st_size


def test_the_readme_shows_what_the_demo_prints(cli):
    (shown,) = (text for kind, _, text in blocks("README.md") if kind == "text")
    printed = cli("demo")
    assert [line for line in shown.splitlines() if line not in printed.out] == []


def test_what_the_demo_suggests_works(cli):
    suggestions = re.findall(r"^  asfiled (.+)$", cli("demo").err, flags=re.MULTILINE)
    assert len(suggestions) > 3
    assert [each for each in suggestions if shlex.split(each) != ["serve"] and cli(each).code] == []
    assert "already in" in cli("demo").err


def test_the_python_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ((_, _, code),) = blocks("docs/python.md")
    exec(code, names := {})
    assert names["outcome"].stored


def test_every_command_and_option_is_in_the_reference():
    reference = page("docs/commands.md")
    for name, command in commands():
        flags = [flag for each in command.params for flag in each.opts if flag.startswith("--")]
        assert [word for word in (f"`{name}", *flags) if word not in reference] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", path.read_text(encoding="utf-8"))
    assert [target for target in targets if not (path.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    assert [path.name for path in PAGES[1:] if f"docs/{path.name}" not in page("README.md")] == []


def test_each_promise_names_tests_that_exist():
    named = re.findall(r"`(tests/\S+\.py)(?:::(\w+))?`", page("docs/promises.md"))
    assert len(named) > 10
    assert [(file, test) for file, test in named if f"def {test or 'test_'}" not in page(file)] == []


def test_the_page_on_diagnosing_shows_what_the_demo_gives(cli, demo_db):
    ((_, _, text),) = blocks("docs/diagnosing.md")
    ((command, shown),) = steps(text)
    assert cli(command, "--db", demo_db).out.startswith(shown)
