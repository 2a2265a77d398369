import json
import tomllib

import pytest
import yaml

from tests.deploy.tools import CHART, MODES, ROOT, TOOLS, Release, attempt, run, values_of

MODELLED = ("ScaledObject", "TriggerAuthentication", "ServiceMonitor", "PrometheusRule")
GATEWAY = ("GRPCRoute", "HTTPRoute", "BackendTrafficPolicy")


def test_hadolint():
    assert run(TOOLS / "hadolint", ROOT / "Dockerfile") == ""


@pytest.mark.parametrize("mode", MODES)
def test_helm_lint(mode):
    report = run(TOOLS / "helm", "lint", "--strict", CHART, "--values", values_of(mode))
    assert "1 chart(s) linted, 0 chart(s) failed" in report


@pytest.mark.parametrize("version", ["1.30", "1.37"])
def test_kubernetes_accepts_every_object(release, version, tmp_path):
    built_in = [each for each in release.objects if each["kind"] not in MODELLED + GATEWAY]
    (file := tmp_path / "objects.yaml").write_text(yaml.safe_dump_all(built_in))
    report = run(TOOLS / "kubernetes-validate", "--strict", "-k", version, file)
    # It only warns of a kind that it does not know.
    assert report.count(" passed for ") == len(built_in), report


@pytest.mark.parametrize(("version", "fits"), [("1.29.9", False), ("1.30.0-vendor.1", True)])
def test_the_chart_needs_kubernetes_1_30(version, fits):
    done = attempt(TOOLS / "helm", "template", CHART, "--kube-version", version)
    assert (done.returncode == 0) == fits, done.stderr


def test_custom_resources_fit_their_definitions():
    objects = [Release("postgresql").one(kind) for kind in MODELLED]
    checker = ROOT / "tests/deploy/check_custom_resources.py"
    run(TOOLS / "python", checker, stdin=json.dumps(objects))


def test_the_chart_installs_this_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert yaml.safe_load((CHART / "Chart.yaml").read_text())["appVersion"] == project["version"]
