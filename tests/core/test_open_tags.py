"""Tags: `is_open`, end tags that are left out, and the spelling of end tags in errors."""

import pickle
import re
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from combinators import Lexicon, Tags, choice, lexeme, literal, regex, rule, succeed, within
from combinators._nodes.tags import OpenTags
from combinators.strategies import from_parser
from combinators.tools import lint, trace
from contexts import ParseError
from tests.core.engines import error_of, value_of

name, text = regex("[a-zA-Z][a-zA-Z0-9]*"), regex("[^<]+")
CLOSED_BY = {"li": ["li"], "p": ["p", "ul", "div"], "dt": ["dt", "dd"], "dd": ["dt", "dd"]}


def markup(tags, *others, implied=False):
    end_tag = "</" >> tags.close(name) << ">"
    end_tag = end_tag | tags.close_implied() if implied else end_tag
    element = rule(lambda: "<" >> tags.open(name) << ">" & content << end_tag)
    content = choice(text, element, *others).star()
    return content


def html(**options):
    return markup(Tags(closed_by=CLOSED_BY, **options), implied=True)


def written(items):
    return "".join(
        each if isinstance(each, str) else f"<{each[0]}>{written(each[1])}</{each[0]}>" for each in items
    )


@pytest.mark.parametrize(
    ("asked", "anywhere", "innermost"),
    [("b", True, True), ("a", True, False), ("A", True, False), ("c", False, False), ("z", False, False)],
)
def test_asking_whether_a_name_is_open(asked, anywhere, innermost):
    tags = Tags(ignore_case=True)
    for only_innermost, expected in [(False, anywhere), (True, innermost)]:
        question = "<?" >> (tags.is_open(name, innermost=only_innermost).result(True) | name.result(False))
        [(_, [_, (_, [answer])])] = value_of(markup(tags, question), f"<a><c></c><b><?{asked}</b></a>")
        assert answer is expected


def test_is_open_sees_a_tag_that_compiled_code_would_keep_in_a_variable():
    tags = Tags()
    inner = tags.open("b") >> tags.is_open(succeed("a")) << tags.close()
    assert value_of(tags.open("a") >> inner << tags.close("a"), "aba") == "a"


def test_errors_of_is_open():
    tags = Tags()
    assert error_of("break" >> tags.is_open(succeed("for")), "break").message == "no 'for' is open"
    innermost = tags.open("a") >> tags.open("b") >> tags.is_open("a", innermost=True)
    assert error_of(innermost, "aba").message == "'a' is not the innermost open tag"
    assert error_of(tags.is_open(succeed("pre")) >> "x" | "y", "z").reason == ""
    with pytest.raises(TypeError, match="mutable list"):
        tags.is_open(name.star()).parse("a")


def test_a_memoised_is_open_is_keyed_on_the_open_tags():
    tags = Tags()
    asking = within(1, tags.is_open(name)).memoize()
    below = (tags.close() >> tags.is_open(name)).memoize()
    assert value_of(choice(*(tags.open(succeed(each)) >> asking for each in "abc")), "c") == "c"
    on_top = tags.open(succeed("c")) >> below
    assert value_of(choice(*(tags.open(succeed(each)) >> on_top for each in "abc")), "c") == "c"


def soup(tags, tag=name):
    """A start tag that is never closed is text, and so is an end tag that matches nothing open."""
    stray = "</" >> tags.is_open(name).not_() >> name << ">"
    pair = rule(lambda: "<" >> tags.open(tag) << ">" & items << "</" << tags.close(name) << ">")
    items = choice(pair, regex(r"<\w+>"), stray.flatten()).star()
    return items


def soup_by_hand(tokens, at=0, around=()):
    items = []
    while at < len(tokens) and tokens[at] not in [f"</{each}>" for each in around]:
        token, at = tokens[at], at + 1
        if token[1] != "/":
            inner, stop = soup_by_hand(tokens, at, (*around, token[1]))
            if tokens[stop : stop + 1] == [f"</{token[1]}>"]:
                token, at = (token[1], inner), stop + 1
        items.append(token)
    return items, at


SOUP = soup(Tags())


@given(st.lists(st.sampled_from(["<a>", "<b>", "<c>", "<d>", "</a>", "</b>", "</c>"]), max_size=10))
def test_soup_is_read_as_by_plain_recursion(tokens):
    assert SOUP.parse("".join(tokens)) == soup_by_hand(tokens)[0]


@pytest.mark.parametrize("ending", ["</z>", "</t0></z></t20>", "".join(f"</t{n}>" for n in range(40))])
def test_is_open_does_not_make_unclosed_tags_exponential(ending):
    opened = []

    def watch(tag):
        opened.append(tag)
        assert len(opened) < 5_000
        return tag

    assert soup(Tags(), name.map(watch)).parse("".join(f"<t{n}>" for n in range(40)) + ending)


def test_is_open_does_not_make_deep_nesting_quadratic(monkeypatch):
    looked_at = []
    monkeypatch.setattr(OpenTags, "name_of", lambda _, tag: looked_at.append(tag) or tag[0])
    tags, depth = Tags(), 2_000
    source = "".join(f"<t{n}><?t0" for n in range(depth)) + "".join(f"</t{n}>" for n in range(depth)[::-1])
    assert markup(tags, "<?" >> tags.is_open(name)).accepts(source)
    assert depth <= len(looked_at) < 5 * depth


@pytest.mark.parametrize(
    ("source", "in_full"),
    [
        ("<ul><li>a<li>b</ul>", "<ul><li>a</li><li>b</li></ul>"),
        ("<ul><li>a</li><li>b</ul>", "<ul><li>a</li><li>b</li></ul>"),
        ("<p>a<b>b</b><div>c</div>", "<p>a<b>b</b></p><div>c</div>"),
        ("<div><p>a</div>b", "<div><p>a</p></div>b"),
        ("<p>a<p>b", "<p>a</p><p>b</p>"),
        ("<li><p>a<li>b", "<li><p>a</p></li><li>b</li>"),
        ("<ul><li>a<ul><li>b</ul><li>c</ul>", "<ul><li>a<ul><li>b</li></ul></li><li>c</li></ul>"),
        ("<dt>a<dd>b<dt>c", "<dt>a</dt><dd>b</dd><dt>c</dt>"),
        ("<UL><Li>a<LI>b</li></ul>", "<UL><Li>a</Li><LI>b</LI></UL>"),
    ],
)
def test_end_tags_that_are_left_out(source, in_full):
    assert written(value_of(html(ignore_case=True), source)) == in_full


def repaired(tokens):
    """The text with every end tag written out, by a loop over a list; or None if it is wrong."""
    out, stack = [], []
    for token in [*tokens, "</>"]:
        tag = token.strip("</>")
        optional = len(stack)
        while optional and stack[optional - 1] in CLOSED_BY:
            optional -= 1
        if token.startswith("</"):
            while stack and stack[-1] != tag and stack[-1] in CLOSED_BY:
                out.append(f"</{stack.pop()}>")
            if (stack.pop() if stack else "") != tag:
                return None
        elif token != "x":
            while any(tag in CLOSED_BY[each] for each in stack[optional:]):
                out.append(f"</{stack.pop()}>")
            stack.append(tag)
        out.append(token)
    return "".join(out[:-1])


HTML = html()


@given(st.lists(st.sampled_from(re.findall(r"\S+", "<li> <li> <p> <p> <dd> <ul> </ul> </li> </p> x"))))
def test_implied_ends_agree_with_a_loop_over_a_stack(tokens):
    for ending in ([], ["</ul>"] * (tokens.count("<ul>") - tokens.count("</ul>"))):
        source = "".join(tokens + ending)
        assert (written(HTML.parse(source)) if HTML.accepts(source) else None) == repaired(tokens + ending)


def test_errors_beside_implied_ends():
    parser = html(end_tag="</{}>")
    assert error_of(parser, "<ul><li>a").reason == "expected '</ul>' to close 'ul', opened at 1:2"
    assert error_of(parser, "<ul><li>a</b>").message.startswith("expected '</li>' or '</ul>', found '</b>'")
    tags = Tags(closed_by=CLOSED_BY)
    assert error_of(tags.open("p") >> tags.open("p"), "pp").message.startswith("'p' cannot open inside 'p'")
    assert error_of(tags.open("b") >> tags.close_implied(), "b").message.endswith("needs an end tag")
    assert error_of(tags.close_implied(), "").message == "no tag is open"


def test_unclosed_lists_take_linear_work():
    opened, tags = [], Tags(closed_by=CLOSED_BY)
    start, end_tag = tags.open(name.map(lambda tag: opened.append(tag) or tag)), tags.close(name)
    element = rule(lambda: "<" >> start << ">" & element.star() << ("</" >> end_tag | tags.close_implied()))
    assert not element.accepts("<ul><li><p>" * 50)
    assert len(opened) < 1_500


def template(tags, lexicon=None):
    block, word = choice("if", "for"), regex("[a-z]+")
    opener, closer = "{% " >> tags.open(block) << " %}", "{% " >> ("end" >> tags.close(word)) << " %}"
    if lexicon:
        opener = "{%" >> lexicon.apply(tags.open(block)) << "%}"
        closer = "{%" >> lexicon.apply(lexeme("end" >> tags.close(word))) << "%}"
    items = rule(lambda: (regex("[^{]+").label("text") | opener & items << closer).star())
    return items


@pytest.mark.parametrize("lexicon", [None, Lexicon()])
@pytest.mark.parametrize("end_tag", [None, "end{}", "end{}".format])
def test_the_wrong_end_tag_is_shown_whole(end_tag, lexicon):
    error = error_of(template(Tags(end_tag=end_tag), lexicon), "{% if %}a{% endfor %}")
    assert error.message == "expected 'endif', found 'endfor' (the open tag is 'if', opened at 1:4)"
    assert (error.offset, error.expected, error.found) == (15, {"'if'"}, "'for'")
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


@pytest.mark.parametrize("lexicon", [None, Lexicon()])
def test_a_missing_end_tag_is_named(lexicon):
    parser = template(Tags(end_tag="end{}"), lexicon)
    assert error_of(parser, "{% if %}{% for %}{% endfor %}").reason == (
        "expected 'endif' to close 'if', opened at 1:4"
    )
    assert error_of(parser, "{% if %}{% end %}").reason == "inside 'if', opened at 1:4, which 'endif' closes"


def test_other_spellings_of_end_tags():
    tags = Tags(end_tag=r"\end{{}}")
    latex = "\\begin{" >> tags.open(name) << "}\\end{" << tags.close(name) << "}"
    assert error_of(latex, r"\begin{x}\end{y}").message.startswith(r"expected '\end{x}', found '\end{y}'")
    assert error_of(tags.close(name), "x").message == r"'\end{x}' closes nothing, since no tag is open"
    tags = Tags(end_tag={"if": "fi", "case": "esac"}.get)
    closer = tags.close(literal("fi").result("if") | literal("esac").result("case"))
    shell = Lexicon().apply(tags.open(name) << closer)
    assert error_of(shell, "if esac").message.startswith("expected 'fi', found 'esac'")
    assert error_of(shell, "do esac").message.startswith("expected 'do', found 'esac'")
    tags = Tags(end_tag="/{}")
    binary = tags.open(regex(b"[a-z]")) << b"/" << within(1, tags.close(regex(b"[a-z]")))
    assert error_of(binary, b"a/b").message.startswith("expected '/a', found '/b'")


def test_a_spelt_end_tag_beside_a_label_or_another_option():
    tags = Tags(end_tag="</{}>")
    start = tags.open("a") >> "</"
    labelled = start >> tags.close(name).label("its name")
    assert error_of(labelled, "a</b").message.startswith("expected its name, found 'b'")
    either = start >> (tags.close(name) | ">")
    assert error_of(either, "a</b").message.startswith("expected '</a>' or '>', found 'b'")


def test_pickling_keeps_the_options():
    tags = Tags(ignore_case=True, closed_by=CLOSED_BY, end_tag="</{}>")
    data = pickle.dumps(tags.open(name) << " " << tags.is_open(name) << " " << tags.close(name))
    del tags
    parser = pickle.loads(data)
    assert parser.parse("a A A") == "a"
    with pytest.raises(ParseError, match="expected '</a>'"):
        parser.parse("a a b")


def test_the_tools_show_is_open_and_close_implied():
    assert list(lint(HTML)) == list(lint(SOUP)) == []
    assert "close_implied" in repr(HTML) and "is_open" in repr(SOUP)
    assert "tags ['ul', 'li']" in str(trace(HTML, "<ul><li><b></b></ul>"))


def generated():
    tags, tag = Tags(closed_by={"li": ["li"]}), choice("ul", "li")
    end_tag = "</" >> tags.close(tag) << ">" | tags.close_implied()
    question = "?" >> tags.is_open(regex("[a-z]{2}"))
    element = rule(lambda: "<" >> tags.open(tag) << ">" & (question | element).star() << end_tag)
    return element


GENERATED = generated()


@given(from_parser(GENERATED))
def test_generated_input_asks_only_about_open_names(source):
    def check(element, around):
        for part in [element.text, *(child.tail for child in element)]:
            assert set((part or "").split()) <= around | {element.tag}
        for child in element:
            check(child, around | {element.tag})

    check(ElementTree.fromstring(re.sub("(ul|li)(?!>)", r"\1 ", written([GENERATED.parse(source)]))), set())


@pytest.mark.parametrize(
    ("options", "error", "advice"),
    [
        ({"closed_by": ["li"]}, TypeError, "maps a tag's name"),
        ({"closed_by": {"li": "li"}}, TypeError, r"write \['li'\]"),
        ({"closed_by": {"li": [name]}}, TypeError, "not parsers"),
        ({"end_tag": "end"}, ValueError, "where the name goes"),
        ({"end_tag": literal("end")}, TypeError, "a function of the name"),
        ({}, ValueError, "close_implied needs"),
    ],
)
def test_wrong_arguments(options, error, advice):
    with pytest.raises(error, match=advice):
        Tags(**options).close_implied()


def test_closing_with_no_tag_open_says_so():
    assert error_of(Tags().close(), "").message == "no tag is open"
