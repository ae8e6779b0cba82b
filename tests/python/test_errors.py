"""Where errors point and what they say; and input that is very deep."""

import ast
import sys

import pytest

from combinators._interpreter.interpreter import Interpreter
from contexts import NestingError, ParseError
from grammars.languages.python import grammar, parse

ERRORS = [
    ("x = 1 +\n", 1, 8, "expected an expression"),
    ("if x\n  y\n", 1, 5, "':'"),
    ("if x:\ny\n", 2, 1, "expected an indented block"),
    ("try:\n  x # y\n\n", 4, 1, "expected 'except' or 'finally', found end of input"),
    ("class A:\n  @b\n", 3, 1, "expected '@', 'async', 'class' or 'def', found end of input"),
    ("x\n  y\n", 2, 3, "unexpected indent"),
    ("if x:\n    y\n  z\n", 3, 3, "matches no enclosing indentation level"),
    ("if x:\n\ty\n        z\n", 3, 9, "inconsistent use of tabs and spaces"),
    ("x = 'abc\ny = 1\n", 1, 5, "never closed"),
    ("x = f'''abc\ny = 1\n", 1, 5, "never closed"),
    ("x = f(a, ')'  # )\n\ny = [1]\n", 1, 6, "this '(' is never closed; at 3:1, expected ')'"),
    ("x = [\n  f(a b\n]\n", 2, 7, "expected ')'"),
    ("x y\nf(\n", 1, 3, "end of line"),
    ("print'a'", 1, 6, "end of line"),
    ("x".encode("utf-16"), 1, 4, "UTF-16"),
    ("x = 012", 1, 5, "invalid number"),
    ("é, (b,\n é, f()) = c", 2, 5, "cannot assign to a function call"),
    ("f(a=1,\n  b)", 2, 3, "positional argument cannot follow a keyword"),
    ("def f(a=1,\n      b): c", 2, 7, "without a default"),
    ("{a: 1,\n b}", 2, 2, "dictionary key"),
    ("price€ = 1", 1, 6, "U+20AC"),
    ("x = 1\ny = '\\x4'", 2, 5, "2 hexadecimal digits"),
    ("x\ny\0", 2, 2, "null"),
    (b"x\n'\xe9'", 2, 2 if sys.version_info >= (3, 14, 1) else 1, "byte 0xe9 is not valid utf-8"),
    (b"# coding: klingon\n", 1, 11, "not a known text encoding"),
    ("try: a\nb\n", 2, 1, "'except' or 'finally'"),
]
if sys.version_info >= (3, 14):
    ERRORS += [
        ("try: a\nexcept b, c as d: e", 2, 13, "need parentheses before 'as'"),
        ("x = t'a' f'b'", 1, 10, "only to other t-strings"),
        ("x = f'{a:b\n}'", 1, 11, "a line end only in triple quotes"),
        ("x = t'abc\ny = 1\n", 1, 5, "never closed"),
        ("t'a' = 1", 1, 1, "cannot assign to a t-string"),
    ]


@pytest.mark.parametrize(("source", "line", "column", "words"), ERRORS)
def test_an_error_points_at_the_mistake(source, line, column, words):
    with pytest.raises(ParseError) as caught:
        parse(source)
    assert (caught.value.line, caught.value.column) == (line, column)
    assert words in caught.value.message


NESTED = [
    (ast.UnaryOp, 10_000, "{}x{}", "-", ""),
    (ast.BinOp, 1_100, "{}x{}", "x**", ""),
    (ast.If, 10_000, "if x: y\n{}{}", "elif x: y\n", ""),
    (ast.Lambda, 1_100, "{}x{}", "lambda: ", ""),
    (ast.List, 10_000, "{}x{} = y", "[", "]"),
    (ast.Call, 1_100, "{}x{}", "f(a=", ")"),
    (ast.MatchSequence, 1_100, "match x:\n case {}{}: y", "[", "]"),
    *[(ast.JoinedStr, 1_100, "{}x{}", "f'{", "}'")] * (sys.version_info >= (3, 12)),
]


@pytest.mark.parametrize(("kind", "depth", "frame", "opener", "closer"), NESTED)
def test_nesting_deeper_than_the_recursion_limit_parses(kind, depth, frame, opener, closer):
    tree = parse(frame.format(opener * depth, closer * depth))
    assert sum(isinstance(node, kind) for node in ast.walk(tree)) == depth + (kind is ast.If)


@pytest.mark.parametrize(("opener", "closer"), ["[]", ("{a:", "}"), ("f(", ")"), ("(", "")])
def test_each_bracket_costs_the_same_few_frames(opener, closer, monkeypatch):
    """Fewer frames let the fast pass nest deeper, and spare the garbage collector in the deep pass."""
    runs, interpret = {}, Interpreter.interpret
    monkeypatch.setattr(
        Interpreter, "interpret", lambda run, node: interpret(runs.setdefault(id(run), run), node)
    )

    def steps(depth):
        runs.clear()
        grammar.accepts(f"{opener * depth}x{closer * depth}")
        return sum(run.steps for run in runs.values())

    first, second, third = map(steps, (300, 400, 500))
    assert 0 < third - second == second - first <= 100 * (8 if len(opener) > 2 else 4)


def test_deep_blocks_parse():
    source = "".join("\t" * level + "while x:\n" for level in range(1_100)) + "\t" * 1_100 + "y"
    assert sum(isinstance(node, ast.While) for node in ast.walk(parse(source))) == 1_100


def test_nesting_past_the_limit_is_refused():
    with pytest.raises(NestingError):
        grammar.parse("(" * 100_000, max_depth=50)


def test_a_rule_runs_alone_without_positions():
    tree = grammar.expression.parse("f(x) + f'{y}'")
    assert ast.dump(tree) == ast.dump(ast.parse("f(x) + f'{y}'", mode="eval").body)
    assert not hasattr(tree, "lineno")
