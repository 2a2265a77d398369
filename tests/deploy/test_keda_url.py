"""Which database URL KEDA is given, and when Helm's notes warn of it."""

import pytest

from tests.deploy.tools import CHART, Release

PLAIN = "postgresql://ann:s3cret@db.planning.svc:5432/jobs"
SHORT = "postgresql://ann:s3cret@db/jobs"


@pytest.mark.parametrize(
    ("own", "expected"),
    [
        ({}, ("database", "url")),
        ({"existingSecret": "keda"}, ("keda", "url")),
        ({"urlKey": "direct"}, ("database", "direct")),
        ({"existingSecret": "keda", "urlKey": "direct"}, ("keda", "direct")),
    ],
)
def test_keda_may_have_a_url_that_no_pod_gets(own, expected):
    def rendered(scaling):
        values = {"postgresql": {"urlKey": "url"}, "worker": {"autoscaling": scaling}}
        return Release("postgresql", values)

    shared = {"existingSecret": "", "urlKey": ""}
    release = rendered(shared | own)
    (source,) = release.one("TriggerAuthentication")["spec"]["secretTargetRef"]
    assert source == {"parameter": "connection", "name": expected[0], "key": expected[1]}
    assert release.pods == rendered(shared).pods


@pytest.mark.parametrize(
    ("url", "setting", "warns"),
    [
        (PLAIN, "", False),
        (f"{PLAIN}?sslmode=require", "", False),
        (f"{PLAIN}?sslmode=verify-full&sslrootcert=/etc/database/ca.crt", "", True),
        (f"{PLAIN}?keepalives_idle=5", "", True),
        (f"{PLAIN}\n", "", True),
        (PLAIN.replace("postgresql", "postgresql+psycopg"), "", True),
        ("postgresql://ann:s3cret@a.planning:5432,b.planning/jobs", "", True),
        ("postgresql://ann:s3cret@%2Frun%2Fdb.d/jobs", "", True),
        (PLAIN, "extraEnv[0].name=PGSSLMODE,extraEnv[0].value=verify-full", True),
        (SHORT, "", True),
        (SHORT, "worker.autoscaling.existingSecret=keda", False),
        (SHORT, "worker.autoscaling.urlKey=direct", False),
        (SHORT, "worker.autoscaling.enabled=false", False),
    ],
)
def test_the_notes_warn_if_keda_shares_a_url_that_may_not_suit_it(namespace, url, setting, warns):
    namespace.kubectl("create", "secret", "generic", "database", f"--from-literal=uri={url}")
    values = "--set=postgresql.existingSecret=database", f"--set={setting}"
    output = namespace.helm("install", CHART, "--dry-run=server", *values)
    assert ("WARNING: KEDA" in output) == warns
    assert "s3cret" not in output
