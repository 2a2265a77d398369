"""Every file, folder, function and class that the pages name exists."""

import ast
import re
import tomllib
from functools import cache
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]
FOLDERS = ("benchmarks", "docs", "examples", "helm", "proto", "service", "solver", "tests")

# [`name`](path/to/module.py)
LINKED_NAME = re.compile(r"\[`(\w+)`\]\(([^)]+\.py)\)")
# `search/run.py`, `problem.proto` or `schemes/rules/`. Users' files have other endings.
SOURCE_PATH = re.compile(r"`(\w[\w./-]*(?:\.py|\.proto|/))`")


@cache
def repository_paths():
    paths = (path for folder in FOLDERS for path in [ROOT / folder, *(ROOT / folder).rglob("*")])
    return [f"/{path.relative_to(ROOT)}{'/' * path.is_dir()}" for path in paths]


def definitions(module):
    nodes = ast.walk(ast.parse(module.read_text())) if module.exists() else ()
    return {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}


def missing(text, folder):
    for name, module in LINKED_NAME.findall(text):
        if name not in definitions(folder / module):
            yield f"{name} in {module}"
    for path in SOURCE_PATH.findall(text):
        if not any(each.endswith(f"/{path}") for each in repository_paths()):
            yield path


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_what_a_page_names_exists(page):
    assert list(missing(page.read_text(), page.parent)) == []


def test_a_stale_name_is_found():
    api = "solver/turnback_solver/api.py"
    text = f"[`solve`]({api}), [`resolve`]({api}), `schemes/`, `prices/` and `methods/api.py`"
    assert list(missing(text, ROOT)) == [f"resolve in {api}", "prices/", "methods/api.py"]


def test_the_citation_is_of_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert citation["version"] == project["version"]
