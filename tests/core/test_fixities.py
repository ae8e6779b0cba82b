"""Operators whose table comes from the input."""

import pickle

import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st

from combinators import Fixities, Lexicon, ParseError, choice, literal, operators, regex, rule, seq, within
from combinators.strategies import from_parser
from combinators.tools import lint, trace
from tests.core.test_extensible import FIRST_FOUND, error_of, value_of

LEXICON, SIGN = Lexicon(comment="#"), regex("[-+*<>!=^]+|div")
KINDS = ["left", "right", "none", "prefix", "postfix"]


def tree(*parts):
    return parts


def spanned(*parts, span):
    return span.text, *parts


def language(function=tree, known=(), span=False):
    fixities = Fixities(known)
    expression = rule(
        lambda: operators(LEXICON.integer | "(" >> fixities.scope(body) << ")", span=span).declared(
            fixities, function, prefix=function, postfix=function
        )
    )
    kind = choice(*KINDS)
    change = fixities.declare(seq(kind, regex("[0-9]").map(int), SIGN.separated_by(",", minimum=1)))
    body = ((change | "drop" >> fixities.remove(SIGN)) << ";").star() >> expression
    return LEXICON.apply(body)


PLAIN, SPANNED = language(), language(spanned, span=True)


class Conflict(Exception):
    pass


def climbed(items, table):
    """The oracle, by recursive descent. Each item is an operand or an operator, with its offset."""

    def operation(at, outer):
        """All that the operator `outer` takes as its right operand, and the index after that."""
        if isinstance(value := items[at][0], int):
            at += 1
        else:
            inner, at = operation(at + 1, table[value])
            value = value, inner
        while at < len(items):
            name, offset = items[at]
            kind, level = table[name]
            if level < outer[1] or (level == outer[1] and (outer[0] == "prefix" or kind == "postfix")):
                break
            if level == outer[1] and (outer[0], kind) != ("right", "right"):
                if (outer[0], kind) == ("left", "left"):
                    break
                raise Conflict(offset)
            if kind == "postfix":
                value, at = (value, name), at + 1
            else:
                right, at = operation(at + 1, (kind, level))
                value = value, name, right
        return value, at

    return operation(0, ("prefix", -1))[0]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.randoms(use_true_random=True))
def test_against_an_oracle(random):
    names = ["<", "<+", "<+>", "+", "++", "div", "!"]
    declarations = [(random.choice(KINDS), random.randint(1, 3), name) for name in names]
    table = {name: (kind, level) for kind, level, name in declarations}
    text, items = "".join(f"{kind} {level} {name};" for kind, level, name in declarations), []
    wants_operand = True
    while wants_operand or len(items) < 12:
        choices = [name for name in names if (table[name][0] == "prefix") == wants_operand]
        if not (item := random.choice([*choices, *[len(items) + 1] * 2 * wants_operand] or [None])):
            break
        items.append((item, len(text) + 1))
        text += f" {item}"
        wants_operand = not isinstance(item, int) and table[item][0] != "postfix"
    try:
        assert PLAIN.parse(text) == climbed(items, table)
    except ParseError as error:
        with pytest.raises(Conflict) as conflict:
            climbed(items, table)
        assert conflict.value.args == (error.offset,)


def test_redeclaring_removing_and_scoping():
    text = "left 6 -; 1 - (right 6 -; 2 - 3 - 4) - 5"
    assert value_of(PLAIN, text) == ((1, "-", (2, "-", (3, "-", 4))), "-", 5)
    assert error_of(PLAIN, "left 6 -, +; (drop -; 1 - 2)").expected == {"'+'", "')'"}
    assert PLAIN.accepts("left 6 -; (drop -; 1) - 2")


def test_one_name_in_several_positions():
    header = "left 6 -, !=; prefix 7 -; postfix 8 --, !; left 5 !;"
    assert value_of(PLAIN, header + "-1-- - -2! != 3! 4!") == (
        ((("-", (1, "--")), "-", ("-", (2, "!"))), "!=", 3),
        "!",
        (4, "!"),
    )


def test_a_conflict_is_located():
    error = error_of(PLAIN, "left 6 +; right 6 <+>;\n1 + 2 <+>  # why\n 3")
    assert (error.line, error.column, error.excerpt.count("^")) == (2, 7, 3)
    assert error.reason == (
        "'<+>' (right-associative) cannot follow '+' (left-associative), as both have level 6; add brackets"
    )
    assert error_of("..." >> within(19, PLAIN), "...none 4 <; 1 < 2 < 3").offset == 19


def test_spans():
    assert value_of(SPANNED, "left 6 +; prefix 7 -; postfix 1 !; - 1 + ( 2 ) ! # end") == (
        "- 1 + ( 2 ) !",
        ("- 1 + ( 2 )", ("- 1", "-", 1), "+", 2),
        "!",
    )


def test_a_span_elsewhere_in_the_grammar():
    parser = LEXICON.apply(PLAIN.map(spanned, span=True))
    assert value_of(parser, "none 4 <; 1 < 2 ") == ("none 4 <; 1 < 2", (1, "<", 2))
    assert error_of(parser, "none 4 <; 1 < 2 < 3").offset == 16


def test_between_fixed_levels_and_without_a_lexicon():
    fixities = Fixities([("left", 6.5, "+")], build=lambda name: literal(name).trim())
    table = operators(regex("[0-9]")).postfix("!", tree).declared(fixities, tree).right("=", tree)
    assert value_of(table, "1=2 + 3!") == ("1", "=", ("2", "+", ("3", "!")))
    assert value_of(table.prefix("~", tree, anywhere=True), "1 + ~2") == ("1", "+", ("~", "2"))


@pytest.mark.parametrize(
    "text", ["right 1 ^;" + "1^" * 1_500 + "1", "prefix 1 -;" + "- " * 1_500 + "1"], ids=len
)
def test_long_chains_do_not_nest(text):
    assert PLAIN.accepts(text, max_depth=5)


@pytest.mark.parametrize(
    ("declaration", "message"),
    [
        (("infixl", 6, "+"), "one of 'left'"),
        (("left", "6", "+"), "is a number"),
        ("+", r"\(kind, level, name\)"),
    ],
)
def test_wrong_declarations(declaration, message):
    with pytest.raises((TypeError, ValueError), match=message):
        Fixities([declaration])


def test_pickles_and_tools():
    parser = language(known=[("left", 6, "+")])
    assert pickle.loads(pickle.dumps(parser)).parse("left 7 *; 1 + 2 * 3") == (1, "+", (2, "*", 3))
    shown = str(trace(parser, "left 7 *; 1 * 2 + 3"))
    assert "{'*'}" in shown and not any(private in shown for private in ("Fixity", "Token(", " object at "))
    assert not lint(parser)


def test_generated_input_uses_declared_operators():
    fixities = Fixities()
    declaration = fixities.declare(SIGN.map(lambda name: ("left", 1, name)))
    parser = LEXICON.apply(declaration << ";" >> operators(LEXICON.integer).declared(fixities, tree))
    assert find(from_parser(parser), lambda text: isinstance(parser.parse(text), tuple), settings=FIRST_FOUND)
