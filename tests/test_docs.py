"""The manual's examples run, its links lead somewhere, and its API reference is that of the code.

A page's blocks are taken in order, in an empty folder:
- one with `title="NAME"` is written to NAME;
- any other `python` block is run, in one namespace a page;
- in a `console` block, each `$ hovercell` command must exit 0, or N if it ends with `# exit N`, and must print the
  lines shown under it, which may leave words out. Where J-MATE plans, it is hurried and its output is not compared;
- an `sh` block is for what installs, needs a cluster or takes long. Its `hovercell` commands are parsed, and not run.
"""

import gc
import io
import re
import shlex
import signal
import sys
import textwrap
import types
import warnings
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock
from urllib.parse import unquote

import pytest
import typer

import hovercell
from hovercell.cli import main
from hovercell.cli.app import app
from tests import api_reference
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^(?P<indent> *)```(?P<kind>\w*)(?P<info>[^\n]*)\n(?P<body>.*?)^(?P=indent)```$", re.M | re.S)
COMMANDS = typer.main.get_command(app).commands
HURRY = ["--time-limit", "2", "--gap", "0.2"]


def run_page(page):
    text = page.read_text(encoding="utf-8")
    for block in FENCE.finditer(text):
        body, line = textwrap.dedent(block["body"]), text.count("\n", 0, block.start("body"))
        if title := re.search(r'title="([^"]+)"', block["info"]):
            Path(title[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(title[1]).write_text(body, encoding="utf-8")
        elif block["kind"] == "python":
            exec(compile("\n" * line + body, page, "exec"), vars(sys.modules["docs_page"]))
        elif block["kind"] == "console":
            for example in re.split(r"^\$ ", body.replace("\\\n", " "), flags=re.M)[1:]:
                run_command(*example.splitlines())
        elif block["kind"] == "sh":
            for command in re.findall(r"^hovercell .*", body.replace("\\\n", " "), re.M):
                parse_command(command)


def arguments_of(command):
    program, *arguments = shlex.split(command, comments=True)
    assert program == "hovercell" and "|" not in arguments, f"{command}\nneeds a shell, so belongs in an sh block"
    return arguments[: arguments.index(">")] if ">" in arguments else arguments


def parse_command(command):
    name, *arguments = arguments_of(command)
    try:
        COMMANDS[name].make_context(name, arguments)
    except Exception as error:
        raise AssertionError(f"{command}\nis not understood: {error}") from None


def run_command(command, *shown):
    arguments = arguments_of(command)
    by_default = arguments[0] in ("compare", "sweep", "replan") and "--planner" not in arguments
    uses_jmate = by_default or "jmate" in arguments or "--hindsight" in arguments
    # Each of a sweep's workers takes longer to start than an example takes to run.
    one_worker = ["--jobs", "1"] if arguments[0] == "sweep" else []
    code, printed = call_main([*arguments, *one_worker, *(HURRY if uses_jmate else [])])
    expected = int(stated[1]) if (stated := re.search(r"# exit (\d+)\s*$", command)) else 0
    assert code == expected, f"{command}\nexits {code}:\n{printed}"
    for line in () if uses_jmate else filter(str.strip, shown):
        assert any(abridges(line, each) for each in printed.splitlines()), f"{command}\nlacks\n{line}\nin\n{printed}"


def call_main(arguments):
    """The exit code and both streams. A process for each command would spend most of its time on imports."""
    printed, code = io.StringIO(), 0
    with (
        mock.patch.object(sys, "argv", ["hovercell", *arguments]),
        mock.patch.object(signal, "signal"),
        mock.patch.object(gc, "set_threshold"),
        warnings.catch_warnings(),
        redirect_stdout(printed),
        redirect_stderr(printed),
    ):
        try:
            main()
        except SystemExit as stop:
            code = stop.code or 0
    return code, printed.getvalue()


def abridges(shown, printed):
    words = iter(printed.split())
    return all(word in words for word in shown.split())


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ +(.+)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.strip().lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    for target in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        if not re.match(r"[a-z]+:", target):
            name, _, anchor = unquote(target).partition("#")
            path = page.parent / name if name else page
            if not path.exists() or (anchor and path.suffix == ".md" and anchor not in anchors(path)):
                yield target


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setitem(sys.modules, "docs_page", types.ModuleType("docs_page"))
    return tmp_path


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, empty_folder):
    run_page(page)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    assert list(broken_links(page)) == []


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.+?\]\(docs/(.+?)\)", prose(PAGES[0]), re.M)
    assert sorted(listed) == [page.name for page in PAGES[1:]]


def test_the_table_of_commands_has_each_one_with_exactly_its_flags():
    table = prose(ROOT / "docs" / "commands.md").partition("\n## ")[0]
    rows = {name: set(re.findall(r"--[\w-]+", row)) for name, row in re.findall(r"^\| `(\w+)(.*)", table, re.M)}
    shared = set(re.findall(r"--[\w-]+", re.search(r"^The planning flags are .*", table, re.M)[0]))
    for name in re.findall(r"^\| `(\w+).*planning flags", table, re.M):
        rows[name] |= shared
    assert rows == {
        name: {flag for parameter in command.params for flag in parameter.opts if flag.startswith("--")}
        for name, command in COMMANDS.items()
    }


def test_the_api_reference_is_that_of_the_docstrings():
    written = api_reference.PAGE.read_text(encoding="utf-8")
    assert written == api_reference.text(), "docs/api.md is stale. Refresh it with: python -m tests.api_reference"
    public = {*hovercell.__all__, *hovercell.plot.__all__, *hovercell.gym.__all__} - {"plot"}
    assert set(re.findall(r"^### `(\w+)`", written, re.M)) == public, "Add it to a section of tests/api_reference.py"


def test_the_citation_is_of_this_version():
    assert f"\nversion: {hovercell.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "block",
    [
        "```python\nassert 1 == 2\n```",
        "```console\n$ hovercell no-such-command\n```",
        "```console\n$ hovercell --version  # exit 2\n```",
        "```console\n$ hovercell --version\nhovercell 0.0.0\n```",
        "```console\n$ cat town.toml\n```",
        "```sh\nhovercell paper --out paper --no-such-flag\n```",
    ],
)
def test_a_wrong_example_is_noticed(block, empty_folder):
    (page := empty_folder / "page.md").write_text(block)
    with pytest.raises(AssertionError):
        run_page(page)


def test_a_link_to_no_page_or_no_heading_is_noticed(tmp_path):
    (page := tmp_path / "page.md").write_text("# A `real` one\n[a](#a-real-one) [b](#other) [c](gone.md)")
    assert list(broken_links(page)) == ["#other", "gone.md"]
