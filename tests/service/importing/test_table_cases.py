"""Small generated copies of tables that agencies publish, each of a kind that is easily misread."""

from itertools import permutations
from pathlib import Path

import pytest

from tests.service.importing.importer import imported, periods, refusal, sections, trips

CASES = Path(__file__).parent / "table_cases"
UP = {("Alder", "Elm"): 600}
BOTH = UP | {("Elm", "Birch"): 400}
TREES = ["Alder", "Birch", "Cedar", "Damson", "Elm"]


def case(name, flags=""):
    [demand] = (CASES / name).glob("od.*")
    return ["--stations", CASES / name / "stations.csv", "--demand", demand, *flags.split()]


def tens(stations):
    return dict.fromkeys(permutations(stations, 2), 10)


@pytest.mark.parametrize(
    ("name", "flags", "expected"),
    [
        ("hour-heading-with-per", "--where TIME_PER_HOUR=7..8", UP),
        ("band-as-column", "--column trips=0700-1000", UP),
        ("parquet-in-local-time", "--where hour=8", UP),
        ("codes-like-exponents", "", tens(f"E{number}" for number in range(10, 15))),
        ("total-without-a-heading", "", tens(TREES)),
        ("matrix-with-remarks", "", tens(TREES)),
        ("matrix-cut-short", "", {pair: 10 for pair in tens(TREES) if pair[0] != "Elm"}),
        ("mean-of-dates", "--where hour=8 --mean-over date", UP | {("Elm", "Birch"): 30}),
        ("table-of-sections", "", BOTH),
        ("no-headings", "", BOTH),
        ("compressed-demand", "", BOTH),
    ],
)
def test_a_table_is_read(name, flags, expected):
    assert trips(imported(*case(name, flags))) == expected


@pytest.mark.parametrize(
    ("name", "flags", "question", "answer", "expected"),
    [
        (
            "hours-added-unasked",
            "",
            '"時段" has several values, "7", "8", "9"',
            "--where 時段=7,8 --column hour=時段",
            UP,
        ),
        ("quarter-hour-numbers", "--where quarter_hour=29..36", "--hours", "--hours 2", UP),
        ("exits-down-the-side", "", "--transpose", "--transpose", BOTH),
        ("subtotal-all-tickets", "", '"ticket"', "--where ticket=Alltickets", UP),
        ("subtotal-all-tickets", "--sum-over ticket", "total", "--where ticket=Adult,Child", UP),
        ("hours-from-midnight", "", '"date_time"', "--where hour=8", UP),
        (
            "several-dates",
            "--period 8",
            '"date"',
            "--where date=2027-03-03",
            {("Alder", "Elm"): 650},
        ),
    ],
)
def test_a_table_is_asked_about(name, flags, question, answer, expected):
    assert question in refusal(*case(name, flags))
    assert trips(imported(*case(name, f"{flags} {answer}"))) == expected


@pytest.mark.parametrize(
    ("name", "flags", "expected"),
    [
        ("a-column-an-hour", "--by-period columns", [(7, 8, 500), (8, 9, 700)]),
        (
            "hours-past-midnight-in-excel",
            "--by-period time",
            [(23, 24, 230), (24, 25, 240), (25, 26, 250)],
        ),
    ],
)
def test_a_day_is_read(name, flags, expected):
    assert periods(imported(*case(name, flags))) == expected


def test_a_formula_without_a_result_is_named():
    assert '"=200+400" has no saved result' in refusal(*case("uncalculated-ods"))


def test_cumulative_run_times_are_asked_about():
    assert "--times cumulative" in refusal(*case("cumulative-run-times"))
    problem = imported(*case("cumulative-run-times", "--times cumulative"))
    assert sections(problem) == [(2, 130)] * 4
