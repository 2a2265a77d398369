import tempfile
from contextlib import ExitStack
from pathlib import Path

import psycopg
import pytest
import sqlalchemy as sa
import trustme

from tests.deploy.api_server import api_server
from tests.deploy.cluster import Cluster
from tests.deploy.image import build
from tests.deploy.namespace import Namespace
from tests.deploy.prerequisites import DEFINITIONS, PRIORITY_CLASS
from tests.deploy.tools import MODES, Release
from tests.service.databases import POSTGRES_URL, empty_database


@pytest.fixture(scope="session", params=MODES)
def release(request):
    return Release(request.param)


@pytest.fixture(scope="session")
def kubernetes(tmp_path_factory):
    with api_server(tmp_path_factory.mktemp("kubernetes")) as env:
        namespace = Namespace(env)
        namespace.create(PRIORITY_CLASS, *DEFINITIONS)
        namespace.kubectl("wait", "--for=condition=Established", "--all", "crd")
        yield env


@pytest.fixture
def namespace(kubernetes):
    return Namespace(kubernetes)


@pytest.fixture(scope="session")
def image():
    # Other users cannot enter pytest's own folders.
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        yield build(Path(folder))


@pytest.fixture
def install(image):
    """Gives a `Cluster` for a mode, with the Secrets that an operator would have made."""
    authority = trustme.CA()

    def issued(name):
        identity = authority.issue_cert(name, common_name="planner")
        certificate, key = identity.cert_chain_pems[0].bytes(), identity.private_key_pem.bytes()
        return {"ca.crt": authority.cert_pem.bytes(), "tls.crt": certificate, "tls.key": key}

    def installed(mode, values=None):
        secrets = {
            "server-tls": issued("rail-turnback.planning.svc"),
            "client-tls": issued("planner.test"),
            "client-ca": {"ca.crt": authority.cert_pem.bytes()},
            "callers": {"tokens": b"ann:a-token-of-anns-own\n", "token": b"a-token-of-anns-own"},
        }
        if mode.startswith("postgresql"):
            assert POSTGRES_URL, "set TURNBACK_TEST_DATABASE to a PostgreSQL database on loopback"
            url = stack.enter_context(empty_database("postgresql", Path()))
            secrets["database"] = {"uri": _with_user(url).encode()}
            secrets["keda-database"] = {"url": url.encode()}
        return Cluster(image, Release(mode, values), secrets, stack)

    with ExitStack() as stack:
        yield installed


def _with_user(url):
    """A pod's user has no name for PostgreSQL to fall back on."""
    with psycopg.connect(url) as connection:
        named = sa.make_url(url).set(username=connection.info.user)
    return named.render_as_string(hide_password=False)
