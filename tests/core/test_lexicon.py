"""What a lexicon skips, and what it takes for a token and for a word."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

from combinators import (
    Grammar,
    Lexicon,
    any_char,
    between,
    char,
    choice,
    comment,
    digit,
    end,
    get_slot,
    islands,
    keyword,
    letter,
    lexeme,
    literal,
    longest,
    permutation,
    position,
    primitive,
    push,
    quoted,
    regex,
    rule,
    seq,
    take,
    within,
)
from contexts import Slot, Stack
from tests.core.engines import error_of, value_of

sql = Lexicon(comment=comment("--") | comment("/*", "*/"), reserved=["select", "from"], ignore_case=True)
plain = Lexicon(comment="#", reserved=["if"])
name, integer = plain.name, plain.integer


@pytest.mark.parametrize(
    ("parser", "tokens", "value"),
    [
        (seq("(", name, ")"), "( a )", ("(", "a", ")")),
        (name.separated_by(",", trailing=True), "a , b ,", ["a", "b"]),
        (name.optional() & integer.star(), "1 2", (None, [1, 2])),
        (digit.plus().flatten().plus(), "12 3", ["12", "3"]),
        (digit.plus(), "1 2 3", ["1", "2", "3"]),
        (quoted("'").plus(), "'#' ''", ["'#'", "''"]),
        (quoted("'", decode=True).plus(), "'#' ''", ["#", ""]),
        (regex("(a)(b)", group=2).plus(), "ab ab", ["b", "b"]),
        (permutation("a", "b", integer), "1 b a", ("a", "b", 1)),
        (longest(name, seq(name, "!")), "a !", ("a", "!")),
        (name & literal("(").not_() >> integer, "a 1", ("a", 1)),
        (name & seq("(", ")").and_() >> any_char.star(), "a ( )", ("a", ["(", ")"])),
        (name.commit() << end, "a", "a"),
        (name.trim() & name.memoize(), "a b", ("a", "b")),
        (integer.bind(lambda count: name.repeat(count, count) << "end"), "2 a b end", ["a", "b"]),
        (primitive(lambda context: context.next()).plus(), "a b", ["a", "b"]),
        (between("(", integer, ")") & "order by", "( 1 ) order by", (1, "order by")),
        (sum_ := rule(lambda: (sum_ << "+" & integer) | integer), "1 + 2 + 3", ((1, 2), 3)),
    ],
)
@pytest.mark.parametrize("gap", [" ", "\n\t ", "# , ( 1\n", " # a\n\n# b\r\n "])
def test_any_gap_may_stand_around_any_token(parser, tokens, value, gap):
    assert value_of(plain.apply(parser), gap + tokens.replace(" ", gap) + gap) == value


def test_an_empty_match_skips_too():
    assert value_of(plain.apply(name.star()), " # nothing\n") == []


def test_position_is_at_the_next_token():
    assert value_of(plain.apply(position & name >> position << name), " a  b") == (1, 4)


@pytest.mark.parametrize(
    ("parser", "text", "value"),
    [
        (choice("in", "int"), "int", "int"),
        (seq("a", "(", "b"), "a(b", ("a", "(", "b")),
        (choice("is", name), "isle", "isle"),
        (name, "iffy", "iffy"),
        (name, "If", "If"),
        (name, "_e\u0301١", "_e\u0301١"),
        (literal("If", ignore_case=True), "iF", "iF"),
        (lexeme(integer << "px"), "12px", 12),
        (lexeme("if" >> name), "ifa", "a"),
        (seq("@a", name), "@ab", ("@a", "b")),
    ],
)
def test_words(parser, text, value):
    assert value_of(plain.apply(parser), text) == value


@pytest.mark.parametrize(
    ("parser", "text"),
    [
        (seq("a", "b"), "ab"),
        (seq(integer, "px"), "12px"),
        (seq("e", name), "e\u0301"),
        (literal("order by"), "orderby"),
        (name, "if"),
        (name, "1a"),
        (name, "a²"),
        (digit.plus().flatten(), "1 2"),
        (lexeme(seq("<", ">")), "<#\n>"),
    ],
)
def test_what_is_not_a_token(parser, text):
    assert error_of(plain.apply(parser), text).offset < len(text)


def test_any_case_returns_the_grammars_spelling():
    parser = sql.apply(seq("Select", "ORDER by", "@at", sql.name, keyword("x")))
    assert value_of(parser, "sELECT order/**/BY @AT Mine x") == ("Select", "ORDER by", "@at", "Mine", "x")
    assert "'FROM' is a reserved word" in error_of(sql.apply(sql.name), "FROM").message


@pytest.mark.parametrize("word", ["LIKE", "l\u0131ke", "L\u0130KE", "li\u212ae", "\u017fo", "YAZDIR", "ΟΔΟΣ"])
def test_no_spelling_is_both_a_keyword_and_a_name(word):
    words = ["like", "so", "yazd\u0131r", "οδος"]
    lexicon = Lexicon(reserved=words, ignore_case=True)
    assert value_of(lexicon.apply(choice(lexicon.name.result("a name"), *words)), word) in words


@pytest.mark.parametrize(
    ("word", "kind"),
    [
        ("Maß", "name"),
        ("\ufb01rst", "name"),
        ("gross", "name"),
        ("MASS", "keyword"),
        ("GRO\u1e9e", "keyword"),
    ],
)
def test_a_word_is_reserved_only_if_its_keyword_matches_it(word, kind):
    words = ["mass", "first", "groß"]
    lexicon = Lexicon(reserved=words, ignore_case=True)
    either = lexicon.name.result("name") | choice(*words).result("keyword")
    assert value_of(lexicon.apply(either), word) == kind


def test_a_language_says_what_its_words_and_blanks_are():
    lisp = Lexicon(word_characters="a-z0-9?-", blanks=" ,", reserved=["set-car"])
    parser = lisp.apply(("set" >> lisp.name).map(str.upper) | lisp.name.plus())
    assert value_of(parser, "set,null?") == "NULL?"
    assert value_of(parser, "set-x ,-") == ["set-x", "-"]
    assert not any(map(parser.accepts, ["set-car", "1a", "a\nb"]))
    php = Lexicon(word_characters=letter | digit, name_start="$")
    assert value_of(php.apply(php.name.plus()), "$é1 $b") == ["$é1", "$b"]
    for ignore_case in (False, True):
        script = Lexicon(name_start=letter | char("$"), reserved=["if"], ignore_case=ignore_case)
        assert value_of(script.apply("if" >> script.name.plus()), "if $é_1 e\u0301") == ["$é_1", "e\u0301"]


def test_line_ends_are_tokens_if_they_are_not_blanks():
    lines = Lexicon(comment="#", blanks=" \t")
    assert value_of(lines.apply((lines.name.plus() << "\n").star()), "a b # c\n d\n") == [["a", "b"], ["d"]]


@pytest.mark.parametrize(
    ("token", "text", "value"),
    [
        (plain.integer, "007", 7),
        (plain.number, "7", 7),
        (plain.number, "1.5e-1", 0.15),
        (plain.number, "1E2", 100.0),
        (plain.signed_integer, "-7", -7),
        (plain.signed_number, "+0.5", 0.5),
        (plain.number & ".." >> plain.number, "1..2", (1, 2)),
    ],
)
def test_numbers(token, text, value):
    assert repr(value_of(plain.apply(token), text)) == repr(value)


def test_wrong_numbers():
    assert error_of(plain.apply(plain.signed_integer), "- 1").message == "expected an integer, found '-'"
    for text in ("0x1F", "1e", "1_000", "1.5é"):
        assert (
            error_of(plain.apply(plain.number & regex(".*")), text).message
            == "a number cannot run into a word"
        )
    assert value_of(plain.apply(integer | regex("0x[0-9A-F]+")), "0x1F") == "0x1F"
    assert value_of(plain.apply(lexeme(integer) & name), "2x") == (2, "x")
    error = error_of(plain.apply(integer), " " + "1" * 5000)
    assert (error.offset, error.message) == (1, "an integer of 5,000 digits is too long")


def test_bytes():
    lexicon = Lexicon(comment=comment(b"#"), reserved=["if"])
    parser = lexicon.apply(seq(b"if", lexeme(regex(b"[0-9]:").bind(lambda size: take(size[0] - 48))), b";"))
    assert value_of(parser, b" if # x\n2:  ;") == (b"if", b"  ", b";")


def test_a_region_is_one_token():
    assert value_of(plain.apply(within(3, any_char.star().flatten()) & name), " a#b c") == ("a#b", "c")
    assert value_of(plain.apply(within(4, plain.apply(name.plus())) & name), "a b c") == (["a", "b"], "c")


def test_each_lexicon_applies_to_its_own_part():
    inner = sql.apply("select" >> sql.name)
    outer = plain.apply(name & between("{", inner, "}"))
    assert value_of(outer, "a # one\n{ -- two\n SELECT b -- three\n} # four") == ("a", "b")
    assert not outer.accepts("a { select # no\n b }")


def test_a_gap_is_skipped_once_however_many_options_follow():
    calls = []
    counting = Lexicon(comment=comment("#").map(calls.append))
    options = choice(*(seq(word, "!") for word in "abcdef"), counting.name)
    assert counting.apply("(" >> options).parse("( # once\n z") == "z"
    assert calls == ["# once"]


def test_kept_comments_follow_the_path_that_succeeds():
    found = Slot("comments", Stack())
    words = Lexicon(comment=push(found, comment("#").token()))
    item = rule(lambda: seq(words.name, "=", item) | seq(words.name, ":").and_() >> "x" | words.name)
    parser = words.apply(item.star()) >> get_slot(found).map(lambda kept: [each.span.text for each in kept])
    assert value_of(parser, "#1\na #2\n= b #3\nc #4") == ["#1", "#2", "#3", "#4"]


def test_water_passes_over_comments_and_reserved_words():
    calls = plain.apply(islands(name << "(" << ")"))
    assert value_of(calls, "? f ( ) # g()\n if() ! h() # i()") == ["f", "h"]


def test_a_recovery_passes_over_comments():
    statement = (name << "=" & integer << ";").recover(";", default="lost")
    value, errors = plain.apply(statement.star()).parse_recovering("a = ? # ; x\n ; # y\n b = 2;")
    assert (value, [error.offset for error in errors]) == (["lost", ("b", 2)], [4])


@pytest.mark.parametrize("text", ["1; /* a; 2;", "1; 2 /* a; 2;"])
def test_a_recovery_names_an_open_comment(text):
    parser = sql.apply((sql.integer << ";").recover(";").star())
    value, [error] = parser.parse_recovering(text)
    assert (value, str(error)) == ([1, None], str(error_of(parser, text)))
    assert parser.parse_recovering("1; / 2; 3;")[1][0].expected == {"an integer"}


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"blanks": r" \t"}, "backslash"),
        ({"word_characters": "[a-z]"}, "brackets"),
        ({"comment": comment("/*", "*/") | "//"}, r"write comment\('//'\)"),
        ({"comment": push(Slot("kept", Stack()), "#")}, r"write comment\('#'\)"),
    ],
)
def test_likely_mistakes_warn(options, advice):
    with pytest.warns(UserWarning, match=advice) as caught:
        Lexicon(**options)
    assert caught[0].filename == __file__


def test_searches_leave_out_the_gaps():
    pair = plain.apply(integer << "," & integer)
    assert [each.span.text for each in pair.finditer("x 1 , 2  y 3,4 ")] == ["1 , 2", "3,4"]
    assert pair.parse_prefix(" 1,2 x").span.text == "1,2"


def test_errors_name_no_gap():
    parser = sql.apply("select" >> sql.name.separated_by(",", minimum=1) << ";")
    assert error_of(parser, "select a /* b */ c").message == "expected ',' or ';', found 'c'"
    assert error_of(parser, " /**/ ?").message == "expected 'select', found '?'"
    assert error_of(sql.apply(sql.name.where(str.islower)), "A").expected == {"a valid name"}
    assert "did you mean 'select'" in error_of(parser, "SELCT a;").message
    assert "at 1:10 is not closed" in error_of(parser, "select a /* b;").message


class Sums(Grammar):
    lexicon = Lexicon(comment="#")

    @rule
    def start(self):
        return (self.start << "+" & self.atom) | self.atom

    @rule
    def atom(self):
        return self.lexicon.integer | "(" >> self.start << ")" | literal("!").bind(lambda _: self.atom)

    @rule
    def tight(self):
        return lexeme(literal("!").bind(lambda _: self.start))


def test_a_grammar_applies_its_lexicon():
    assert value_of(Sums().start, " 1 + ( 2 + ! 3 ) # x") == (1, (2, 3))
    assert value_of(Sums().atom.separated_by(","), " 1 , (2) ") == [1, 2]
    assert value_of(Sums().tight, " !1+2 ") == (1, 2)
    assert not Sums().tight.accepts("!1 +2")


def test_a_subclass_or_an_instance_may_have_its_own_lexicon():
    class Slashes(Sums):
        lexicon = Lexicon(comment="//")

    class Own(Sums):
        def __init__(self, opener):
            self.lexicon = Lexicon(comment=opener)

    assert [each.accepts("1 // x") for each in (Sums(), Slashes(), Own("//"), Own(";"))] == [0, 1, 1, 0]


def test_a_grammar_in_a_lexeme_of_another_keeps_its_lexicon():
    class Template(Grammar):
        lexicon = Lexicon()

        @rule
        def start(self):
            return lexeme("`" >> (char("a-z ") | "{" >> Sums().start << "}").star() << "`").plus()

    assert value_of(Template().start, "`a { 1 + 2 } ` ``") == [["a", " ", (1, 2), " "], []]


def test_a_copy_parses_alike():
    assert copy.deepcopy(Sums()).parse(" 1 + ! 2 ") == (1, 2)
    assert pickle.loads(pickle.dumps(Sums())).parse(" 1 + ! 2 ") == (1, 2)
    again = pickle.loads(pickle.dumps(sql))
    assert again.apply("select" >> again.name).parse("SELECT /**/ a") == "a"
    assert pickle.loads(pickle.dumps(sql.apply(sql.name & sql.number))).parse(" a --\n1.5 ") == ("a", 1.5)


def test_threads_share_the_first_parse():
    for _ in range(5):
        grammar = Sums()
        with ThreadPoolExecutor(4) as pool:
            assert set(pool.map(grammar.parse, [" 1 + (! 2) "] * 4)) == {(1, 2)}


@pytest.mark.parametrize(
    ("options", "kind", "advice"),
    [
        ({"reserved": "if else"}, TypeError, r"\.split\(\)"),
        ({"reserved": ["order by"]}, ValueError, "single words"),
        ({"reserved": [1]}, TypeError, "is a str"),
        ({"layout": "yes"}, TypeError, r"Layout\(\)"),
        ({"blanks": regex(" +")}, TypeError, "one character"),
        ({"blanks": ""}, TypeError, "a set of characters"),
        ({"comment": ("/*", "*/")}, TypeError, "several kinds"),
    ],
)
def test_wrong_arguments(options, kind, advice):
    with pytest.raises(kind, match=advice):
        Lexicon(**options)
