"""Carries out the Dockerfile without a container engine.

Each stage is a folder, which bubblewrap makes the root. Debian's own /usr stands in for the base
image. An instruction that is not understood here is an error.
"""

import json
import os
import re
import shlex
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from string import Template

from tests.deploy.tools import ROOT, run

BASE_IMAGE = shlex.split(
    "--ro-bind /usr /usr --ro-bind /bin /bin --ro-bind /lib /lib --ro-bind-try /lib64 /lib64 "
    "--tmpfs /usr/local --symlink /usr/bin/python3 /usr/local/bin/python --remount-ro /usr/local "
    "--dev /dev --proc /proc --unshare-pid --die-with-parent"
)
BWRAP = shutil.which("bwrap")
# How this machine reaches its package index.
_PIP_SETTINGS = re.compile(r"PIP_|SSL_CERT|REQUESTS_CA|\w+_proxy", re.IGNORECASE)


@dataclass
class Image:
    root: Path
    env: dict = field(
        default_factory=lambda: {"PATH": "/usr/local/bin:/usr/bin", "LANG": "C.UTF-8"}
    )
    workdir: str = "/"
    user: str = "0"
    entrypoint: list = field(default_factory=list)

    def at(self, path: str) -> Path:
        return self.root / Path(self.workdir, path).relative_to("/")

    @property
    def mounts(self) -> list[str]:
        """What the Dockerfile added to the base image, read-only."""
        added = ("opt", "data")
        return [word for name in added for word in ("--ro-bind", self.root / name, f"/{name}")]


def build(folder: Path) -> Image:
    context, stages = _context(folder / "context"), {}
    lines = re.sub(r"\\\n", "", (ROOT / "Dockerfile").read_text())
    for instruction, rest in re.findall(r"^([A-Z]+) (.*)", lines, re.MULTILINE):
        match instruction:
            case "FROM":
                name = rest.partition(" AS ")[2] or "final"
                image = stages[name] = Image(folder / name)
                image.at("/tmp").mkdir(parents=True)
            case "ENV":
                pairs = shlex.split(Template(rest).substitute(image.env))
                image.env |= dict(pair.split("=", 1) for pair in pairs)
            case "WORKDIR":
                image.workdir = rest
                image.at(".").mkdir(parents=True, exist_ok=True)
            case "COPY":
                *sources, target = rest.split()
                origin = context
                if sources[0].startswith("--from="):
                    origin = stages[sources.pop(0).removeprefix("--from=")].root
                for source in sources:
                    _copy(origin / source.lstrip("/"), image.at(target))
            case "RUN":
                _run(image, rest)
            case "USER":
                image.user = rest
            case "ENTRYPOINT":
                image.entrypoint = json.loads(rest)
            case _:
                assert instruction in ("ARG", "CMD", "EXPOSE", "LABEL"), instruction
    return image


def _context(folder: Path) -> Path:
    """What .dockerignore lets through: it excludes everything, and then lists exceptions."""
    everything, *patterns = (ROOT / ".dockerignore").read_text().split()
    assert everything == "*"
    for pattern in patterns:
        if pattern.startswith("!"):
            for path in ROOT.glob(pattern[1:]):
                (target := folder / path.relative_to(ROOT)).parent.mkdir(
                    parents=True, exist_ok=True
                )
                _copy(path, target)
        else:
            for path in list(folder.glob(pattern)):
                shutil.rmtree(path)
    return folder


def _copy(source: Path, target: Path) -> None:
    if source.is_dir():
        shutil.copytree(source, target, symlinks=True)
    else:
        shutil.copy(source, target)


def _run(image: Image, script: str) -> None:
    settings = {name: value for name, value in os.environ.items() if _PIP_SETTINGS.match(name)}
    mounts = "--bind", image.root, "/", *BASE_IMAGE, "--ro-bind", "/etc", "/etc"
    command = BWRAP, *mounts, "--chdir", image.workdir, "sh", "-c", script
    run(*command, env=settings | image.env, umask=0o022)
