"""What each combinator consumes and returns, on every engine."""

import itertools
import operator
import re
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from combinators import (
    Grammar,
    Parser,
    Tags,
    Token,
    any_char,
    any_token,
    char,
    choice,
    digit,
    end,
    fail,
    keyword,
    letter,
    literal,
    operators,
    permutation,
    position,
    regex,
    rule,
    satisfy,
    seq,
    succeed,
    take,
    unpack,
    whitespace,
    within,
)
from contexts import Context, Failure, NestingError
from tests.core.engines import assert_engines_agree, error_of, value_of

a, b, c = map(literal, "abc")
name, integer = regex("[a-z]+"), regex("[0-9]+").map(int)
digits = digit.star().flatten()
pair = a & b


@pytest.mark.parametrize(
    ("parser", "input", "value"),
    [
        (literal("Ab", ignore_case=True), "aB", "aB"),
        (keyword("if", ignore_case=True) & " x", "IF x", ("IF", " x")),
        (keyword("a", word_characters="a-z-") & "_", "a_", ("a", "_")),
        (keyword(b"if") & b"(", b"if(", (b"if", b"(")),
        (char("-a") & char("a-") & char("^") & char("]\\"), "--^\\", ("-", "-", "^", "\\")),
        (digit & letter & whitespace & any_char, "1é\u2003\n", ("1", "é", "\u2003", "\n")),
        (a >> position & b >> position & end, "ab", (1, 2, None)),
        (pair & c, "abc", ("a", "b", "c")),
        (seq(pair, c), "abc", (("a", "b"), "c")),
        (c & pair, "cab", ("c", ("a", "b"))),
        (pair.label("x") & c, "abc", (("a", "b"), "c")),
        ((pair << c) & a, "abca", (("a", "b"), "a")),
        (seq(), "", ()),
        ("a" >> b << "c" << "a", "abca", "b"),
        ("x" | a | fail("luck"), "a", "a"),
        (a.repeat(2) & b.repeat(0, 1) & c.times(0), "aaab", (["a"] * 3, ["b"], [])),
        (digits.star(), "12", ["12"]),
        (digits.times(3), "1", ["1", "", ""]),
        (digits.separated_by(","), ",1,", ["", "1", ""]),
        (integer.separated_by(",", trailing=True), "1,2,", [1, 2]),
        (integer.separated_by(",", maximum=2) << ",3", "1,2,3", [1, 2]),
        (any_char.repeat_lazy("*/").flatten() & regex(".*"), "x*/y*/", ("x", "*/y*/")),
        (any_char.repeat_lazy("b", 2).flatten() << "b", "bbb", "bb"),
        (any_char.repeat_greedy("*/").flatten() << "*/", "x*/y*/", "x*/y"),
        (a.and_() & b.not_() & a, "a", ("a", None, "a")),
        (a.result(False) | b, "a", False),
        (integer.where(lambda n: n % 2) | digits, "12", "12"),
        (any_char.bind(lambda quote: name << quote), "|x|", "x"),
        (name.trim(char("._")), "._x_", "x"),
        (" " >> integer.token(), " 42", Token(42, 1, 3, None)),
        (unpack(">H").bind(take) & unpack("<Bb"), b"\0\2hi\xff\xff", (b"hi", (255, -1))),
        (literal(b"x").trim().plus().flatten(), b" x x", b" x x"),
        (literal(1.0) & "let" & keyword("in") & any_token, [1, "let", "in", None], (1, "let", "in", None)),
        (satisfy(str.isupper, "capital").plus().flatten(), ("A", "B"), ("A", "B")),
        (
            regex("(x)") & regex(r"(a)\1") & regex("(?P<g>x)") & regex("(?P<g>y)"),
            "xaaxy",
            ("x", "aa", "x", "y"),
        ),
        (
            regex("a # one", re.VERBOSE) & regex("(?i)B") & regex("(c)|(d)") & name,
            "abcx",
            ("a", "b", "c", "x"),
        ),
    ],
)
def test_values(parser, input, value):
    assert repr(value_of(parser, input)) == repr(value)


@pytest.mark.parametrize(
    ("parser", "text"),
    [
        (a.optional() & a, "a"),
        (regex("a*") & a, "aa"),
        ((a | "ab").times(2), "aba"),
        (regex("a", re.IGNORECASE) & b, "AB"),
        (keyword("let") & name, "letter"),
        (keyword("let") & "é", "leté"),
        (a & keyword("b"), "ab"),
        (integer.separated_by(",", trailing=True), ","),
        (integer.separated_by(",", minimum=2), "1"),
        (a >> b.commit() | "ac", "ac"),
        (a.commit() | b, "b"),
        ((a >> b.commit()).star() & a, "aba"),
    ],
)
def test_input_is_never_given_back(parser, text):
    assert_engines_agree(parser, text)
    assert not parser.accepts(text)
    assert not parser.flatten().accepts(text)


def test_a_lookahead_or_a_search_ends_a_commitment():
    committed = a >> b.commit()
    assert value_of(committed.and_() | committed.not_() >> "ac", "ac") == "ac"
    assert [token.start for token in committed.finditer("acab")] == [2]


@given(st.text("ab^-]\\[ é", min_size=1, max_size=5), st.sampled_from("ab^-]\\[ éc_"))
def test_character_sets(spec, character):
    negated = spec[0] == "^" and len(spec) > 1
    ranges, rest = [], spec[negated:]
    while rest:
        length = 3 if rest[1:2] == "-" and len(rest) > 2 else 1
        ranges.append((rest[0], rest[length - 1]))
        rest = rest[length:]
    if any(low > high for low, high in ranges):
        with pytest.raises(ValueError, match="backwards"):
            char(spec)
    else:
        with warnings.catch_warnings(action="ignore"):  # Some of these look like a regex.
            parser = char(spec)
        assert parser.accepts(character) == (any(low <= character <= high for low, high in ranges) != negated)


def test_an_empty_default_is_never_shared():
    first, second = (a.plus().optional([]) << ";").star().parse(";;")
    assert first == second == []
    assert first is not second


def test_an_action_runs_even_if_its_value_is_discarded():
    seen = []
    (name.map(seen.append) >> integer.map(seen.append)).flatten().parse("x1")
    assert seen == ["x", 1]


def test_the_other_ways_to_run():
    found = [(t.value, t.text, t.line, t.column) for t in integer.finditer("a 07\r\n 42")]
    assert found == [(7, "07", 1, 3), (42, "42", 2, 2)]
    assert [token.value for token in digits.finditer("x1y")] == ["1"]
    assert [token.start for token in literal(2).finditer([1, 2, 2])] == [1, 2]
    prefix = integer.parse_prefix("12 rest")
    assert (prefix.value, prefix.stop) == (12, 2)
    context = Context("abx")
    assert pair.parse_on(context) == ("a", "b")
    assert isinstance(("x" & b).parse_on(context), Failure)
    assert (context.position, context.error().offset, context.error().expected) == (2, 3, {"'b'"})


def test_files_are_decoded_unless_the_parser_reads_bytes(tmp_path):
    path = tmp_path / "data"
    path.write_bytes("é\r\n".encode("utf-16"))
    assert any_char.star().flatten().parse_file(path) == "é\r\n"
    assert (unpack("H") & take(6)).parse_file(str(path))[0] == 0xFEFF


def test_a_region_must_be_consumed_whole_and_its_errors_are_placed_in_the_outer_input():
    chunk = rule(lambda: within(digit.map(int) << ":", name | chunk.plus()))
    assert value_of(chunk & name, "7:2:ab1:cd") == (["ab", "c"], "d")
    assert error_of(chunk, "7:2:a!1:c").offset == 5
    assert "only 2 more" in str(error_of(chunk, "3:ab"))
    assert "region of length 1 ends here" in str(error_of(within(1, pair) & b, "ab"))
    assert error_of("xy" >> within(2, a >> digit.map(lambda d: take(-int(d)))), "xya1").offset == 3
    assert "negative" in str(error_of(digit.bind(lambda d: a.times(int(d) - 4)), "2"))


def test_an_exception_in_a_region_is_noted_once_at_its_real_place():
    parser = "xy" >> within(3, b >> within(2, a >> digit.map(lambda d: 1 / int(d))))
    with pytest.raises(ZeroDivisionError) as caught:
        parser.parse("xyba0", source="f")
    assert caught.value.__notes__ == ["while parsing f:1:5"]


def test_deeply_nested_regions_are_refused_quickly():
    chunk = rule(lambda: within(unpack(">H"), chunk.optional()))
    data = b"".join((2 * size).to_bytes(2) for size in reversed(range(24_000)))
    assert chunk.parse(data[-40:]) is None
    assert error_of(chunk, data[-40:-1] + b"\1").offset == 40
    assert chunk.parse(data[-4_000:]) is None
    with pytest.raises(NestingError, match="regions that are open"):
        chunk.parse(data)


def test_regular_expression_and_can_start_with():
    number = (digit.plus() & ("." & digit.plus()).optional()).flatten().map(float)
    assert number.regular_expression().match("1.5.2")[0] == "1.5"
    assert number.where(bool).regular_expression() is None
    assert [number.can_start_with(each) for each in "1."] == [True, False]


@pytest.mark.parametrize("order", list(itertools.permutations("abc")), ids="".join)
def test_a_permutation_gives_its_values_as_written(order):
    assert value_of(
        permutation(a, b, c.optional(), literal("d").optional(0), separator=","), ",".join(order)
    ) == ("a", "b", "c", 0)


@pytest.mark.parametrize(
    ("text", "offset", "expected"),
    [("a,a", 2, {"'b'", "'c'"}), ("c,a", 3, {"','"}), ("a,bc", 3, {"','", "end of input"})],
)
def test_a_permutation_takes_each_part_once(text, offset, expected):
    error = error_of(permutation(a, b, c.optional(), separator=","), text)
    assert (error.offset, error.expected) == (offset, expected)


def test_a_permutation_of_many_parts_is_not_factorial():
    words = [f"w{n};" for n in range(60)]
    assert permutation(*words).parse("".join(reversed(words))) == tuple(words)


def show(*parts):
    return f"({''.join(parts)})"


expression = (
    operators(letter | "(" >> rule(lambda: expression) << ")")
    .postfix("!", show)
    .right("^", show)
    .prefix("-", show)
    .left(char("*/"), show)
    .left(char("+-"), show)
    .non_associative("<", show)
    .ternary("?", ":", lambda *parts: "({}?{}:{})".format(*parts))
)


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("a-b-c*d", "((a-b)-(c*d))"),
        ("a^b^c!!", "(a^(b^((c!)!)))"),
        ("a---b^c", "(a-(-(-(b^c))))"),
        ("(a<b)<c+d", "((a<b)<(c+d))"),
        ("a?b?c:d:e?f:g", "(a?(b?c:d):(e?f:g))"),
    ],
)
def test_operators(text, tree):
    assert value_of(expression, text) == tree


def test_a_non_associative_operator_does_not_chain():
    assert error_of(expression, "a<b<c").offset == 3


def test_operator_tables_cost_linear_work():
    calls = []
    table = operators(digit.map(calls.append) | "(" >> rule(lambda: table) << ")")
    for level, symbol in enumerate("abcdefghij"):
        table = [table.left, table.right, table.non_associative, table.prefix, table.postfix][level % 5](
            symbol, show
        )
    text = "(" * 30 + "1" + ")" * 30
    table.parse(text)
    assert len(calls) == 1
    assert not table.accepts(text[:-30])
    assert len(calls) == 2


@pytest.mark.parametrize("symbol", "^-+!")
def test_long_operator_chains_do_not_recurse(symbol):
    count = operators(literal("1").result(0)).postfix("!", lambda n, _: n + 1).prefix("-", lambda _, n: n + 1)
    count = count.right("^", lambda m, _, n: m + n + 1).left("+", lambda m, _, n: m + n + 1)
    text = {"-": "-" * 50_000 + "1", "!": "1" + "!" * 50_000}.get(symbol) or "1" + f"{symbol}1" * 50_000
    assert count.parse(text) == 50_000


@pytest.mark.parametrize(
    ("grammar", "text", "tree"),
    [
        ("E = E - n | n", "n-n-n", "((n-n)-n)"),
        ("E = P | M | n; P = E + n; M = E - n", "n-n+n", "((n-n)+n)"),
        ("P = E + n; E = P | n", "n+n+n", "((n+n)+n)"),
        ("E = E - E | n", "n-n-n", "(n-(n-n))"),
        ("V = C . f | v; C = C ! | V", "v!.f!.f", "((((v!).f)!).f)"),
        ("A = A x | ", "xx", "((x)x)"),
        ("A = O A x | y; O = s | ", "yxx", "((yx)x)"),
        ("A = y | A x", "yx", None),
        ("A = A x", "x", None),
    ],
)
def test_left_recursion(grammar, text, tree):
    def define(body):
        options = [option.split() for option in body.split("|")]
        sequences = (seq(*(rules.get(symbol, symbol) for symbol in option)) for option in options)
        return rule(
            lambda: choice(*sequences).map(lambda parts: show(*parts) if len(parts) > 1 else "".join(parts))
        )

    def direct(body):
        def production(symbols):
            return seq(*(rules.get(s, s) for s in symbols)).starmap(show if len(symbols) > 1 else str)

        return rule(lambda: choice(*(production(option.split()) for option in body.split("|"))))

    for build in (define, direct):
        rules = {head.strip(): build(body) for head, body in (line.split("=") for line in grammar.split(";"))}
        start = rules[grammar[0]]
        assert_engines_agree(start, text)
        assert (start.parse(text) if start.accepts(text) else None) == tree


class Lists(Grammar):
    @rule
    def start(self):
        return self.atom | "[" >> self.start.separated_by(",") << "]"

    atom = rule(lambda self: integer)


class Sums(Lists):
    @rule
    def atom(self):
        return (self.atom << "+" & super().atom).starmap(operator.add) | super().atom


def test_a_subclass_changes_its_own_grammar_only():
    assert value_of(Sums(), "[1+2,[3]]") == [3, [3]]
    assert not Lists().accepts("[1+2]")
    assert (Parser(Lists()) << "!" | succeed(0)).parse("[]!") == []
    assert Lists().atom.description == "atom"


def test_a_region_shares_the_recovery_and_the_tags_of_the_outer_parse():
    lines = (regex("[a-z]+") << ";").recover(";").star()
    value, errors = ("--" >> within(6, lines)).parse_recovering("--a;1;b;")
    assert (value, [error.offset for error in errors]) == (["a", None, "b"], [4])
    tags = Tags()
    assert "opened at 3:1" in error_of("\n\n" >> tags.open(a) >> within(1, tags.close(b)), "\n\nab").reason


def test_a_part_of_a_permutation_is_optional_under_any_wrapper():
    for part in (b.optional(), b.optional().label("b"), rule(lambda: b.optional().map(bool))):
        assert (permutation(a, part, separator=",") << "b").accepts("ab")
