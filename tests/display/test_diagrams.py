import functools
import re
import sys
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from combinators import Grammar, Parser, choice, comment, digit, literal, permutation, regex, rule, sea, seq
from combinators.display import diagram
from grammars.cfg import CFG
from grammars.dynamic import DynamicParser
from grammars.examples import crossed, mixfix, typed
from grammars.kind import KindParser
from grammars.languages import java, json, xml, yaml
from tests.display import readme_image

pytest.importorskip("railroad")

SVG = "{http://www.w3.org/2000/svg}"


def texts(parser, kind=None):
    root = ElementTree.fromstring(diagram(parser).svg())
    return [text.text for text in root.iter(f"{SVG}text") if text.get("class") == kind]


class Draft(Grammar):
    @rule
    def spare(self):
        return "?"

    @rule
    def pair(self):
        return self.number & "," & self.number

    @rule
    def number(self):
        return regex("[0-9]+").label("number")


class Finished(Draft):
    @rule
    def start(self):
        return self.pair.plus()


def test_each_rule_has_a_diagram_used_or_not():
    assert texts(Finished(), "sk-heading") == ["start", "pair", "number", "spare"]
    assert texts(Finished()) == ["pair", "number", "','", "number", "/[0-9]+/", "'?'"]
    assert Finished()._repr_html_().count("<svg") == 4


def test_a_grammar_needs_no_start_to_be_seen():
    assert texts(Draft(), "sk-heading") == ["spare", "pair", "number"]


def test_a_label_stands_for_its_pattern():
    assert texts(regex("[0-9]+").label("number") & "!") == ["number", "'!'"]


def test_blanks_get_no_box_but_other_hidden_text_does():
    assert texts(digit.trim() & regex(r"\s*") & literal(";").label(None)) == ["digit", "';'"]


def test_comments_among_blanks_get_no_box():
    assert texts(digit & (regex(r"\s+") | comment("#")).star()) == ["digit"]
    assert texts((regex(r"\s+") | "#").star()) == [r"/\s+/", "'#'"]


def test_a_separator_is_drawn_from_right_to_left():
    assert texts(digit.separated_by(seq("first", "second"), minimum=1)) == ["digit", "'second'", "'first'"]


@pytest.mark.parametrize(
    ("minimum", "maximum", "remark"), [(3, 3, "3 times"), (2, None, "2 or more"), (0, 4, "1 to 4 times")]
)
def test_counts(minimum, maximum, remark):
    assert texts(digit.repeat(minimum, maximum)) == ["digit", remark]


def test_choosing_rules():
    assert str(diagram(Finished(), rules=["number", "spare"])) == "number <- /[0-9]+/\nspare <- '?'"
    with pytest.raises(ValueError, match="no rule named 'pear'; did you mean 'pair'"):
        diagram(Finished(), rules=["pear"])
    with pytest.raises(TypeError, match=r"write \['pair'\]"):
        diagram(Finished(), rules="pair")


@pytest.mark.parametrize("wrong", [Finished, "text", None])
def test_only_parsers_are_drawn(wrong):
    with pytest.raises(TypeError, match="an instance of a Grammar"):
        diagram(wrong)


def test_a_broken_rule_shows_what_is_wrong_even_if_it_is_not_used():
    class Broken(Finished):
        @rule
        def spare(self):
            return self.missing

    assert "no attribute &#x27;missing&#x27;" in Broken()._repr_html_()


def test_without_the_package_there_is_text(monkeypatch):
    monkeypatch.setitem(sys.modules, "railroad", None)
    for html in (Finished()._repr_html_(), diagram(Finished()).html()):
        assert ">start &lt;- pair+\n" in html
        assert "pip install railroad-diagrams" in html
    with pytest.raises(ImportError, match="pip install railroad-diagrams"):
        diagram(Finished()).svg()


def test_a_cell_holds_only_so_many_rules_but_a_page_has_all():
    many = choice(*(rule(lambda: digit) for _ in range(100)))
    assert "and 41 more rules" in many._repr_html_()
    assert diagram(many).html().count("<svg") == 101


@pytest.mark.parametrize(
    "grow", [lambda p: p.star().not_(), lambda p: p.label("x").commit(), lambda p: p | "x", sea]
)
def test_a_deep_or_wide_parser_is_cut_short(grow):
    assert "..." in texts(functools.reduce(lambda p, _: grow(p), range(2000), digit))


@pytest.mark.parametrize(
    ("parser", "name"),
    [
        (json.grammar, "value"),
        (xml.grammar, "element"),
        (yaml.grammar, "l_block_mapping"),
        (java.grammar, "type_declaration"),
        (mixfix.grammar, "Definition"),
        (typed.grammar, "int-expr"),
        (crossed.grammar, "S4"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_shipped_grammars(parser, name):
    assert name in texts(parser, "sk-heading")
    assert not re.search(r"<script|<img|href=\"[^#]|url\(|@import", diagram(parser).html())


@pytest.mark.parametrize("kind", [KindParser, DynamicParser])
def test_productions_are_drawn_also_inside_combinators(kind):
    inner = kind(CFG.from_text('S -> "a" S | "b"'))
    assert texts(inner) == ["'a'", "S", "'b'"]
    assert texts("(" >> inner) == ["'('", "S", "'a'", "S", "'b'"]


PARSERS = st.recursive(
    st.text("ab]>", min_size=1, max_size=50).map(literal),
    lambda inner: st.one_of(
        *(
            st.lists(inner, min_size=2, max_size=12).map(lambda p, f=f: f(*p))
            for f in (seq, choice, permutation)
        ),
        st.builds(Parser.separated_by, inner, inner),
        *(st.builds(wrap, inner) for wrap in (Parser.star, Parser.optional, Parser.not_, Parser.trim, sea)),
    ),
    max_leaves=25,
)


@given(PARSERS)
def test_boxes_lie_inside_their_image_and_apart(parser):
    images = list(ElementTree.fromstring(parser._repr_html_()).iter("svg"))
    assert images
    for image in images:
        boxes = []
        for rect in image.iter("rect"):
            x, y, width, height = (float(rect.get(name)) for name in ("x", "y", "width", "height"))
            assert 0 <= x <= x + width <= float(image.get("width"))
            assert 0 <= y <= y + height <= float(image.get("height"))
            if "sk-frame" not in rect.get("class"):
                assert all(
                    x >= r or x + width <= left or y >= b or y + height <= t for left, t, r, b in boxes
                )
                boxes.append((x, y, x + width, y + height))


def test_the_readme_image_is_current():
    stored = readme_image.PATH.read_text(encoding="utf-8")
    assert stored == readme_image.image(), "run python -m tests.display.readme_image"
    assert readme_image.Settings().parse("a:\n  b: [1, on]") == {"a": {"b": [1, True]}}


def test_a_large_diagram_links_its_rules_by_ids_that_no_other_output_has():
    many = choice(*(rule(lambda: digit, name=f"r{number}") for number in range(9)))
    whole = rule(lambda: many, name="all")
    first, second = (ElementTree.fromstring(whole._repr_html_()) for _ in range(2))
    headings = {f"#{node.get('id')}": node.find(".//b").text for node in first.iterfind(".//*[@id]")}
    links = [(link.text or link.get("title"), headings[link.get("href")]) for link in first.iter("a")]
    assert all(name == heading for name, heading in links)
    assert len(links) == 10 + 9 + 9  # The index, the boxes, and "used by".
    assert not headings.keys() & {f"#{node.get('id')}" for node in second.iterfind(".//*[@id]")}
    assert diagram(whole).html() == diagram(whole).html()
    assert "href=" not in Finished()._repr_html_()
