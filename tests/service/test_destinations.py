"""No command writes over an input, or writes two outputs to one file."""

import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest

from tests.service.harness import EXAMPLES, PATIENCE_SECONDS, TINY, TINY_SCHEME, TURNBACK, turnback
from tests.service.importing.feeds import feed, trip
from turnback import InvalidInputError, build_problem


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(TINY, "line.json")
    shutil.copy(TINY_SCHEME, "scheme.json")
    shutil.copy(EXAMPLES / "harbour-stations.csv", "stations.csv")
    Path("od.csv").write_text("origin,destination,trips\nNowhere,Elsewhere,1\n")
    Path("token").write_text("a-token-of-my-own")
    feed(trip("ABC"), trip("CBA", platform=2))
    shutil.unpack_archive("feed.zip", "feed")
    Path("feeds").mkdir()
    shutil.copy("feed.zip", "feeds")
    with zipfile.ZipFile("all.zip", "w") as archive:
        archive.write("feed.zip")
    Path("hard-stops").hardlink_to("feed/stops.txt")
    Path("hard-stations").hardlink_to("stations.csv")
    Path("report-costs.csv").hardlink_to("line.json")
    Path("soft-feed").symlink_to("feed")
    Path("soft-line").symlink_to("line.json")
    Path("dangling").symlink_to("new")


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "command",
    [
        "import --gtfs feed -o feed/stops.txt",
        "import --gtfs feed --scheme-output soft-feed/trips.txt",
        "import --gtfs soft-feed --schedule-output hard-stops",
        "import --gtfs feeds -o feeds/feed.zip",
        "import --gtfs all.zip/feed.zip -o all.zip",
        "import --stations stations.csv -o hard-stations",
        "import --gtfs feed --demand od.csv --other-line stations.csv -o hard-stations",
        "solve line.json -o soft-line",
        "solve line.json --tables .",
        "solve line.json --start scheme.json -o scheme.json",
        "solve line.json --token-file token -o token",
        "plan line.json --today scheme.json --report scheme.json",
        "compare line.json scheme.json -o scheme.json",
        "timetable line.json scheme.json -o scheme.json",
        "report line.json scheme.json -o soft-line",
        "export-gtfs line.json scheme.json --first-date 2025-03-03 -o soft-line",
        "watch some-job --server {server} --token-file token -o token",
    ],
)
def test_an_input_is_kept(server, command):
    before = contents()
    run = turnback(*command.format(server=server.address).split())
    assert (run.returncode, contents()) == (2, before)
    assert run.stderr.endswith("is an input\n")


@pytest.mark.parametrize(
    "command",
    [
        "import --gtfs feed -o new --scheme-output feed/../new",
        "import --gtfs feed --demand od.csv -o new --draft-aliases dangling",
        "import --gtfs feed.zip -o hard-stations --schedule-output stations.csv",
        "solve line.json -o dangling --report new",
    ],
)
def test_two_outputs_do_not_share_a_file(command):
    before = contents()
    run = turnback(*command.split())
    assert (run.returncode, contents()) == (2, before)
    assert "is also given to" in run.stderr


@pytest.mark.parametrize(
    ("output", "complaint"), [("line.json", "an input"), ("printed", "also standard output")]
)
def test_a_redirected_file_counts(output, complaint):
    with Path("line.json").open() as stdin, Path("printed").open("w") as stdout:
        command = [*TURNBACK, "solve", "-", "-o", output]
        run = subprocess.run(
            command, stdin=stdin, stdout=stdout, stderr=subprocess.PIPE, timeout=PATIENCE_SECONDS
        )
    assert (run.returncode, run.stderr.decode()) == (2, f"--output: {output} is {complaint}\n")


@pytest.mark.parametrize("outputs", ["-o feed/line.json", "-o /dev/null --scheme-output /dev/null"])
def test_a_command_may_replace_its_own_earlier_output(outputs):
    runs = [turnback("import", "--gtfs", "feed", *outputs.split()) for _ in range(2)]
    assert [run.returncode for run in runs] == [0, 0]


def test_the_library_drafts_no_aliases_over_an_input():
    before = contents()
    with pytest.raises(InvalidInputError, match="cannot write hard-stations"):
        build_problem("stations.csv", "od.csv", draft_aliases="hard-stations")
    assert contents() == before
