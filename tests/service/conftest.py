import pytest

from tests.service.harness import serving
from turnback_solver import warm_up


@pytest.fixture(scope="session")
def compiled():
    """Fills the kernel cache once, before several processes each set about it."""
    warm_up()


@pytest.fixture(scope="session")
def server(compiled, tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def own_server(compiled, tmp_path):
    """For tests that break or stop their server."""
    with serving(tmp_path) as running:
        yield running
