"""The chart's alerts and dashboard ask only for what a running service exports."""

import json
import re
from pathlib import Path

import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

from tests.service.harness import solve_request, tiny, wait_for

FILES = Path(__file__).parents[2] / "helm" / "turnback" / "files"
ADDED_BY_PROMETHEUS = {"job", "namespace"}


def alert_queries():
    groups = yaml.safe_load((FILES / "alerts.yaml").read_text())["groups"]
    return [rule["expr"] for group in groups for rule in group["rules"]]


def dashboard_queries():
    dashboard = json.loads((FILES / "dashboard.json").read_text())
    variables = [each["query"] for each in dashboard["templating"]["list"] if "datasource" in each]
    return variables + [each["expr"] for panel in dashboard["panels"] for each in panel["targets"]]


@pytest.fixture(scope="module")
def samples(server):
    list(server.stub.Solve(solve_request(tiny())))
    wait_for(lambda: server.metric("turnback_rpc_requests_total", rpc="Solve", code="OK"))
    families = text_string_to_metric_families(server.http("/metrics")[1])
    return [sample for family in families for sample in family.samples]


@pytest.mark.parametrize("queries", [alert_queries, dashboard_queries])
def test_every_metric_and_label_is_exported(samples, queries):
    for query in queries():
        selectors = re.findall(r"(turnback_\w+)(?:\{(.*?)\})?", query)
        assert selectors, query
        grouped_by = set(re.findall(r"\w+", " ".join(re.findall(r"by \((.*?)\)", query))))
        for name, matchers in selectors:
            pairs = re.findall(r'(\w+)=~?"(.*?)"', matchers)
            wanted = {pair for pair in pairs if pair[0] not in ADDED_BY_PROMETHEUS}
            assert any(
                sample.name == name
                and wanted <= sample.labels.items()
                and grouped_by - ADDED_BY_PROMETHEUS <= sample.labels.keys()
                for sample in samples
            ), f"{name} in {query}"
