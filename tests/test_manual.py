"""The manual's commands work, its links lead somewhere, and its reference is up to date."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest
import typer

from gravlogger.cli.app import app
from gravlogger.cli.main import load_commands

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def commands(text):
    lines = (line.removeprefix("$ ") for line in text.replace("\\\n", " ").splitlines())
    return [
        shlex.split(line, comments=True)[1:] for line in lines if line.startswith("gravlogger ")
    ]


def runnable(page):
    return [
        words for language, text in blocks(page) if language == "sh" for words in commands(text)
    ]


def for_pages(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@for_pages([page for page in PAGES if runnable(page)])
def test_the_commands_run_on_the_example_files(page, run, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "examples", tmp_path / "examples"))
    for words in runnable(page):
        outcome = run(*words)
        assert outcome.status == 0, (words, outcome.err)


@for_pages(PAGES)
def test_every_command_and_option_that_is_named_exists(page):
    load_commands()
    inline = re.findall(r"(?<!`)`(gravlogger [^`\n]+)`", page.read_text(encoding="utf-8"))
    for words in commands("\n".join([*inline, *(text for _, text in blocks(page))])):
        command, rest = typer.main.get_command(app), list(words)
        while rest and hasattr(command, "commands") and not rest[0].startswith("-"):
            assert rest[0] in command.commands, words
            command = command.commands[rest.pop(0)]
        known = {"--help", *(option for each in command.params for option in each.opts)}
        assert {word.split("=")[0] for word in rest if word.startswith("--")} <= known, words


@for_pages(PAGES)
def test_links_lead_to_a_file_and_a_heading(page):
    for target in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = target.partition("#")
        found = page.parent / name if name else page
        assert found.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", found.read_text(encoding="utf-8"), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}


def test_the_reference_is_what_the_code_gives():
    generator = runpy.run_path(str(ROOT / "docs/reference/generate.py"))
    for name, text in generator["pages"]().items():
        stored = (ROOT / "docs/reference" / name).read_text(encoding="utf-8")
        assert stored == text, "run: make reference"
