"""Puts first, in a search for a subject, the page that explains it.

Sphinx ranks API names and headings above a page's text, but index entries above them all. So each link in the
glossary and in index.md's lists becomes an index entry at its target.
"""

import re

from sphinx import addnodes
from sphinx.util import logging

# A link that begins a table's row or a list's item.
LINK = re.compile(r"(?m)^[-|] \[(.+?)\]\(([\w-]+\.md.*?)\)")
# What people search for, where it is neither a term of the glossary nor the name of a page.
OTHER_WORDS = {
    "combinators.md#bytes": "binary, bytes",
    "combinators.md#lookahead": "negative lookahead, positive lookahead",
    "combinators.md#operators": "operator, operator precedence",
    "errors.md": "error message",
    "here-documents.md": "heredoc",
    "index.md": "install, installation",
    "lexicon.md": "tokenizer, case insensitive, case-insensitive",
    "lexicon.md#a-typed-tree": "AST, syntax tree",
    "lexicon.md#spans": "line number, source location",
    "many-files.md": "parallel, multiprocessing",
    "speed.md": "slow, speed",
    "state.md#memoisation": "cache, packrat parsing",
    "streams.md": "streaming, large file",
    "tags.md#xml": "XML",
    "tutorial.md#grammars": "grammar",
    "tutorial.md#recursion": "recursion",
}


def subjects(folder):
    """Maps each subject to its link's target. If a subject has several, the last is kept."""
    links = [
        *LINK.findall((folder / "index.md").read_text(encoding="utf-8")),
        *LINK.findall((folder / "glossary.md").read_text(encoding="utf-8")),
        *((words, target) for target, words in OTHER_WORDS.items()),
    ]
    # A query matches an entry that contains it, so an entry in the plural matches both forms.
    return {
        term.lower().removesuffix("s") + "s": target
        for terms, target in links
        for term in re.split(", | and ", terms)
    }


def add_entries(app, doctree):
    page, entries = app.env.docname, []
    for subject, target in subjects(app.srcdir).items():
        file, _, heading = target.partition("#")
        if file != f"{page}.md":
            continue
        # A heading's anchor on a code host may differ from its id on the site.
        ids = {slug: its_id for slug, (_, its_id, _) in app.env.metadata[page]["myst_slugs"].items()}
        if heading and heading not in ids:
            logging.getLogger(__name__).warning("the search's target %s does not exist", target)
        entries.append(("single", subject, ids.get(heading, ""), "main", None))
    doctree += addnodes.index(entries=entries)


def setup(app):
    app.connect("doctree-read", add_entries)
    return {"parallel_read_safe": True}
