"""The names that this checkout offers, each under its owner, such as a flag under its command."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import griffe
import typer.main
from prometheus_client.parser import text_string_to_metric_families

from tests.service.harness import serving, solve_request, submit, tiny, wait_for
from turnback_service.cli.app import app

ROOT = Path(__file__).parents[2]
Names = dict[str, list[str]]


def python() -> Names:
    """As the Python reference shows them. `0:problem` is an argument at its position."""
    loader = griffe.GriffeLoader(search_paths=[ROOT / "proto", ROOT / "service", ROOT / "solver"])
    for package in ("turnback_solver", "turnback_service", "turnback"):
        loader.load(package)
    names: Names = {}
    for page in sorted(ROOT.glob("docs/reference/*.md")):
        for path in re.findall(r"^::: (\S+)", page.read_text(), re.MULTILINE):
            module = loader.modules_collection[path]
            names[path] = list(map(str, module.exports))
            for name in names[path]:
                names |= _inside(f"{path}.{name}", module[name])
    return names


def _inside(path: str, public: Any) -> Iterator[tuple[str, list[str]]]:
    if public.is_class:
        members = {name: each for name, each in public.all_members.items() if name[0] != "_"}
        yield path, list(members)
        for name, member in members.items():
            yield from _inside(f"{path}.{name}", member)
    if public.is_class or public.is_function:
        given = [each for each in public.parameters if each.name != "self"]
        arguments = [each for each in given if "variadic" not in each.kind.value]
        positional = [each.name for each in arguments if "positional" in each.kind.value]
        keywords = [each.name for each in arguments if "keyword" in each.kind.value]
        yield f"{path}()", [f"{index}:{name}" for index, name in enumerate(positional)] + keywords


def commands() -> Names:
    """With each one's flags, and the variables that set them."""
    top = typer.main.get_command(app)
    names: Names = {}
    for word, command in {"": top, **top.commands}.items():
        options = [each for each in command.params if each.param_type_name == "option"]
        flags = [flag for each in options for flag in each.opts + each.secondary_opts]
        names[f"turnback {word}".strip()] = flags + [each.envvar for each in options if each.envvar]
    sources = "".join(file.read_text() for file in (ROOT / "service").rglob("*.py"))
    names["environment"] = sorted(set(re.findall(r'"(TURNBACK_[A-Z_]+)"', sources)))
    return names


def metrics() -> Names:
    """With their labels, from a real server that holds a job."""
    with TemporaryDirectory() as folder, serving(Path(folder), "--workers", 0) as server:
        submit(server, solve_request(tiny()))
        wait_for(lambda: server.metric("turnback_jobs_queued"))
        families = text_string_to_metric_families(server.http("/metrics")[1])
    return {
        family.name + "_total" * (family.type == "counter"): sorted(
            {label for sample in family.samples for label in sample.labels}
        )
        for family in families
        if family.name.startswith("turnback_")
    }


def chart() -> Names:
    """Each value, with the values within it or its choices."""
    schema = json.loads((ROOT / "helm/turnback/values.schema.json").read_text())

    def within(path: str, node: dict[str, Any]) -> Iterator[tuple[str, list[str]]]:
        if "$ref" in node:
            node = schema["definitions"][node["$ref"].rpartition("/")[2]] | node
        children = node.get("properties", {})
        if inner := [*children, *node.get("items", node).get("enum", ())]:
            yield path, list(map(str, inner))
        for key, child in children.items():
            yield from within(f"{path}.{key}", child)

    return dict(within(".Values", schema))


KINDS = {"python": python, "commands": commands, "metrics": metrics, "chart": chart}
