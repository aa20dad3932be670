"""MkDocs hooks for pages whose links are written to work in a checkout.

The pages at the top of the checkout join the site, so that their links are checked with the rest.
"""

import logging
import os
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

DOCS = Path(__file__).resolve().parents[1]
CHECKOUT = DOCS.parent
TOP_PAGES = {
    CHECKOUT / "README.md": "overview.md",
    CHECKOUT / "CHANGELOG.md": "changelog.md",
    CHECKOUT / "CONTRIBUTING.md": "contributing.md",
}
# Code is matched too, so that what only looks like a link in it is passed over.
CODE_OR_LINK = re.compile(
    r"```.*?```|`[^`]*`|\[(?P<text>[^\[\]]*)\]\((?P<path>[^:#)\s]+)(?P<anchor>#[^)]*)?\)", re.DOTALL
)

log = logging.getLogger("mkdocs.hooks.links")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for path, name in TOP_PAGES.items():
        files.append(File.generated(config, name, abs_src_path=str(path)))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    source = Path(page.file.abs_src_path).resolve()
    return CODE_OR_LINK.sub(lambda match: _for_the_site(match, source), markdown)


def _for_the_site(link: re.Match[str], source: Path) -> str:
    """A link to source code becomes its text alone, since the site does not hold the source."""
    if link["path"] is None:
        return link[0]
    target = Path(os.path.normpath(source.parent / link["path"]))
    if not target.exists():
        log.warning("%s links to %s, which does not exist", source.name, link["path"])
    elif target in TOP_PAGES or target.is_relative_to(DOCS):
        name = TOP_PAGES.get(target) or target.relative_to(DOCS).as_posix()
        return f"[{link['text']}]({name}{link['anchor'] or ''})"
    return link["text"]
