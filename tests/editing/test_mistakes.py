"""A user's mistake is shown in the user's own frames."""

import pickle
import subprocess
import sys
import traceback
from collections import namedtuple
from dataclasses import dataclass, make_dataclass
from functools import partial

import pytest

from combinators import Grammar, Lexicon, digit, letter, operators, primitive, regex, rule, sea, succeed
from combinators._engine.engine import Engine
from combinators.display import diagram
from combinators.tools import lint, parse_tree, profile, trace
from contexts import Context
from grammars.cfg import CFG

WAYS = {
    "parse": lambda parser, text: parser.parse(text),
    "accepts": lambda parser, text: parser.accepts(text),
    "parse_prefix": lambda parser, text: parser.parse_prefix(text),
    "parse_recovering": lambda parser, text: parser.parse_recovering(text),
    "finditer": lambda parser, text: list(parser.finditer(text)),
    "parse_on": lambda parser, text: parser.parse_on(Context(text)),
    "trace": trace,
    "parse_tree": parse_tree,
    "profile": profile,
}


def inverse(text):
    return 1 / int(text)


def raised_by(function, *arguments):
    with pytest.raises(Exception) as caught:
        function(*arguments)
    return caught.value


def frames_of(error):
    frames = traceback.extract_tb(error.__traceback__)
    assert {frame.filename for frame in frames} == {__file__}
    return frames


@pytest.mark.parametrize("way", WAYS)
def test_an_action_shows_its_frame_and_the_input(way):
    error = raised_by(WAYS[way], ("ab\n" >> digit.map(inverse).plus()), "ab\n10")
    assert frames_of(error)[-1].name == "inverse"
    assert "while parsing <input>:2:2\n    10\n     ^\n" in "".join(traceback.format_exception(error))


@pytest.mark.parametrize(
    "parser",
    [
        digit.where(inverse),
        digit.bind(inverse),
        sea(digit.map(inverse)),
        Lexicon().apply(digit.map(inverse)),
        operators(digit).postfix(succeed(0) << "!", lambda value, _: inverse(value)),
        primitive(lambda context: digit.map(inverse).parse_on(context)),
        CFG.from_text("S -> number", terminals={"number": digit.map(inverse)}).ll1_parser(),
    ],
)
def test_every_kind_of_function(parser):
    assert frames_of(raised_by((parser << regex("!?")).parse, "0!"))[-1].name == "inverse"


@pytest.mark.parametrize("operand", [letter, letter.trim(), Lexicon().apply(letter)])
def test_a_built_in_action_shows_the_line_that_named_it(operand):
    @rule
    def number():
        return operand.map(int)

    frame = frames_of(raised_by(number.parse, "x"))[-1]
    assert (frame.name, frame.line) == ("number", "return operand.map(int)")


@pytest.mark.parametrize(
    "use", [lambda p: p.parse("a"), lambda p: p.python_source(), diagram, lint, lambda p: trace(p, "a")]
)
def test_a_misspelt_rule(use):
    error = raised_by(use, rule(lambda: leter.star()))  # noqa: F821
    assert frames_of(error)[-1].name == "<lambda>"
    assert error.__notes__ == ["There is no 'leter'; did you mean 'letter'?"]


class Tasks(Grammar):
    task = rule(lambda self: letter)
    start = rule(lambda self: self.task)
    misspelt = rule(lambda self: self.tsak)
    bare = rule(lambda self: task)  # noqa: F821
    method = rule(lambda self: self.task.plsu())
    unknown = rule(lambda self: qqq)  # noqa: F821


@pytest.mark.parametrize(
    ("name", "advice"),
    [("misspelt", "'self.task'?"), ("bare", "'self.task'?"), ("method", "'plus'?"), ("unknown", "first use")],
)
def test_a_misspelt_name_in_a_method(name, advice):
    parser = getattr(Tasks(), name)
    assert advice in raised_by(parser.parse, "a").__notes__[0]
    assert advice in repr(parser) and advice.replace("'", "&#x27;") in parser._repr_html_()


def test_a_grammar_class_asks_for_an_instance():
    for method in Tasks.parse, Tasks.accepts, Tasks.parse_file:
        assert "make an instance first: Tasks()." in str(raised_by(method, "a"))
    assert "Tasks().task.parse" in str(raised_by(lambda: Tasks.task.parse("a")))
    assert Grammar.parse(Tasks(), "a") == "a"


@dataclass
class Pair:
    left: str
    right: str


@pytest.mark.parametrize(
    ("parser", "message"),
    [
        (
            (digit & digit).starmap(lambda a: a),
            "passes 2 values, ('1', '2'), but the lambda takes 1 (a); drop",
        ),
        ((digit & digit).starmap(lambda a, b, c, d=0: a), "takes 3 to 4 (a, b, c, d); & keeps both"),
        ((digit & digit).starmap(lambda a, span: a, span=True), "but the lambda takes 1 (a)"),
        ((digit & digit).starmap(lambda a, b, span: a), "for a span, pass span=True to starmap"),
        (regex("..").starmap(inverse), "passes 2 values, '12', but inverse takes 1 (text); for one value"),
        (regex("..").map(int).starmap(max), "the value is 12; for one value, use map"),
        ((digit & digit).starmap(lambda a, b: a - b), "unsupported operand"),
    ],
)
def test_starmap_explains_a_wrong_number_of_arguments(parser, message):
    error = raised_by(parser.parse, "12")
    assert type(error) is TypeError and message in str(error) and error.__context__ is None
    assert "starmap" in frames_of(error)[-1].line


@pytest.mark.parametrize(
    ("function", "span", "message"),
    [
        (Pair, False, "map passes 1 value, ('1', '2'), but Pair takes 2 (left, right); to spread a tuple"),
        (partial(Pair, 0, 0), False, "but the function takes 0; for a constant, use result"),
        (
            partial(lambda a, b, span: a),
            True,
            "map passes 1 value, ('1', '2'), but the function takes 2 (a, b)",
        ),
        (int, False, "int() argument must be"),
    ],
)
def test_map_says_what_does_not_fit(function, span, message):
    error = raised_by((digit & digit).map(function, span=span).parse, "12")
    assert type(error) is TypeError and message in str(error)


@pytest.mark.parametrize(
    ("name", "advice"),
    [("string", "quoted("), ("identifier", "lexicon.name"), ("nmae", "no attribute 'nmae'")],
)
def test_a_lexicon_says_what_to_write_for_another_librarys_name(name, advice):
    error = raised_by(getattr, Lexicon(), name)
    assert type(error) is AttributeError and advice in str(error)


@pytest.mark.parametrize(
    ("table", "start", "fix"),
    [
        (operators(digit).left("+", lambda a, b: a), "left passes 3 values", "the operands and the operator"),
        (operators(digit).postfix("+2", lambda a: a), "postfix passes 2 values", "and the operator"),
        (operators(digit).left("+", lambda a, _, b, span: a), "left passes 3", "span=True to operators"),
    ],
)
def test_a_level_of_operators_explains_a_wrong_number_of_arguments(table, start, fix):
    for parser in table, Lexicon().apply(table):
        message = str(raised_by(parser.parse, "1+2"))
        assert message.startswith(start) and fix in message


@pytest.mark.parametrize("make_class", [make_dataclass, namedtuple])
def test_a_class_that_needs_more_values_fails_only_where_it_matches(make_class):
    parser = letter | digit.map(make_class("Node", ["text", "span"]))
    assert parser.parse("a") == "a"
    error = raised_by(parser.parse, "1")
    assert "pass span=True to map" in str(error) and "digit.map" in frames_of(error)[-1].line


@pytest.mark.parametrize("text", ["1\n2\n", "1" * 5000])
def test_text_in_place_of_a_path_gets_a_note(text):
    for read in digit.star().parse_file, lambda file: list(digit.star().iterparse(file)):
        error = raised_by(read, text)
        assert isinstance(error, OSError) and "io.StringIO(text)" in error.__notes__[0]
        assert not hasattr(raised_by(read, "missing.txt"), "__notes__")


def test_a_bug_in_the_library_keeps_its_frames(monkeypatch):
    monkeypatch.setattr(Engine, "evaluate", None)
    error = raised_by(digit.parse, "1")
    assert traceback.extract_tb(error.__traceback__)[-1].filename.endswith("engine.py")


def test_the_note_is_one_line_to_a_program_and_survives_pickling():
    error = pickle.loads(pickle.dumps(raised_by(regex(".+").map(inverse).parse, "\x1b0")))
    assert error.__notes__ == ["while parsing <input>:1:1"]
    assert str(error.__notes__[0]).splitlines()[1:] == ["    \\x1b0", "    ^"]


def test_python_and_ipython_print_the_caret(notebook, capsys):
    line = "(digit >> digit.map(lambda text: 1 / 0)).parse('12')"
    ran = subprocess.run([sys.executable, "-c", f"from combinators import *; {line}"], capture_output=True)
    notebook.run(line)
    for shown in ran.stderr.decode(), capsys.readouterr().out:
        assert "<input>:1:2\n    12\n     ^" in shown.replace("\r", "")
        assert "combinators" not in shown.replace("from combinators", "") and len(shown.splitlines()) < 16


@pytest.mark.parametrize(
    ("slip", "advice"),
    [
        (lambda: "a" + digit, "a & b"),
        (lambda: digit - letter, "commit()"),
        (lambda: digit ^ "a", "longest(a, b)"),
        (lambda: 3 * digit, "times(count)"),
        (lambda: digit * (1, 3), "repeat("),
        (lambda: ~digit, "not_()"),
    ],
)
def test_another_librarys_operator_says_what_to_write(slip, advice):
    error = raised_by(slip)
    assert type(error) is TypeError and advice in str(error)


def test_an_operand_of_the_users_own_may_define_such_an_operator():
    class Twice:
        def __rmul__(self, parser):
            return parser & parser

    assert (digit * Twice()).parse("12") == ("1", "2")
