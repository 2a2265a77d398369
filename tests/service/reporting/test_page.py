import json
from pathlib import Path

import pytest

from tests.service.harness import TINY, TINY_SCHEME, tiny
from tests.service.reporting.reporter import QUICKLY, Page, named_line, run, saved
from turnback_service.cli.commands.report.inputs import read_subject
from turnback_service.report.all_stop import all_stop


def test_a_solve_opens_with_the_decision_and_needs_nothing_else():
    run("solve", TINY, "--threads", 1, "--report", "page.html")
    page = Page()
    assert page.sections == [
        *("decision", "scheme", "costs", "load", "waiting", "demand", "history"),
        *("assumptions", "rules"),
    ]
    for expected in ("Run 2 routes", "between Central and Docks", "Saves ", "Proven optimal"):
        assert expected in page.text

    ids = page.values("id")
    assert len(ids) == len(set(ids))
    links = page.values("href") + [clip[4:-1] for clip in page.values("clip-path")]
    assert {link[1:] for link in links if not link.startswith("data:")} <= set(ids)
    assert not page.values("src")


def test_names_stay_text():
    names = ["<script>alert(1)</script>", r"$\frac{a$ & b", "{{ 7*7 }}", "西直门", "a\x00\uffffb"]
    run("report", *named_line(names), "-o", "page.html")
    page = Page()
    assert "script" not in dict(page.elements)
    for name in (*names[:-1], r"a\x00\uffffb"):
        # In four charts, on both axes of one, and in the tables.
        assert page.texts.count(name) >= 6


def test_a_scheme_that_cannot_carry_the_demand_shows_its_broken_rules():
    problem = saved("line.json", tiny() | {"assumptions": ["Stops take <45> s."]})
    scheme = saved("scheme.json", {"routes": [{"stops": ["A", "C"], "frequency": 1}]})
    run("report", problem, scheme, "-o", "page.html")
    page = Page()
    assert page.sections[:2] == ["decision", "violations"]
    assert "waiting" not in page.sections
    for expected in ("cannot carry the demand", "non-stop", "Stops take <45> s."):
        assert expected in page.text


def test_many_violations_are_summed_up_by_rule():
    problem, _ = named_line([f"Stop {number}" for number in range(14)])
    scheme = saved("scheme.json", {"routes": [{"stops": ["S0", "S13"], "frequency": 31}]})
    run("report", problem, scheme, "-o", "page.html")
    texts = Page().texts
    assert texts[texts.index("Section frequency.") + 1].endswith("And 12 more.")


def test_an_infeasible_problem_gets_its_explanation():
    problem = saved("line.json", tiny() | {"rules": {"max_section_frequency": 1}})
    run("solve", problem, "--threads", 1, "-o", "result.json", code=3)
    run("report", problem, "result.json", "-o", "page.html")
    assert Page().sections == ["decision", "demand", "assumptions", "rules"]
    assert "To cure it, raise" in Page().text


def test_a_comparison_says_what_is_saved_over_the_first():
    today = saved("today.json", {"routes": [{"stops": list("ABCD"), "frequency": 20}]})
    run("compare", TINY, today, TINY_SCHEME, "--report", "page.html")
    assert {"comparison", "alternatives"} <= set(Page().sections)
    assert "over “today”" in Page().text


def test_a_saved_sweep_shows_regrets_and_the_trade_off():
    scenarios = ("--level", 100, "--level", 10_000, "--weight", 0.25, "--weight", 4)
    run("sweep", TINY, *scenarios, *QUICKLY, "-o", "result.json")
    run("report", TINY, "result.json", "-o", "page.html")
    assert {"sweep", "alternatives", "trade-off"} <= set(Page().sections)
    assert "For 100% demand (most robust)" in Page().texts


def test_the_baselines_figures_are_the_evaluators():
    subject = read_subject(str(TINY), str(TINY_SCHEME), None, None)
    route = {"stops": list("ABCD"), "frequency": subject.baseline.scheme.routes[0].frequency}
    all_stop_file = saved("all-stop.json", {"routes": [route]})
    priced = read_subject(str(TINY), all_stop_file, None, None).result.evaluation
    figures = all_stop(subject)
    assert figures.mean_wait_seconds == pytest.approx(priced.stations[0].mean_wait_seconds)
    assert figures.capacity_per_hour == [each.capacity_per_hour for each in priced.sections[::2]]


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("5000", "5100", "other demand"),
        ('"B"', '"X"', "another line"),
        ('"max_routes": 2', '"max_routes": 3', "other rules"),
        ('"capacity": 800', '"capacity": 800, "fleet_size": 1', "other train_types"),
    ],
)
def test_the_result_of_another_problem_is_refused(old, new, reason):
    run("solve", TINY, *QUICKLY, "-o", "result.json")
    Path("other.json").write_text(TINY.read_text().replace(old, new))
    refusal = run("report", "other.json", "result.json", "-o", "page.html", code=2).stderr
    assert refusal.startswith("result.json: is not a result of this problem: ")
    assert reason in refusal
    assert not Path("page.html").exists()


def test_an_edited_sweep_is_refused():
    result = json.loads(run("sweep", TINY, "--level", 80, "--weight", 1, *QUICKLY, "--json").stdout)
    result["sweep"]["most_robust_index"] = 7
    refusal = run("report", TINY, saved("result.json", result), "-o", "page.html", code=2).stderr
    assert "do not match" in refusal


def test_what_changes_no_figure_leaves_a_result_its_problem():
    run("solve", TINY, *QUICKLY, "-o", "result.json")
    problem = json.loads(TINY.read_text()) | {"name": "New", "plan_rules": {"max_bands": 2}}
    problem["line"]["stations"][0] |= {
        "name": "Renamed",
        "latitude": 1,
        "longitude": 2,
        "priority": False,
    }
    problem["demand"]["flows"].reverse()
    Path("other.json").write_text(json.dumps(problem))
    run("report", "other.json", "result.json", "-o", "page.html")
    assert "Renamed" in Page().texts
