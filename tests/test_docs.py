import inspect
import re
import shlex
import shutil
from collections import defaultdict
from pathlib import Path
from zipfile import ZipFile

import pytest
from filling_in import fill_in
from surface import commands

from asfiled.client import Ledger
from asfiled.domain import limits

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = dict(commands())


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(text):
    """The language, file name and text of each fenced block."""
    return re.findall(r"```(\w*) ?(\S*)\n(.*?)```", text, flags=re.DOTALL)


def anchors(path):
    headings = re.findall(r"(?m)^#+ (.+)", path.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def steps(text):
    for step in re.split(r"^\$ asfiled ", text, flags=re.MULTILINE)[1:]:
        yield step.partition("\n")[::2]


def shows(shown, printed):
    """Whether a page's excerpt is what was printed, where a line `...` stands for any lines."""
    printed = re.sub(r"(?m)^Reading .* \(\d+ of \d+\)\n", "", printed)  # Only a slow run shows progress.
    pattern = "(?:.*\n)*".join(map(re.escape, re.split(r"(?m)^\.\.\.\n", shown)))
    return re.fullmatch(pattern, printed) is not None


def follow(cli, heading):
    """Do what a part of the tutorial says, and hold each command to the output shown."""
    (part,) = (each for each in page("docs/tutorial.md").split("\n## ") if each.startswith(heading))
    for _, name, text in blocks(part):
        if name:
            Path(name).write_text(text, encoding="utf-8")
        for command, shown in steps(text):
            result = cli(command)
            assert result.code == bool(re.search(r"(?m)^(Error:|1 error)", shown)), result.err
            assert not shown or shows(shown, result.out + result.err), result.out + result.err
            if command.startswith("worksheet"):
                fill_in(command.split()[-1], dict(re.findall(r"(?m)^\| `(\d\S+)` \| (.+) \|$", part)))


def test_the_tutorial_for_workbooks_runs_and_prints_what_it_shows(cli):
    shutil.copytree(ROOT / "fixtures/sheets", ".", dirs_exist_ok=True)
    follow(cli, "A year with only workbooks")
    assert "A feed survey raised Ym." in ZipFile("chapter.docx").read("word/document.xml").decode()


def test_the_tutorial_for_formulas_runs_and_prints_what_it_shows(cli):
    follow(cli, "A method as formulas")
    assert len(cli("history 3.C --format csv").rows) == 4


def test_the_readme_shows_what_the_demo_prints(cli):
    (shown,) = (text for kind, _, text in blocks(page("README.md")) if kind == "text")
    printed = cli("demo")
    assert [line for line in shown.splitlines() if line not in printed.out] == []


def test_what_the_demo_suggests_works(cli):
    suggestions = re.findall(r"^  asfiled (.+)$", cli("demo").err, flags=re.MULTILINE)
    assert len(suggestions) > 3
    assert [each for each in suggestions if shlex.split(each) != ["serve"] and cli(each).code] == []
    assert "already in" in cli("demo").err


def test_the_python_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ((_, _, code),) = blocks(page("docs/python.md"))
    exec(code, names := {})
    assert names["outcome"].stored


def commands_in(text):
    return [name for name in COMMANDS if re.search(f"`{name}[ `]", text)]


def options_in_the_reference():
    """Return the options that docs/commands.md gives for each command, and under "" the shared ones.

    A table's row is about the commands in its first cell, or else in its heading. An empty cell
    repeats the one above.
    """
    options, subjects = defaultdict(set), []
    for section in page("docs/commands.md").split("\n#"):
        heading = section.partition("\n")[0]
        for first, rest in re.findall(r"(?m)^\|(.*?)\|(.*)", section):
            if first.strip():
                subjects = commands_in(first) or commands_in(heading) or [""] * ("commands share" in heading)
            for name in subjects:
                options[name].update(re.findall(r"(?<![\w-])--\w[\w-]*", first + rest))
    return options


def test_the_reference_gives_each_command_with_just_its_own_options():
    documented = options_in_the_reference()
    shared = documented.pop("")
    assert documented.keys() == COMMANDS.keys()
    for name, command in COMMANDS.items():
        flags = {
            flag for each in command.params for flag in each.opts + each.secondary_opts if flag[:2] == "--"
        }
        assert (name, flags - shared - documented[name], documented[name] - flags) == (name, set(), set())


def test_the_python_page_names_every_method():
    methods = [name for name, _ in inspect.getmembers(Ledger, inspect.isfunction) if name[0] != "_"]
    assert [name for name in methods if not re.search(f"`{name}[`(]", page("docs/python.md"))] == []


def test_the_service_page_names_every_route():
    paths = re.findall(r"(?m)^route \w+ (\S+)$", page("tests/surface.txt"))
    endings = {re.findall(r"/[\w-]+", path)[-1] for path in paths}
    assert len(endings) > 30
    assert [end for end in endings if not re.search(f"{end}[`?]", page("docs/service.md"))] == []


def test_the_page_of_limits_names_every_limit():
    assert [
        name for name in vars(limits) if name.isupper() and f"`{name}`" not in page("docs/limits.md")
    ] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_commands_can_be_typed_in_a_windows_shell(path):
    """cmd.exe keeps single quotes, neither shell joins lines at a backslash, and PowerShell garbles `>`."""
    lines = re.findall(r"(?m)(?:^\$ |^|`)(asfiled [^`\n]*)", path.read_text(encoding="utf-8"))
    typed = [line for line in lines if line.startswith(tuple(f"asfiled {name}" for name in COMMANDS))]
    assert [line for line in typed if re.search(r"['\\>&#$]", re.sub(r'"[^"$]*"', "", line))] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    broken = []
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", path.read_text(encoding="utf-8")):
        target = path.parent / name if name else path
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{name}#{anchor}")
    assert broken == []


def test_the_readme_lists_every_page():
    assert [path.name for path in PAGES[1:] if f"docs/{path.name}" not in page("README.md")] == []


def test_each_promise_names_tests_that_exist():
    named = re.findall(r"`(tests/\S+\.py)(?:::(\w+))?`", page("docs/promises.md"))
    assert len(named) > 10
    assert [(file, test) for file, test in named if f"def {test or 'test_'}" not in page(file)] == []


@pytest.mark.parametrize("name", ["diagnosing", "trace", "key-categories"])
def test_a_page_shows_what_the_demo_gives(name, cli, demo_db):
    examples = [step for _, _, text in blocks(page(f"docs/{name}.md")) for step in steps(text)]
    ((command, shown),) = ((command, shown) for command, shown in examples if shown)
    assert shows(shown, printed := cli(command, "--db", demo_db).out), printed
