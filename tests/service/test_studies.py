import json

import pytest

from tests.service.harness import TINY, TINY_SCHEME, faults_of, solve_request, tiny, turnback
from turnback.v1 import service_pb2 as pb

PROBLEM = solve_request(tiny()).problem


def test_a_comparison_over_grpc(server):
    *_, last = server.stub.CompareSchemes(pb.CompareSchemesRequest(problem=PROBLEM))
    columns = last.result.comparison.schemes
    assert [each.name for each in columns] == ["All-stop", "Short turns only", "Best of all"]
    assert columns[2].scheme == last.result.scheme


def test_a_sweep_over_grpc_is_a_job_like_any_other(server):
    sweep = {"demand_levels": [0.5, 1], "passenger_weights": [1]}
    *_, last = server.stub.SweepScenarios(pb.SweepScenariosRequest(problem=PROBLEM, sweep=sweep))
    assert [each.name for each in last.result.sweep.scenarios] == ["50% demand", "100% demand"]
    watched = turnback("watch", last.job_id, "--server", server.address)
    assert "Most robust: the scheme for" in watched.stdout

    bad = pb.SweepScenariosRequest(problem=PROBLEM, sweep={"demand_levels": [-1]})
    paths, _ = faults_of(lambda: next(server.stub.SweepScenarios(bad)))
    assert paths == ["options.study.sweep.demand_levels[0]"]


def test_compare_names_each_scheme_for_its_file(compiled, tmp_path):
    rival = tmp_path / "[bold]rival.json"
    rival.write_text(json.dumps({"routes": [{"stops": ["A", "D"], "frequency": 6}]}))
    run = turnback("compare", TINY, TINY_SCHEME, rival)
    assert run.returncode == 0
    assert "tiny-scheme" in run.stdout
    assert "[bold]rival breaks rules:" in run.stdout


def test_the_result_may_not_replace_a_scheme_that_it_compares(tmp_path):
    rival = tmp_path / "rival.json"
    rival.write_text(TINY_SCHEME.read_text())
    run = turnback("compare", TINY, rival, "-o", rival)
    assert (run.returncode, run.stderr) == (2, f"--output: {rival} is an input\n")


def test_sweep_takes_percentages_demand_files_and_fleets(compiled):
    run = turnback("sweep", TINY, "--level", 90, "--demand", TINY, "--fleet", 5, "--json")
    sweep = json.loads(run.stdout)["sweep"]
    assert [each["name"] for each in sweep["scenarios"]] == ["90% demand", "tiny", "Fleet of 5"]
    best = sweep["candidates"][sweep["scenarios"][1]["best_candidate_index"]]
    assert best["outcomes"][1]["cost"]["total"] == pytest.approx(28_315, abs=1)


def test_a_sweeps_faults_name_their_flags_and_files():
    run = turnback("sweep", TINY, "--level=-5", "--fleet", 0, "--demand", TINY_SCHEME)
    assert run.returncode == 2
    places = [line.partition(":")[0] for line in run.stderr.splitlines()]
    assert places == ["--level", str(TINY_SCHEME), "--fleet"]
