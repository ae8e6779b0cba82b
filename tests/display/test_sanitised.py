"""Every display still reads when a sanitiser has left nothing but plain HTML and images."""

import base64
import re
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest

from combinators.display import element, page, panel
from tests.display.samples import SCRIPT, displays

pytest.importorskip("railroad")

ROOT = Path(__file__).parents[2]
BLOCKS = {"div", "p", "pre", "ul", "li", "details", "summary", "table", "thead", "tbody", "tr", "th", "td"}
# JupyterLab lets all these through.
KEPT = BLOCKS | {"span", "a", "b", "i", "u", "s", "small", "sub", "sup", "code", "samp", "img"}


@pytest.fixture(scope="module")
def shown():
    return {name: ElementTree.fromstring(each._repr_html_()) for name, each in displays().items()}


def visible(node):
    """The elements in view. `hidden` needs a value, since JupyterLab drops the attribute if it is empty."""
    if node.tag != "style" and not node.get("hidden"):
        yield node
        for child in node:
            yield from visible(child)


def pieces(node):
    """The text as it is read, in the pieces that the markup makes of it."""
    if node.tag != "style" and not node.get("hidden"):
        edge = ["\n"] * (node.tag in BLOCKS) + [" "] * (node.tag in ("sub", "sup"))
        yield from [*edge, node.text or ""]
        for child in node:
            yield from [*pieces(child), child.tail or ""]
        yield from edge


def test_every_class_that_shows_itself_is_among_the_samples():
    defined = {
        name
        for package in ("combinators", "grammars")
        for path in (ROOT / package).rglob("*.py")
        for name, body in re.findall(r"(?ms)^class (\w+)(.*?)(?=^class |\Z)", path.read_text("utf-8"))
        if "def _repr_html_" in body
    }
    sampled = {kind.__name__ for each in displays().values() for kind in type(each).__mro__}
    assert defined - sampled == {"Markup"}


def test_nothing_in_view_needs_a_tag_that_is_removed(shown):
    for name, root in shown.items():
        assert {node.tag for node in visible(root)} <= KEPT, name


def test_no_words_run_together(shown):
    for name, root in shown.items():
        # The pieces of a `pre` are those of the user's own text.
        outside = ElementTree.fromstring(re.sub(rb"(?s)<pre.*?</pre>", b"<p/>", ElementTree.tostring(root)))
        texts = list(filter(None, pieces(outside)))
        for before, after in pairwise(texts):
            assert before[-1] in " \n(" or after[0] in " \n,.:)…", (name, before, after)


def test_no_mark_of_ours_is_spelt_out_as_if_it_were_a_control_character(shown):
    assert [name for name, root in shown.items() if re.search(r"\\[xu][0-9a-f]", "".join(pieces(root)))] == []


def test_each_drawing_has_a_copy_with_its_words_and_its_own_background(shown):
    drawings = 0
    for root in shown.values():
        for drawing, image in zip(root.iter("svg"), root.iter("img"), strict=True):
            copy = ElementTree.fromstring(base64.b64decode(image.get("src").partition(",")[2]))
            words = ["".join(text.itertext()) for text in copy.iterfind(".//{*}text")]
            assert words == ["".join(text.itertext()) for text in drawing.iter("text")]
            assert copy.find("{*}rect").get("class") == "sk-paper"
            assert "prefers-color-scheme:dark" in copy.find("{*}style").text
            assert image.get("alt") == drawing.get("aria-label")
            drawings += 1
    assert drawings >= 4


@pytest.mark.parametrize("name", ["tree", "trace"])
def test_nesting_is_in_the_markup(shown, name):
    inner = shown[name].find(".//li/details/ul/li")
    assert SCRIPT[:8] in "".join(pieces(inner))


@pytest.mark.parametrize("name", ["partial-tree", "trace"])
def test_the_error_is_marked_by_more_than_colour(shown, name):
    assert re.search("[▶◀]", "".join(pieces(shown[name])))


def test_a_panel_within_a_panel_gets_its_fallbacks_once_and_a_page_no_copies():
    inner = panel(element("span.red.ink", "a", style="top:0"), element("svg", width=9, height=9))
    assert 'style="color:#dd3630;all:revert-layer;top:0"' in inner
    assert inner in panel(inner)
    assert (inner.count("<img"), page("title", inner).count("<img")) == (1, 0)
