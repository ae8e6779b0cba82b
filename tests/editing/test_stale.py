"""Without the IPython extension, a parser ignores later edits, and warns that it is out of date."""

import code
import subprocess
import sys
import warnings

import pytest

from combinators import Layout, Lexicon, Tags, regex, rule, within
from combinators._editing.namespaces import SESSION
from combinators.tools import lint
from grammars.languages.python import PythonGrammar

LAYOUT = "layout = Layout()"
ITEM = "@rule\ndef item():\n    return name & layout.block(item).optional([])"
TEXT = repr("a\n  b\n  c\n")


@pytest.mark.parametrize(
    "use",
    [
        "item",
        "item.parse('a')",
        "item.accepts('a')",
        "item.parse_prefix('a').stop",
        "item.parse_recovering('a')",
        "len(list(item.finditer('a')))",
        "item.python_source()",
        "item._repr_html_()",
        "from combinators.display import diagram; diagram(item)",
        "trace(item, 'a')",
        "parse_tree(item, 'a')",
        "profile(item, 'a')",
        "from combinators.tools import examples; examples(item, accepts=['a', 'b'])",
        "from combinators.strategies import from_parser; from_parser(item);",
        "import cloudpickle; cloudpickle.dumps(item);",
        "digit.bind(lambda _: '-' >> item).star().parse('1-a2-b')",
        "primitive(lambda context: item.parse_on(context)).parse('a')",
        "for _ in range(3): item.parse('a')",
    ],
)
def test_each_use_warns_once_and_at_every_run(notebook, use):
    notebook(LAYOUT, ITEM, use)
    assert notebook.warnings == []
    notebook(LAYOUT)
    for _ in range(2):
        notebook(use)
        assert len(notebook.warnings) == 1
        assert "rule 'item' used 'layout', which has since been bound again" in notebook.warnings[0]
    notebook(ITEM, use)
    assert notebook.warnings == []


@pytest.mark.parametrize(
    ("cell", "rule_name"),
    [
        ("p = rule(lambda: word.star())", "p"),
        ("@rule\ndef p(): return choice(*[word.times(n) for n in (2, 1)])", "p"),
        ("def many(): return word.star()\n@rule\ndef p(): return many()", "p"),
        ("import functools\nf = functools.cache(lambda: word)\np = rule(lambda: f())", "p"),
        ("@rule\ndef p(): return choice(*map(lambda n: word.times(n), (2, 1)))", "p"),
        ("@rule\ndef some(n): return word.times(n)\np = some(1)", "some(1)"),
        ("class G(Grammar):\n  @rule\n  def start(self): return word\np = G()", "start"),
        ("class G(Grammar):\n  def w(self): return word\n  start = rule(lambda s: s.w())\np = G()", "start"),
        ("@rule\ndef inner(): return word\np = Lexicon().apply(sea(inner))", "inner"),
    ],
)
def test_a_name_counts_however_the_rule_reached_it(notebook, cell, rule_name):
    notebook("word = literal('a')", cell, "p.parse('a')", "word = literal('b')")
    assert notebook("p.accepts('a')") is True
    assert f"rule {rule_name!r} used 'word'" in notebook.warnings[0]


@pytest.mark.parametrize(
    "edit",
    [
        "table = {'a': 2}",
        "DEPTH = 300; WORDS = ('x', 'y' * 30)",
        "from combinators import *",
        "del name",
        "unrelated = Layout()",
        "kept = p\n@rule\ndef p(): return kept | 'z'\nold = kept",
    ],
)
def test_an_edit_that_cannot_affect_the_parser_does_not_warn(notebook, edit):
    notebook(
        "table = {'a': 1}; DEPTH = 300; WORDS = ('x', 'y' * 30)\ndef look(key): return table[key]",
        "@rule\ndef p(): return name.map(look).where(lambda _: table).repeat(0, DEPTH) | choice(*WORDS)",
        "old = p.star(); old.parse('a')",
        edit,
        "old.parse('a')",
    )
    assert notebook.warnings == []


def test_a_parser_that_holds_an_earlier_rule(notebook):
    for definition in "@rule\ndef word(): return name", "word = rule(lambda: name)":
        notebook(definition, "words = word.star()", definition, "words.parse('a')")
        assert "rule 'word' has been defined again" in notebook.warnings[0]


def test_rules_of_one_name_from_one_cell_do_not_replace_one_another(notebook):
    cell = "all = []\nfor c in 'ab':\n  @rule\n  def r(c=c): return c\n  all.append(r)"
    assert notebook(cell, "choice(*all).star().parse('ab')") == ["a", "b"]
    assert notebook.warnings == []


def test_an_instance_of_an_earlier_class(notebook):
    cell = "class G(Grammar):\n  @rule\n  def start(self): return self.a\n  @rule\n  def a(self): return name"
    notebook(cell, "g = G()", "class G(G): pass", "g.parse('a')")
    assert notebook.warnings == []
    notebook(cell, "g.parse('a')")
    assert notebook.warnings[0].count("class 'G' that has since been defined again") == 1


def test_two_layouts_are_noticed_where_no_rule_was_used_yet(notebook):
    notebook(LAYOUT, "item = name & layout.block(name)", LAYOUT, f"layout.lines(item).accepts({TEXT})")
    assert "one Layout among the lines of another" in notebook.warnings[0]


def test_lint_reports_it_and_does_not_warn(notebook):
    findings = notebook(LAYOUT, ITEM, "item", LAYOUT, "lint(layout.lines(item))")
    assert [(each.kind, each.rule) for each in findings] == [("stale-rule", "item"), ("two-stacks", "item")]
    assert "'layout'" in findings[0].problem and findings[0].line == 1 and notebook.warnings == []


def test_other_consoles_are_interactive(monkeypatch):
    monkeypatch.setattr(SESSION, "is_interactive", False)
    lines = ["from combinators import *", "w = digit", "p = rule(lambda: w)", "p.parse('1')", "w = letter"]
    console = code.InteractiveConsole()
    for line in lines:
        console.push(line)
    with pytest.warns(UserWarning, match="rule 'p' used 'w'"):
        console.locals["p"].parse("1")
    script = "\n".join([*lines, "p.parse('1')\n"])
    for flags, warns in (["-i"], True), ([], False):
        ran = subprocess.run([sys.executable, *flags], input=script, capture_output=True, text=True)
        assert ("rule 'p' used 'w'" in ran.stderr) is warns


def test_a_program_is_not_watched():
    namespace = {"__name__": "program"}
    with warnings.catch_warnings(action="error"):
        exec("from combinators import *\nw = digit\np = rule(lambda: w)\np.parse('1')\nw = letter", namespace)
        assert namespace["p"].parse("1") == "1"
    assert not SESSION.is_interactive


NAME = regex("[a-z]+")
TWO_STACKS = {
    "nested": lambda a, b, t, u: a.lines(NAME & b.block(NAME)),
    "blocks": lambda a, b, t, u: a.block(rule(lambda: NAME & b.block(NAME))),
    "steps": lambda a, b, t, u: a.indent >> NAME >> b.align >> NAME << a.dedent,
    "lexicon": lambda a, b, t, u: Lexicon(layout=a).apply(b.lines(NAME)),
    "suspended": lambda a, b, t, u: a.lines("(" >> b.suspended(a.space >> NAME) << ")"),
    "close": lambda a, b, t, u: t.open(NAME) >> "/" >> u.close(NAME),
    "is_open": lambda a, b, t, u: t.open(NAME) >> "," >> u.is_open(NAME) >> t.close(),
}
APART = {
    "neighbours": lambda a, b, t, u: a.block(NAME) & "\n" & b.block(NAME),
    "own lines": lambda a, b, t, u: a.lines("{" >> within(3, b.lines(NAME))),
    "own tags": lambda a, b, t, u: t.open(NAME) >> "," >> u.open(NAME) >> u.close() >> t.close(),
    "a shipped language": lambda a, b, t, u: a.lines("= " >> PythonGrammar().atom),
}


@pytest.mark.parametrize("case", [*TWO_STACKS, *APART])
def test_lint_finds_two_stacks_that_should_be_one(case):
    def count(*parts):
        return sum(
            each.kind in ("two-stacks", "skipped-token") for each in lint((TWO_STACKS | APART)[case](*parts))
        )

    layout, tags = Layout(), Tags()
    assert count(layout, Layout(comment="#"), tags, Tags()) == (case in TWO_STACKS)
    assert case in APART or count(layout, layout, tags, tags) == 0
