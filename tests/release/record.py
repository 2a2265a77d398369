"""Records what this checkout's user docs show, as a release. See docs/compatibility.md."""

import json
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import yaml

from tests.release.names import KINDS, ROOT, Names

RECORDS = Path(__file__).parent / "records"
BUF = Path(sys.executable).with_name("buf")


def record(folder: Path) -> None:
    folder.mkdir(parents=True)
    contract = folder / "contract.binpb"
    subprocess.run(
        [BUF, "build", ROOT / "proto", "--exclude-source-info", "--output", contract], check=True
    )
    words = _words_of_user_docs()
    for kind, offered in KINDS.items():
        # The Python names are read from the reference, so it shows them all.
        names = offered() if kind == "python" else _shown(offered(), words)
        lines = (f"{json.dumps(owner)}: {json.dumps(each)}" for owner, each in names.items())
        (folder / f"{kind}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def _words_of_user_docs() -> set[str]:
    sections = yaml.safe_load((ROOT / "mkdocs.yml").read_text())["nav"]
    for_developers = next(each["Developers"] for each in sections if "Developers" in each)
    pages = [page for page in ROOT.glob("docs/*.md") if page.name not in for_developers]
    pages += [ROOT / "README.md", ROOT / "helm/turnback/values.yaml"]
    words = {word for page in pages for word in re.findall(r"[\w-]+", page.read_text())}
    # The docs give the rule for a flag's variable, and do not list them all.
    flags = (word[2:] for word in words if word.startswith("--"))
    return words | {f"TURNBACK_{flag.upper().replace('-', '_')}" for flag in flags}


def _shown(names: Names, words: set[str]) -> Names:
    return {
        owner: [name for name in each if name in words]
        for owner, each in names.items()
        if owner == ".Values" or re.split(r"[ .]", owner)[-1] in words
    }


if __name__ == "__main__":
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    record(RECORDS / version)
