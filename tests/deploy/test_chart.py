"""What the templates promise, and that their objects fit together."""

from itertools import product

import pytest

from tests.deploy.tools import Release, template


def test_the_default_is_one_pod_on_a_volume_that_is_kept():
    release = Release("sqlite")
    deployment, claim = release.one("Deployment"), release.one("PersistentVolumeClaim")
    assert (deployment["spec"]["replicas"], deployment["spec"]["strategy"]["type"]) == (
        1,
        "Recreate",
    )
    assert claim["metadata"]["annotations"]["helm.sh/resource-policy"] == "keep"
    volume = {"name": "data", "persistentVolumeClaim": {"claimName": claim["metadata"]["name"]}}
    assert volume in release.pods["api"]["spec"]["volumes"]


def test_each_install_has_a_token_of_its_own():
    assert Release("sqlite").one("Secret")["data"] != Release("sqlite").one("Secret")["data"]


def test_keda_alone_sets_the_number_of_workers():
    release = Release("postgresql")
    workers, scaling = release.one("Deployment", "worker"), release.one("ScaledObject")["spec"]
    (trigger,) = scaling["triggers"]
    assert "replicas" not in workers["spec"]
    assert scaling["scaleTargetRef"]["name"] == workers["metadata"]["name"]
    assert release.one("TriggerAuthentication", trigger["authenticationRef"]["name"])
    slots = release.one("ConfigMap", "worker")["data"]["TURNBACK_WORKERS"]
    assert trigger["metadata"]["targetQueryValue"] == slots == "2"


def test_fixed_workers_need_no_keda():
    release = Release("postgresql-fixed")
    assert [each["spec"]["replicas"] for each in release.all("Deployment")] == [3, 4]
    assert not [each for each in release.objects if "keda" in each["apiVersion"]]
    assert release.one("ConfigMap", "api")["data"]["TURNBACK_MAX_QUEUED"] == "1000000"
    assert "runAsUser" not in release.pods["worker"]["spec"]["securityContext"]


def test_every_pod_has_a_read_only_root_a_memory_limit_and_no_kubernetes_token(release):
    for pod in release.pods.values():
        spec, (container,) = pod["spec"], pod["spec"]["containers"]
        assert spec["automountServiceAccountToken"] is spec["enableServiceLinks"] is False
        assert container["securityContext"]["readOnlyRootFilesystem"] is True
        assert container["resources"]["limits"]["memory"]


def test_each_selector_finds_only_its_own_pods(release):
    fields = {"Deployment": "selector", "PodDisruptionBudget": "selector"}
    for kind, field in (fields | {"NetworkPolicy": "podSelector"}).items():
        for each in release.all(kind):
            component = each["metadata"]["name"].rpartition("-")[2]
            assert release.selected_by(each["spec"][field]["matchLabels"]) == {component}


@pytest.mark.parametrize(
    ("values", "readers"),
    [({"jobs": {"maxQueued": 9}}, ["api"]), ({"worker": {"solverMemoryMB": 9}}, ["worker"])],
)
def test_a_setting_restarts_only_the_pods_that_read_it(values, readers):
    before, after = Release("postgresql").pods, Release("postgresql", values).pods
    assert [name for name in before if before[name] != after[name]] == readers


@pytest.mark.parametrize("mode", ["sqlite", "postgresql"])
def test_the_pods_that_accept_jobs_are_told_the_retention(mode):
    settings = Release(mode, {"jobs": {"retentionDays": 0}}).one("ConfigMap", "api")["data"]
    assert settings["TURNBACK_RETENTION_DAYS"] == "0"


def test_workers_and_the_test_get_no_secret_that_they_do_not_need():
    pods = Release("postgresql").pods
    keys = {
        name: {
            item["key"]
            for volume in pod["spec"]["volumes"]
            for item in volume.get("secret", {}).get("items", ())
        }
        for name, pod in pods.items()
    }
    assert (keys["worker"], keys["test"]) == (set(), {"token", "ca.crt"})


def test_the_routes_and_the_test_reach_the_api_through_the_policy():
    release = Release("postgresql")
    service, (container,) = (
        release.one("Service", "turnback"),
        release.pods["api"]["spec"]["containers"],
    )
    ports = service["spec"]["ports"]
    for kind, port in zip(("GRPCRoute", "HTTPRoute"), ports, strict=True):
        (rule,) = release.one(kind)["spec"]["rules"]
        assert rule["backendRefs"] == [{"name": service["metadata"]["name"], "port": port["port"]}]
        assert {"name": port["targetPort"], "containerPort": port["port"]} in container["ports"]
    assert release.selected_by(service["spec"]["selector"]) == {"api"}
    _, calls = release.one("NetworkPolicy", "api")["spec"]["ingress"]
    gateways, test = calls["from"]
    assert calls["ports"] == [{"port": port["port"]} for port in ports]
    assert "gateways" in gateways["namespaceSelector"]["matchLabels"].values()
    assert release.selected_by(test["podSelector"]["matchLabels"]) == {"test"}


def test_http_is_off_unless_it_is_asked_for():
    assert "7452" not in template("sqlite").stdout


def test_a_gateway_cuts_no_stream():
    release = Release("postgresql")
    policy, route = release.one("BackendTrafficPolicy")["spec"], release.one("GRPCRoute")
    (target,) = policy["targetRefs"]
    assert (target["kind"], target["name"]) == (route["kind"], route["metadata"]["name"])
    (rule,) = release.one("HTTPRoute")["spec"]["rules"]
    assert policy["timeout"]["http"]["requestTimeout"] == rule["timeouts"]["request"] == "0s"


def test_every_pod_that_resolves_names_may_reach_openshifts_dns():
    for policy in Release("postgresql").all("NetworkPolicy"):
        ports = [port for rule in policy["spec"]["egress"] for port in rule["ports"]]
        for number, protocol in product((53, 5353), ("UDP", "TCP")):
            assert {"port": number, "protocol": protocol} in ports


def test_with_sqlite_the_pod_may_connect_nowhere():
    policy = Release("sqlite").one("NetworkPolicy", "api")["spec"]
    assert ("Egress" in policy["policyTypes"], policy.get("egress")) == (True, None)


def test_the_monitor_finds_the_api_and_the_workers():
    release = Release("postgresql")
    wanted = release.one("ServiceMonitor")["spec"]["selector"]["matchLabels"].items()
    (service,) = (s for s in release.all("Service") if wanted <= s["metadata"]["labels"].items())
    assert release.selected_by(service["spec"]["selector"]) >= {"api", "worker"}


@pytest.mark.parametrize("mode", ["sqlite", "postgresql"])
def test_the_longest_release_name_gives_names_that_fit(mode):
    names = [each["metadata"]["name"] for each in Release(mode, release="r" * 53).objects]
    assert max(map(len, names)) <= 63
