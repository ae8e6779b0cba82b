"""Tags and Symbols."""

from combinators import Symbols, Tags, regex, rule
from tests.core.engines import error_of, value_of

name = regex("[a-zA-Z]+")


def markup(tags):
    element = rule(lambda: "<" >> tags.open(name) << ">" & element.star() << "</" << tags.close(name) << ">")
    return element


def test_tags_must_match():
    assert value_of(markup(Tags()), "<p><q></q><r></r></p>") == ("p", [("q", []), ("r", [])])
    assert value_of(markup(Tags(ignore_case=True)), "<p></P>") == ("p", [])
    error = error_of(markup(Tags()), "<p><inner></p></inner>")
    assert (error.offset, error.expected) == (12, {"'inner'"})
    assert "opened at 1:5" in str(error)


def test_an_error_says_which_tag_is_still_open():
    assert "inside 'q', opened at 1:5" in str(error_of(markup(Tags()), "<p><q><r></r>"))


def test_closing_with_nothing_open():
    assert "no tag is open" in str(error_of(Tags().close(name), "p"))


def test_unclosed_tags_do_not_take_exponential_time():
    tags, tag, opened = Tags(), regex("t[0-9]+"), []

    def watch(tag):
        opened.append(tag)
        assert len(opened) < 5_000
        return tag

    soup = rule(lambda: (pair | regex("<t[0-9]+>")).star())
    pair = rule(lambda: "<" >> tags.open(tag.map(watch)) << ">" & soup << "</" << tags.close(tag) << ">")
    assert len(soup.parse("".join(f"<t{n}>" for n in range(60)))) == 60


def test_names_are_scoped_shadowed_and_have_values():
    symbols = Symbols({"pi": 3})
    binding = symbols.declare_all(name << "=" & regex("[0-9]").map(int), lambda pair: [pair]).result("set")
    item = rule(lambda: "{" >> symbols.scope(items) << "}" | binding | symbols.lookup(name))
    items = item.separated_by(";")
    assert value_of(items, "pi;{x=1;pi=4;pi;x};pi") == [3, ["set", "set", 4, 1], 3]
    assert not items.accepts("{x=1};x")


def test_declared_and_undeclared():
    types = Symbols(["int"], noun="type")
    statement = "+" >> types.declare(types.undeclared(name)) | types.declared(name)
    parser = statement.separated_by(" ")
    assert value_of(parser, "int +t t") == ["int", "t", "t"]
    assert error_of(parser, "int u").expected == {"'+'", "a declared type"}
    assert error_of(parser, "+int").expected == {"a new type"}


def test_a_tag_can_be_closed_without_its_name():
    tags, letter = Tags(), regex("[a-z]")
    parser = tags.open(letter) & tags.open(letter) & tags.close() & tags.close(letter)
    assert parser.parse("aba") == tuple("abba")
    assert not tags.close().accepts("")


def test_a_hidden_symbol_shows_again_after_its_scope():
    symbols, letter = Symbols(["a"]), regex("[a-z]")
    parser = symbols.scope(symbols.hide(letter) & symbols.undeclared(letter)) & symbols.declared(letter)
    assert [parser.accepts(text) for text in ("aaa", "bba", "baa")] == [True, True, False]
