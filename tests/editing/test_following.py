"""After `%load_ext combinators`, an edited notebook parses as it would if all its cells ran anew."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.editing.conftest import PRELUDE

# The versions of each cell, in the notebook's order.
CELLS = [
    ["layout = Layout()", "layout = Layout(comment='#')"],
    [f"lexicon = Lexicon(layout=layout, {more})" for more in ("", "reserved=['c']", "fold=True")],
    ["def convert(text): return int(text)", "def convert(text): return -int(text)"],
    ["number = regex('[0-9]+').map(convert)", "number = regex('[0-9]').map(convert).label('a digit')"],
    [
        "@rule\ndef value(): return number | lexicon.name",
        "value = rule(lambda: number.plus() | '!' >> value)",
    ],
    [
        "@rule\ndef item(): return lexicon.name << ':' & (layout.block(item) | value)",
        "@rule\ndef item(): return (lexicon.name << ':').bind(lambda _: layout.block(item) | value)",
        "@rule\ndef item(): return item << ';' | lexicon.name << ':' & (layout.block(item) | value)",
    ],
    [
        "document = lexicon.apply(layout.lines(item))",
        "document = lexicon.apply(layout.lines(item).map(tuple))",
    ],
]
TEXTS = ["a:\n  b: 1\n  d: 23\n", "a: c # no\n", "c: !1;\n", "a: 1\n  2\n"]
OUTCOMES = f"[(v, [*map(str, errors)]) for v, errors in map(document.parse_recovering, {TEXTS!r})]"
EDITS = [(index, cell) for index, versions in enumerate(CELLS) for cell in versions]


@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture], deadline=None)
@given(st.lists(st.tuples(st.sampled_from(EDITS), st.booleans()), min_size=2, max_size=4))
def test_any_edits_give_what_a_fresh_run_gives(following, edits):
    cells = [versions[0] for versions in CELLS]
    following(*cells, OUTCOMES)
    for (index, cells[index]), in_one_cell in edits:
        fresh = {"__name__": "fresh"}
        exec("\n".join([PRELUDE, *cells]), fresh)
        edit = cells[index]
        outcomes = following(f"{edit}\n{OUTCOMES}") if in_one_cell else following(edit, OUTCOMES)
        assert outcomes == eval(OUTCOMES, fresh)
        assert following.warnings == []


def test_a_rule_uses_the_new_layout_after_its_cell_runs_again(following):
    item = "@rule\ndef item(): return name & layout.block(item).optional([])"
    parse = "layout.lines(item).parse('a\\n  b\\n    c\\n    d\\n')"
    expected = [("a", [("b", [("c", []), ("d", [])])])]
    assert following("layout = Layout()", item, parse) == expected
    assert following("layout = Layout()", parse) == expected
    assert following.warnings == []


@pytest.mark.parametrize(
    "holder",
    [
        "p = rule(lambda: word)",
        "p = word.label('w')",
        "@rule\ndef some(n): return word.times(n).flatten()\np = some(1)",
        "class G(Grammar):\n  start = rule(lambda self: word)\np = G()",
        "class G(Grammar):\n  start = word\nclass H(G): pass\np = H()",
        "r = rule(lambda: word)\np = [r.flatten()][0]",
        "r = rule(lambda: word)\np = primitive(lambda context: r.parse_on(context))",
        "r = rule(lambda: word)\np = succeed(0).bind(lambda _: '' >> r)",
        "r = rule(lambda: word)\ne = Extensible()\np = e.add(succeed(0), lambda _: r) >> e",
    ],
)
def test_an_edit_reaches_every_kind_of_parser_that_uses_the_name(following, holder):
    following("word = literal('a')", holder)
    for letter in "aba":
        following(f"word = literal({letter!r})")
        assert following("[c for c in 'ab' if p.accepts(c)]") == [letter]
        assert following.warnings == []


def test_the_tools_and_pickles_see_the_edit(following):
    following("word = literal('a')", "@rule\ndef p(): return word", "p", "word = literal('b')")
    assert following("repr(p)") == "p <- 'b'"
    assert following("trace(p, 'b').value, parse_tree(p, 'b').value, profile(p, 'b').error") == (
        "b",
        "b",
        None,
    )
    assert following("import pickle; pickle.loads(pickle.dumps(p)).parse('b')") == "b"
    assert following("lint(p, namespace=globals())") == []


def test_a_saved_parser_and_one_built_from_a_number_are_not_rebuilt(following):
    following("n = 2", "word = literal('a')", "saved = word", "pair = digit.times(n)", "word = word.star()")
    following("n = 3", "@rule\ndef r(): return 'a'", "base = r", "@rule\ndef r(): return base | 'b'")
    assert following("saved.parse('a'), pair.parse('12'), r.star().parse('ab')") == (
        "a",
        ["1", "2"],
        ["a", "b"],
    )


def test_circular_assignments_do_not_loop(following):
    following("b = literal('x')", "a = b << '!'", "b = a.plus()", "c = digit")
    assert following("b.parse('x!x!'), a.parse('x!')") == (["x", "x"], "x")
    following("atom = digit", "total = atom.plus()", "atom = atom | '(' >> total << ')'")
    assert following("atom.parse('(12)'), total.accepts('(1)')") == (["1", "2"], False)


def test_a_broken_edit_is_reported_and_can_be_mended(following):
    following("word = literal('a')", "p = word.star()", "r = rule(lambda: word.star())", "r", "word = None")
    assert "'p' is out of date, and cannot be built again: AttributeError" in following.warnings[0]
    assert isinstance(following.run("r.parse('a')").error_in_exec, AttributeError)
    assert following("word = literal('b')", "p.parse('b'), r.parse('b')") == (["b"], ["b"])


def test_a_failed_cell_records_only_what_ran(following):
    following("word = literal('a')", "p = digit.star()")
    following.run("1 / 0\np = word.star()")
    assert following("word = literal('b')", "p.parse('1')") == ["1"]


def test_unloading_it_brings_the_warnings_back(following):
    following("word = digit", "p = rule(lambda: word)", "p", "%reload_ext combinators", "word = letter")
    assert following("p.accepts('a')") is True
    assert following("%unload_ext combinators", "p.accepts('a')") is False
    assert "used 'word'" in following.warnings[0]


GRAMMAR = "class G(Grammar):\n  @rule\n  def start(self): return word & {!r}"


@pytest.mark.parametrize(
    ("setup", "argument", "edit"),
    [
        ("p = rule(lambda: word & 'a')", "p", "p = rule(lambda: word & 'b')"),
        ("p = word & 'a'", "p", "p = word & 'b'"),
        ("@rule\ndef r(): return 'a'", "word & r", "@rule\ndef r(): return 'b'"),
        ("w = 'a'\nr = rule(lambda: w)", "word & r", "w = 'b'"),
        (GRAMMAR.format("a"), "G()", GRAMMAR.format("b")),
        ("w = 'a'\nclass G(Grammar):\n  start = rule(lambda self: word & w)", "G()", "w = 'b'"),
    ],
)
def test_a_follower_needs_no_extension(notebook, setup, argument, edit):
    notebook("from combinators.tools._playground.following import Follower\nword = digit", setup)
    notebook(f"follower = Follower({argument})", "first = follower.current()")
    assert notebook("first.accepts('1a'), follower.current() is first") == (True, True)
    assert notebook(edit, "follower.current().accepts('1b'), follower.current() is follower.current()") == (
        True,
        True,
    )
    assert notebook.warnings == []
