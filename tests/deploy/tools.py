"""The tools that `make check-deploy` installs, and the chart as Helm renders it."""

import json
import subprocess
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
TOOLS = ROOT / ".tools" / "bin"
CHART = ROOT / "helm" / "turnback"
MODES = sorted(file.name.removesuffix("-values.yaml") for file in (CHART / "ci").iterdir())


def attempt(*command, stdin="", **options) -> subprocess.CompletedProcess:
    arguments = list(map(str, command))
    return subprocess.run(
        arguments, input=stdin, capture_output=True, text=True, timeout=900, **options
    )


def run(*command, **options) -> str:
    done = attempt(*command, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def values_of(mode: str, chart: Path = CHART) -> Path:
    return chart / "ci" / f"{mode}-values.yaml"


def template(mode: str, values: dict | None = None, release="rail") -> subprocess.CompletedProcess:
    command = TOOLS / "helm", "template", release, CHART, "--namespace=planning"
    files = f"--values={values_of(mode)}", "--values=-"
    return attempt(*command, *files, stdin=json.dumps(values or {}))


class Release:
    def __init__(self, mode: str, values: dict | None = None, release="rail") -> None:
        done = template(mode, values, release)
        assert done.returncode == 0, done.stderr
        self.objects = list(filter(None, yaml.safe_load_all(done.stdout)))

    def all(self, kind: str) -> list[dict]:
        return [each for each in self.objects if each["kind"] == kind]

    def one(self, kind: str, suffix="") -> dict:
        (found,) = (each for each in self.all(kind) if each["metadata"]["name"].endswith(suffix))
        return found

    @property
    def pods(self) -> dict[str, dict]:
        """The Deployments' pod templates and the test's pod, by component."""
        pods = [each["spec"]["template"] for each in self.all("Deployment")] + self.all("Pod")
        return {pod["metadata"]["labels"]["app.kubernetes.io/component"]: pod for pod in pods}

    def selected_by(self, labels: dict) -> set[str]:
        pods = self.pods.items()
        return {name for name, pod in pods if labels.items() <= pod["metadata"]["labels"].items()}
