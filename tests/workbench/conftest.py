from contextlib import ExitStack, contextmanager

import pytest

import turnback
import turnback_solver
from tests.service.harness import EXAMPLES
from tests.support.workbench import CHROMIUM, Planner, chromium, workbench


@pytest.fixture(scope="session")
def compiled():
    turnback_solver.warm_up()


@pytest.fixture(scope="session")
def browser(compiled):
    if not CHROMIUM:
        pytest.skip("needs chromium")
    with chromium() as launched:
        yield launched


@pytest.fixture
def session(browser, tmp_path):
    """Each use starts the workbench on the same folder. Nothing may fail, or leave its origin."""

    @contextmanager
    def start(*arguments):
        with workbench(tmp_path, *arguments) as bench:
            planner = Planner(browser, bench)
            with planner.page:
                yield planner
        assert planner.errors == []
        assert "Traceback" not in bench.log.read_text(), bench.log.read_text()
        own = bench.origin, f"blob:{bench.origin}"
        assert [each for each in planner.requests if not each.startswith(own)] == []

    return start


@pytest.fixture
def start(session):
    with ExitStack() as stack:
        yield lambda *arguments: stack.enter_context(session(*arguments))


@pytest.fixture(scope="session")
def forked(compiled, tmp_path_factory):
    """A branched line's file, and that of a plan which is the same on every machine."""
    problem, result = EXAMPLES / "forked-line.json", tmp_path_factory.mktemp("plan") / "result.json"
    turnback.plan(turnback.load_problem(problem), work_limit=500, progress=False).save(result)
    return problem, result
