import json
import re

import yaml

from tests.deploy.tools import CHART, ROOT, TOOLS, Release, run

RULES = CHART / "files" / "alerts.yaml"
CASES = ROOT / "tests" / "deploy" / "alert-cases.yaml"


def names_in(groups):
    return {rule["alert"] for group in groups for rule in group["rules"]}


def promtool_accepts(groups, folder):
    (file := folder / "rules.yaml").write_text(yaml.safe_dump({"groups": groups}))
    return "SUCCESS" in run(TOOLS / "promtool", "check", "rules", "--lint-fatal", file)


def test_each_alert_fires_when_it_should_and_not_otherwise():
    run(TOOLS / "promtool", "test", "rules", CASES)
    fired = set(re.findall(r'labels: .*alertname="(\w+)"', CASES.read_text()))
    assert fired == names_in(yaml.safe_load(RULES.read_text())["groups"])


def test_rendered_alerts_select_what_the_monitor_scrapes(tmp_path):
    release = Release("postgresql")
    groups = release.one("PrometheusRule")["spec"]["groups"]
    (relabelling,) = release.one("ServiceMonitor")["spec"]["endpoints"][0]["relabelings"]
    own = f'{{job="{relabelling["replacement"]}", namespace="planning"'
    assert promtool_accepts(groups, tmp_path)
    for rule in groups[0]["rules"]:
        assert rule["expr"].count("turnback_") == rule["expr"].count(own) > 0


def test_any_alert_can_be_left_out():
    first, *others = sorted(names_in(yaml.safe_load(RULES.read_text())["groups"]))
    for disabled, left in (([first], others), (others, [first])):
        release = Release("postgresql", {"monitoring": {"alerts": {"disabled": disabled}}})
        assert names_in(release.one("PrometheusRule")["spec"]["groups"]) == set(left)


def test_the_dashboards_queries_parse(tmp_path):
    text = Release("postgresql").one("ConfigMap", "dashboard")["data"]["turnback.json"]
    panels = json.loads(text.replace("$__rate_interval", "5m"))["panels"]
    rules = [
        {"record": f"panel{panel['id']}:{target['refId']}", "expr": target["expr"]}
        for panel in panels
        for target in panel["targets"]
    ]
    assert promtool_accepts([{"name": "dashboard", "rules": rules}], tmp_path)
