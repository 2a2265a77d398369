"""Helm installs, upgrades and rolls back the chart on a real API server."""

import json
import re

import pytest

from tests.deploy.tools import CHART, MODES, ROOT, run, values_of

# The last release's chart folder, as `git archive` packs it.
RELEASED = ROOT / "tests/deploy/released/turnback-0.1.0.tgz"
TOKENS = "secret/rail-turnback-tokens"
WORKERS = "deployment/rail-turnback-worker"


@pytest.fixture(params=["this", "released"])
def first(request, tmp_path):
    """The chart of the first revision."""
    if request.param == "this":
        return CHART
    run("tar", "--extract", "--file", RELEASED, cwd=tmp_path)
    return tmp_path / "turnback"


def admitted_images(namespace):
    pods = namespace.pods()
    done = namespace.submit(*pods)
    assert len(done.stdout.split()) == len(pods) >= 2, done.stderr
    return {container["image"] for pod in pods for container in pod["spec"]["containers"]}


@pytest.mark.parametrize("mode", MODES)
def test_pods_are_admitted_after_an_install_an_upgrade_and_a_rollback(namespace, first, mode):
    namespace.helm("install", first, "--values", values_of(mode, first), "--set=image.tag=one")
    (image,) = admitted_images(namespace)
    namespace.helm("upgrade", CHART, "--reset-then-reuse-values", "--set=image.tag=two")
    assert admitted_images(namespace) == {image.removesuffix("one") + "two"}
    namespace.helm("rollback")
    assert admitted_images(namespace) == {image}


@pytest.mark.parametrize(
    ("planted", "reason"),
    [
        ({"privileged": True, "allowPrivilegeEscalation": True}, "privileged ("),
        # The baseline level allows this one.
        ({"capabilities": {}}, "unrestricted capabilities ("),
    ],
)
def test_a_pod_with_more_rights_is_refused(namespace, planted, reason):
    namespace.helm("install", CHART)
    pod = namespace.pods()[0]
    pod["spec"]["containers"][0]["securityContext"] |= planted
    assert f'violates PodSecurity "restricted:latest": {reason}' in namespace.submit(pod).stderr


def test_only_the_operator_changes_the_generated_tokens(namespace, first):
    namespace.helm("install", first)
    generated = namespace.get(TOKENS)["data"]
    namespace.helm("upgrade", CHART)
    assert namespace.get(TOKENS)["data"] == generated

    changed = {"token": "bmV3", "tokens": "YW5uOm5ldw=="}
    namespace.kubectl("patch", TOKENS, "--patch", json.dumps({"data": changed}))
    for step in (("rollback", 1), ("rollback", 2), ("uninstall",), ("install", CHART)):
        namespace.helm(*step)
        assert namespace.get(TOKENS)["data"] == changed, step


def test_an_upgrade_that_turns_tokens_on_generates_one(namespace):
    namespace.helm("install", CHART, "--set=auth.mode=none")
    namespace.helm("upgrade", CHART, "--set=auth.mode=token")
    assert namespace.get(TOKENS)["data"].keys() == {"token", "tokens"}


def test_the_volume_outlives_a_move_to_postgresql_and_an_uninstall(namespace):
    namespace.helm("install", CHART)
    claim = namespace.get("pvc/rail-turnback-data")
    for step in (
        ("upgrade", CHART, "--set=postgresql.existingSecret=database"),
        ("rollback",),
        ("uninstall",),
    ):
        namespace.helm(*step)
        now = namespace.get("pvc/rail-turnback-data")["metadata"]
        assert (now["uid"], now.get("deletionTimestamp")) == (claim["metadata"]["uid"], None), step


def test_upgrades_and_rollbacks_leave_the_workers_as_scaled(namespace, first):
    namespace.helm("install", first, "--values", values_of("postgresql", first))
    namespace.kubectl("scale", WORKERS, "--replicas=7")
    for step in (("upgrade", CHART, "--reuse-values", "--set=image.tag=two"), ("rollback",)):
        namespace.helm(*step)
        assert namespace.get(WORKERS)["spec"]["replicas"] == 7, step


def test_the_notes_name_the_service_and_the_secret(namespace):
    notes = namespace.helm("install", CHART)
    (service,) = re.findall(r"port-forward (\S+) ", notes)
    (secret,) = re.findall(r"get secret (\S+) ", notes)
    assert namespace.get(service)["spec"]["ports"][0]["port"] == 7451
    assert "token" in namespace.get("secret", secret)["data"]
