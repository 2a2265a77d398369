"""Today's code keeps the contract, and the names that the user docs of each release show."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.release.names import KINDS, ROOT, Names
from tests.release.record import BUF, RECORDS

RELEASES = sorted(folder.name for folder in RECORDS.iterdir())


def lost(released: Names, offered: Names) -> list[str]:
    gone = [owner for owner in released if owner not in offered]
    return gone + [
        f"{owner} {name}"
        for owner, names in released.items()
        for name in names
        if owner in offered and name not in offered[owner]
    ]


def buf_breaking(proto: Path, release: str) -> subprocess.CompletedProcess[str]:
    command = [BUF, "breaking", proto, "--against", RECORDS / release / "contract.binpb"]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize("release", RELEASES)
def test_the_contract_is_kept(release):
    run = buf_breaking(ROOT / "proto", release)
    assert run.returncode == 0, run.stdout + run.stderr


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("release", RELEASES)
def test_documented_names_are_kept(release, kind):
    released = json.loads((RECORDS / release / f"{kind}.json").read_text())
    assert any(released.values())
    assert lost(released, KINDS[kind]()) == []


def test_a_renamed_field_is_found(tmp_path):
    proto = shutil.copytree(ROOT / "proto", tmp_path / "proto")
    file = proto / "turnback/v1/problem.proto"
    file.write_text(file.read_text().replace("max_routes =", "route_limit ="))
    assert 'changed name from "max_routes"' in buf_breaking(proto, RELEASES[0]).stdout


def test_a_lost_name_is_found_and_a_new_one_is_not():
    released = {"turnback solve": ["--seed", "--luck"], "turnback guess": []}
    assert lost(released, KINDS["commands"]()) == ["turnback guess", "turnback solve --luck"]
