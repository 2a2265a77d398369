"""What an installed package must hold besides its code, by path within site-packages."""

from tests.deploy.tools import ROOT


def _files(folder: str, pattern: str) -> list[str]:
    found = [path for path in (ROOT / folder).glob(pattern) if path.is_file()]
    assert found, pattern
    return [str(path.relative_to(ROOT / folder)) for path in found]


SHIPPED = [
    *_files("proto", "**/*.proto"),
    *_files("proto", "**/*.pyi"),
    *_files("service", "**/templates/**/*"),
    *_files("service", "**/widgets/*.js"),
    *_files("service", "**/widgets/static/*"),
    *(f"turnback_service/{name}" for name in _files(".", "examples/valley-feed/*")),
    *(f"{package}/py.typed" for package in ("turnback", "turnback_service", "turnback_solver")),
    *(f"turnback_service/{name}" for name in _files(".", "examples/*.json")),
    *(f"turnback_service/{name}" for name in _files(".", "examples/*.csv")),
]
