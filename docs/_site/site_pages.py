"""Adds what a site needs to the pages as Sphinx reads them, so that the files stay plain Markdown.

The navigation is the lists in index.md. A link to a file outside docs/ leads to a page that shows that file.
"""

import html
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
# Code is matched too, so that what only looks like a link is passed over.
CODE_OR_LINK = re.compile(r"(?s:```.*?```)|`[^`\n]*`|\]\(\.\./(?P<path>[^)#]+)\)")
LONG_WORD = re.compile(r'(?<=<span class="pre">)[^<]{20,}')
BREAK = re.compile(r"(?<=\w[(_])(?=[\w&])|(?<=[\w)])(?=\.\w)")
LANGUAGES = {".py": "python", ".c": "c", ".h": "c", ".toml": "toml"}


def navigation(index):
    for section in index.split("\n## ")[1:]:
        caption = section.partition("\n")[0]
        entries = re.findall(r"(?m)^- \[(.+?)\]\((.+?)\.md\)", section)
        lines = "".join(f"{title} <{page}>\n" for title, page in entries)
        yield f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{lines}```\n"


def shown_path(match):
    """Sphinx deals with the others: it offers a notebook for download, and reports a missing file."""
    if match["path"] and (path := ROOT / match["path"]).exists() and path.suffix != ".ipynb":
        return path
    return None


def page_name(path):
    return path.relative_to(ROOT).as_posix()


def adapt(app, name, source):
    def relink(match):
        path = shown_path(match)
        return f"](source:{page_name(path)})" if path else match[0]

    source[0] = CODE_OR_LINK.sub(relink, source[0])
    source[0] = source[0].replace(
        "\n\n```\n", "\n```\n\n"
    )  # Only doctest needs an example's last, blank line.
    if name == "index":
        source[0] += "".join(navigation(source[0]))


def source_pages(app):
    pages = (page.read_text(encoding="utf-8") for page in app.srcdir.glob("*.md"))
    linked = {shown_path(match) for text in pages for match in CODE_OR_LINK.finditer(text)} - {None}
    for path in sorted(linked):
        title = html.escape(page_name(path))
        body = f"<h1><code>{title}</code></h1>"
        for file in sorted(path.glob("*.py")) if path.is_dir() else [path]:
            if file != path:
                body += f"<h2><code>{html.escape(file.name)}</code></h2>"
            text = file.read_text(encoding="utf-8")
            body += app.builder.highlighter.highlight_block(text, LANGUAGES.get(file.suffix, "text"))
        yield f"source/{page_name(path)}", {"title": title, "body": body}, "page.html"


def collapse_navigation(app, name, template, context, doctree):
    """The theme asks for the whole tree on every page, which takes a third of the build's time."""
    toctree = context["toctree"]
    context["toctree"] = lambda **options: toctree(**options | {"collapse": True})


def allow_breaks(app, name, template, context, doctree):
    """Lets a long word of code in a table wrap at its punctuation, or it would push columns out of sight."""

    def in_cell(cell):
        return LONG_WORD.sub(lambda word: BREAK.sub("<wbr>", word[0]), cell[0])

    if "body" in context:
        context["body"] = re.sub(r"(?s)<td.*?</td>", in_cell, context["body"])


def setup(app):
    app.connect("html-page-context", allow_breaks)
    app.connect("html-page-context", collapse_navigation, priority=400)  # Before the theme.
    app.connect("source-read", adapt)
    app.connect("html-collect-pages", source_pages)
    return {"parallel_read_safe": True}
