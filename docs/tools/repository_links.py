"""Lets the pages link to any file of the repository, so that they also read well on GitHub.

Those in `_PAGES` become pages. Any other file is copied into the site as text.
"""

import logging
import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

_ROOT = Path(__file__).parents[2]
_PAGES = {
    "README.md": "index.md",
    "CONTRIBUTING.md": "contributing.md",
    "CHANGELOG.md": "changelog.md",
}
_LINK = re.compile(r"\[(?P<text>[^\[\]]*)\]\((?P<path>[^):#\s]+)(?P<anchor>#[^)]*)?\)")

log = logging.getLogger("mkdocs.hooks.repository_links")


def on_files(files: Files, config: MkDocsConfig) -> None:
    for path, page in _PAGES.items():
        files.append(File.generated(config, page, content=(_ROOT / path).read_text()))


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    uri = page.file.src_uri
    folder = "" if uri in _PAGES.values() else posixpath.dirname(f"docs/{uri}")

    def relink(link: re.Match[str]) -> str:
        path = posixpath.normpath(posixpath.join(folder, link["path"]))
        if not (_ROOT / path).exists():
            log.warning("%s links to %s, which does not exist", uri, path)
        if not (_ROOT / path).is_file():
            return link["text"]
        if path in _PAGES or (path.startswith("docs/") and not path.endswith(".py")):
            target = _PAGES.get(path, path.removeprefix("docs/"))
        else:
            target = _copy(path, config, files)
        relative = posixpath.relpath(target, posixpath.dirname(uri) or ".")
        return f"[{link['text']}]({relative}{link['anchor'] or ''})"

    return _LINK.sub(relink, markdown)


def _copy(path: str, config: MkDocsConfig, files: Files) -> str:
    uri = f"repository/{path}.txt"
    if not files.get_file_from_path(uri):
        copy = File(uri, None, config.site_dir, False, inclusion=InclusionLevel.INCLUDED)
        # With a byte-order mark, a browser knows the encoding.
        copy.content_bytes = (_ROOT / path).read_text().encode("utf-8-sig")
        files.append(copy)
    return uri
