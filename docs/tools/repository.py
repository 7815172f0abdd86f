"""A MkDocs hook that lets the pages link to the rest of the repository.

The pages are written to be read in the repository, where a link may lead out of docs/. Each file
that is reached in this way joins the site: the README as its first page, and a program as a page
that lists it. A link to a file that does not exist is left for MkDocs to report.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from pymdownx.slugs import slugify

ROOT = Path(__file__).parents[2]
CODE_OR_LINK = re.compile(r"(?ms)^ *```.*?^ *```|`[^`\n]*`|\]\((?P<path>[\w./-]+)(?=[#)])")
DOWNLOADS = {".ipynb", ".png"}


def address(path: str) -> str:
    """Where in the site a file of the repository is found."""
    if path == "README.md":
        return "index.md"
    if path.startswith("docs/") and not path.endswith(".py"):
        return path.removeprefix("docs/")
    listed = Path(path).suffix not in {".md", *DOWNLOADS}
    # MkDocs passes over a folder whose name begins with a dot.
    return f"repository/{path.lstrip('.')}{'.md' if listed else ''}"


def with_site_links(text: str, path: str, reached: list[str]) -> str:
    """The page at `path`, with its links as the site needs them. Their targets join `reached`."""

    def replace(match: re.Match[str]) -> str:
        if match["path"] is None:
            return match[0]
        target = posixpath.normpath(posixpath.join(posixpath.dirname(path), match["path"]))
        if not (ROOT / target).is_file():
            return match[0]
        if target not in reached:
            reached.append(target)
        return "](" + posixpath.relpath(address(target), posixpath.dirname(address(path)) or ".")

    return CODE_OR_LINK.sub(replace, text)


def on_config(config: MkDocsConfig) -> None:
    """Headings get the anchors that they have where the repository is browsed."""
    config.mdx_configs["toc"]["slugify"] = slugify(case="lower")


def on_files(files: Files, config: MkDocsConfig) -> None:
    reached = ["README.md", *(f"docs/{page.src_uri}" for page in files.documentation_pages())]
    for path in reached:
        source, uri = ROOT / path, address(path)
        if source.suffix == ".md":
            content: str | bytes = with_site_links(source.read_text("utf-8"), path, reached)
        elif uri.endswith(".md"):
            code = source.read_text("utf-8")
            content = f"# {path}\n\n````{source.suffix[1:] or 'text'}\n{code}````\n"
        else:
            content = source.read_bytes()
        if (known := files.get_file_from_path(uri)) is None:
            shown = InclusionLevel.NOT_IN_NAV
            files.append(File.generated(config, uri, content=content, inclusion=shown))
        elif isinstance(content, str):
            known.content_string = content
