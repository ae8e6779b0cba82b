"""Sphinx's settings for the documentation site, which `make docs` builds."""

import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parent.parent
sys.path[:0] = [str(ROOT), str(ROOT / "docs" / "_site")]

project = html_title = "Skerry"
release = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
extensions += ["site_pages", "site_reference", "site_search"]
exclude_patterns = ["samples"]
smartquotes_action = "D"  # Dashes only: curly quotes would misquote input.

myst_heading_anchors = 6  # The anchors that a code host gives to headings.
myst_url_schemes = {"http": None, "https": None, "source": "source/{{path}}.html"}

autodoc_typehints = "none"  # With types, `seq` and `regex` would each show a screen of overloads.
autodoc_docstring_signature = False
add_module_names = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_static_path = ["_site/static"]
html_css_files = ["skerry.css"]
html_js_files = ["skerry.js"]
html_copy_source = html_show_copyright = html_use_index = html_domain_indices = False
