import pytest
from hypothesis import given
from hypothesis import strategies as st

from combinators import (
    Layout,
    Symbols,
    balanced,
    end,
    islands,
    literal,
    quoted,
    regex,
    rule,
    satisfy,
    seq,
    water,
)
from contexts import NestingError, ParseError

name = regex("[a-z]+").label("a name")
number = regex("[0-9]+").map(int).label("a number")
assignment = seq(name << "=", number << ";")
program = assignment.recover(after=";").star()


def recovered(parser, text, **options):
    value, errors = parser.parse_recovering(text, **options)
    return value, [error.offset for error in errors]


def test_a_partial_value_and_every_error():
    value, errors = (
        assignment.recover(after=";").trim().star().parse_recovering("a=1;\nb=;\nc=3;\n4;", source="f")
    )
    assert value == [("a", 1), None, ("c", 3), None]
    headings = [str(error).splitlines()[0] for error in errors]
    assert headings == ["f:2:3: expected a number, found ';'", "f:4:1: expected a name, found '4'"]


def test_a_plain_parse_raises_at_the_first():
    with pytest.raises(ParseError, match="1:3: expected a number"):
        program.parse("a=;b=;")
    assert not program.accepts("a=;")


@given(st.lists(st.text("a=1?", max_size=4) | st.just("a=1"), max_size=6))
def test_each_statement_fares_as_it_would_alone(statements):
    values, offsets, start = [], [], 0
    for statement in statements:
        try:
            values.append(assignment.parse(statement + ";"))
        except ParseError as error:
            values.append(None)
            offsets.append(start + error.offset)
        start += len(statement) + 1
    assert recovered(program, "".join(statement + ";" for statement in statements)) == (values, offsets)


@rule
def statement():
    block = "{" >> statement.star() << "}"
    return (block | assignment).recover(
        after=";", before="}", skip=quoted('"') | balanced("(", ")"), default="?"
    )


items = "[" >> number.recover(before=regex(r"[,\]]")).separated_by(",") << "]"
needed = literal("]").not_() >> number.commit().recover(before=regex(r"[,\]]"))
committed_items = "[" >> needed.separated_by(",") << "]"


@pytest.mark.parametrize(
    ("parser", "text", "value", "offsets"),
    [
        (program, "", [], []),
        (program, "a=1;b=", [("a", 1), None], [6]),
        (statement, "{a=;{b}c=1;}", ["?", ["?"], ("c", 1)], [3, 6]),
        (statement, '{a=";}"(;});b=1;}', ["?", ("b", 1)], [3]),
        (statement, "{}", [], []),
        (statement, "{a=;{b;c=1;", "?", [3, 6, 11]),
        (statement.star(), "?;{?;", ["?", "?"], [0, 3, 5]),
        (items, "[1,x,3,yy]", [1, None, 3, None], [3, 7]),
        (items, "[]", [], []),
        (committed_items, "[]", [], []),
        (committed_items, "[1,,3]", [1, None, 3], [3]),
        (committed_items, "[,1]", [None, 1], [1]),
        (items, "[1,]", None, [3]),
        (committed_items, "[1,]", None, [3]),
        (items, "[x,2", None, [1, 4]),
        (items, "[x]!", [None], [1, 3]),
        (assignment.star(), "a=1;b", [("a", 1)], [5]),
        (assignment, "a", None, [1]),
        (number.recover(), "x;y", None, [0]),
        (seq(name, literal(";").commit()).recover(after=";").star(), "a!;b;", [None, ("b", ";")], [1]),
        (number.label(None).recover(after=";") & number, "x;1", (None, 1), [0]),
        (number.where(bool, "not 0").recover(before=",").separated_by(","), "1,0,2", [1, None, 2], [2]),
        (literal(b"a").recover(after=b";").star(), b"a\xff;a", [b"a", None, b"a"], [1]),
        (literal(1).recover(after=literal(0)).star(), [1, 2, 3, 0, 1], [1, None, 1], [1]),
    ],
)
def test_recovery(parser, text, value, offsets):
    assert recovered(parser, text) == (value, offsets)


def test_errors_vanish_with_an_abandoned_branch():
    mended = assignment.recover(after=";")
    parser = seq(mended, "!") | seq(regex("[^;]*;"), mended)
    assert recovered(parser, "a=;b;") == (("a=;", None), [4])


def test_errors_in_a_lookahead_vanish():
    mended = assignment.recover(after=";")
    assert recovered(mended.and_() >> mended, "a=;") == (None, [2])


def test_a_memoised_rule_reports_its_errors_once():
    mended = rule(lambda: assignment.recover(after=";")).memoize()
    parser = seq(mended, mended, "!") | seq(regex("a=;"), mended, "?", mended)
    assert recovered(parser, "a=;b=;?c;") == (("a=;", None, "?", None), [5, 8])


def test_left_recursion_reports_each_error_once():
    term = number.recover(before="+")
    total = rule(lambda: seq(total << "+", term) | term)
    assert recovered(total, "x+2+y") == (((None, 2), None), [0, 4])


def test_a_parse_error_from_an_action_is_recovered_from():
    def small(value):
        if value > 9:
            raise ParseError("too large")
        return value

    entry = rule(lambda: name >> "=" >> number.map(small) << ";")
    value, errors = entry.recover(after=";").star().parse_recovering("a=10;b=1;c=;")
    assert value == [None, 1, None]
    assert [(error.offset, error.reason) for error in errors] == [(2, "too large"), (11, "")]
    assert recovered(entry.star(), "a=10;") == (None, [2])


def test_other_exceptions_and_too_much_nesting_are_not_recovered_from():
    with pytest.raises(ZeroDivisionError):
        number.map(lambda n: 1 / n).recover().parse_recovering("0")
    value, (error,) = statement.parse_recovering("{" * 50, max_depth=10)
    assert value is None and isinstance(error, NestingError)


def test_the_state_changes_of_the_failed_parser_are_undone():
    symbols = Symbols()
    entry = "+" >> symbols.declare(name) << ";" | symbols.declared(name) << ";"
    assert recovered(entry.recover(after=";").star(), "+a;+b!;a;b;") == (["a", None, "a", None], [5, 9])


def test_in_indented_blocks():
    layout = Layout()
    line = rule(lambda: (seq(name << ":", layout.block(line)) | assignment).recover(before=regex("\n")))
    text = "a:\n  b=;\n  c:\n    ?\n  d=1;\ne=2;\n"
    assert recovered(layout.lines(line), text) == (
        [("a", [None, ("c", [None]), ("d", 1)]), ("e", 2)],
        [7, 18],
    )


def test_with_seas():
    block = "{" >> assignment.recover(after=";", before="}").star() << "}"
    assert recovered(islands(block), "- {a=1;} - {b=;} -") == ([[("a", 1)]], [])  # A plain parse succeeds.
    entry = seq(name << "=", water() << (";" | end))
    assert recovered(entry.recover(after=";").star(), "a=1 b;?;c=") == ([("a", "1 b"), None, ("c", "")], [6])


def test_many_errors_cost_linear_work():
    calls = []
    counted = regex("[a-z]").map(calls.append) >> "=" >> number << ";"
    entry = rule(lambda: counted.recover(after=";"))
    assert len(entry.star().parse_recovering("a=;" * 3_000)[1]) == 3_000
    assert len(calls) <= 2 * 3_000


def test_nested_recoveries_pass_over_the_input_once():
    tries = []
    skip = satisfy(tries.append, "nothing")
    group = rule(lambda: ("(" >> group << ")" | name).recover(before=";", skip=skip))
    assert recovered(group << ";", "(" * 300 + ";") == (None, [300])
    assert len(tries) <= 300


def test_an_error_in_deep_nesting():
    assert recovered(statement, "{" * 3_000 + "?" + "}" * 3_000)[1] == [3_000]


@pytest.mark.parametrize("mark", [literal("b").and_(), regex("(?=b)")])
def test_a_recovery_mark_need_not_consume(mark):
    for lost in (literal(";").commit().recover(mark), literal(";").commit().recover(before=mark)):
        assert (lost & name).parse_recovering("abc")[0] == (None, "bc")
