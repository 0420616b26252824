"""The examples in the README and in docs/ run as they are printed.

A page runs from top to bottom, in an empty folder and on an emptied server:

- `python` blocks share one namespace, as do `pycon` blocks, whose output is checked too;
- in an `sh` block, each command that starts with `siting` must succeed;
- a `cypher` block runs as a script;
- a block right after `<!-- file: name -->` is saved under that name, and not run;
- a block right after `<!-- not run -->` is skipped.
"""

import doctest
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from siting._cli import main

pytestmark = pytest.mark.keeps_constraints

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

BLOCK = re.compile(
    r"(?:^<!-- (?P<note>[^\n]*?) -->\n+)?^```(?P<language>\w*)\n(?P<code>.*?)^```$",
    re.MULTILINE | re.DOTALL,
)
LINK = re.compile(r"\]\((?!\w+:|#)([^)#\s]+)")


def examples(page):
    """Each block that is to be saved or run, with the line that it starts on."""
    text = page.read_text(encoding="utf-8")
    for block in BLOCK.finditer(text):
        note, language, code = block["note"] or "", block["language"], block["code"]
        runs = language in ("python", "pycon", "cypher") or (language == "sh" and commands(code))
        if note.startswith("file: ") or (runs and note != "not run"):
            yield text.count("\n", 0, block.start("code")), note, language, code


def commands(code):
    lines = code.replace("\\\n", " ").splitlines()
    return [line for line in lines if line.startswith("siting ")]


def run_command(line):
    """In this process where no shell is needed, which saves a second each time."""
    if re.search(r"[|<>&;$]", re.sub(r"'[^']*'|\s#.*", "", line)):
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        done = subprocess.run(
            line, shell=True, env=os.environ | {"PATH": path}, capture_output=True, text=True
        )
        assert done.returncode == 0, f"{line}\n{done.stderr}"
    else:
        done = CliRunner().invoke(
            main, shlex.split(line, comments=True)[1:], catch_exceptions=False
        )
        assert done.exit_code == 0, f"{line}\n{done.output}"


def run_session(code, namespace, page, line):
    test = doctest.DocTestParser().get_doctest(code, namespace, page.name, str(page), line)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE)
    failed, _ = runner.run(test, out=report.append, clear_globs=False)
    assert not failed, "".join(report)
    namespace.update(test.globs)


@pytest.mark.parametrize("page", [one for one in PAGES if any(examples(one))], ids=lambda p: p.name)
def test_examples_run(page, graph, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for line, note, language, code in examples(page):
        if note.startswith("file: "):
            saved = Path(note.removeprefix("file: "))
            saved.parent.mkdir(parents=True, exist_ok=True)
            saved.write_text(code, encoding="utf-8")
        elif language == "python":
            exec(compile("\n" * line + code, page, "exec"), namespace)
        elif language == "pycon":
            run_session(code, namespace, page, line)
        elif language == "cypher":
            graph.run(code)
        else:
            for command in commands(code):
                run_command(command)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    assert [link for link in LINK.findall(prose) if not (page.parent / link).exists()] == []
