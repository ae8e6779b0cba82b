"""The groups of a regex, with `re` as the oracle, and the warning for regex syntax in `char`."""

import pickle
import re
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from combinators import char, keyword, regex, seq
from tests.core.engines import assert_engines_agree, error_of, value_of

PATTERNS = ["(a)(b)?", "(a+)|(b)", "((a)|b)+", "(?P<n>a*)(b)", r"(a|b)(\1)?", "(?i)(A)(b*)", "(?=(a))(ab)?"]
GROUPS = st.sampled_from([0, 1, 2, (1,), (2, 1), (0, 2), (1, 1, 0)])


def group_of(found, group):
    return tuple(map(found.group, group)) if isinstance(group, tuple) else found[group]


@settings(max_examples=80, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.sampled_from(PATTERNS), GROUPS), min_size=1, max_size=3),
    st.lists(st.sampled_from(["a", "ab", "b", "aab"]), min_size=3, max_size=3).map(",".join),
    st.booleans(),
)
def test_neighbouring_regexes_each_give_their_own_groups(parts, text, as_bytes):
    spelt = str.encode if as_bytes else str
    text, comma, expected, position = spelt(text), re.compile(spelt("[ab]*(,)?")), [], 0
    parser = seq(*(regex(spelt(pattern), group=group) << regex(comma) for pattern, group in parts))
    assert_engines_agree(parser, text)
    for pattern, group in parts:
        if not (found := re.compile(spelt(pattern)).match(text, position)):
            assert not (parser << regex(spelt(".*"))).accepts(text)
            return
        expected.append(group_of(found, group))
        position = comma.match(text, found.end()).end()
    assert (parser << regex(spelt(".*"))).parse(text) == tuple(expected)


def test_groups_in_choices_loops_and_actions():
    size = regex(r"(\d+)(px)?", group=(1, 2))
    item = regex("[a-z]+") << "=" & (size.starmap(lambda n, unit: (int(n), unit)) | regex("'(.*?)'", group=1))
    expected = [("a", (1, "px")), ("b", "x"), ("c", (2, None))]
    assert value_of(item.separated_by(","), "a=1px,b='x',c=2") == expected
    assert value_of(regex("(a)b", group=1).star(), "abab") == ["a", "a"]
    assert value_of(regex("(a)b", group=1).optional() & size.flatten(), "ab1px") == ("a", "1px")
    assert value_of(pickle.loads(pickle.dumps(size)), "3") == ("3", None)


def test_a_group_may_be_named():
    assert value_of(regex(r"(?P<n>\d+)(px)?", group=("n", 2)), "12") == ("12", None)
    assert value_of(regex(re.compile(rb"#(?P<n>\d+)"), group="n"), b"#7") == b"7"


def test_groups_change_no_error():
    assert str(error_of("(" >> regex("(a)b", group=1), "(ac")) == str(error_of("(" >> regex("(a)b"), "(ac"))


@pytest.mark.parametrize("pattern", ["(a)(b)", "(?P<n>a)(b)"])
def test_groups_cost_one_match_and_no_call(pattern):
    source = regex(pattern, group=(2, 1)).python_source()
    assert re.findall(r"(\w+?)(?:_\d+)?\(text", source.partition("run):")[2]) == ["match"]
    assert ".read(" not in source


@pytest.mark.parametrize("group", [2, -1, "m", (1, 2), ()])
def test_a_missing_group_is_refused_at_once(group):
    with pytest.raises(ValueError, match="no group"):
        regex("(?P<n>a)", group=group)


@pytest.mark.parametrize("group", [None, True, 1.0, [1], ((1,),), b"n"])
def test_a_group_of_the_wrong_type_is_refused_at_once(group):
    with pytest.raises(TypeError, match="a number, a name, or a tuple"):
        regex("(?P<n>a)", group=group)


@pytest.mark.parametrize(
    ("pattern", "advice"),
    [
        (r"\p{L}+", "letter.plus()"),
        (r"[\P{Lu}]", "unicodedata"),
        ("(?<n>a)", "(?P<name>"),
        ("(", "escape it"),
    ],
)
def test_a_bad_regex_gets_advice_that_fits(pattern, advice):
    with pytest.raises(ValueError, match=re.escape(advice)) as caught:
        regex(pattern)
    assert ("escape it" in str(caught.value)) == (pattern == "(")


HABITS = [r"\d", r"\w", r"\s", r"\S", r"\n", r" \t", r"^\n", r"\r\n", r"\w-", r"a-z\d_", r"\dabcdef", r'^"\n']
HABITS += [r"\x00-\x1f", r"^\\\n", "[a-z]", "[abc]", '[^"]', "[0-9]+", "[+-]", "[ \t]"]


@pytest.mark.parametrize("written", HABITS)
def test_a_regex_in_char_warns_at_the_callers_line_and_keeps_its_meaning(written):
    with pytest.warns(UserWarning, match="regex") as caught:
        parser = char(written)
    assert [each.filename for each in caught] == [__file__]
    assert parser.accepts("[" if "[" in written else "\\") != written.startswith("^")


SETS = ['\\"', '"\\', "\\", "[]", "[](){}", "[({})]", "[\\]", "[,]", "\n\t", "a-z", "^\\", r"\\n", "\\/"]
SETS += ['"\\/bfnrt', "\\nrt", '"\\n', "\\dDwWsS", "^[]"]


@pytest.mark.parametrize("written", SETS)
def test_a_set_that_holds_a_backslash_or_brackets_does_not_warn(written):
    with warnings.catch_warnings(record=True, action="always") as caught:
        char(written)
    assert caught == []


def test_a_regex_for_word_characters_warns_too():
    with pytest.warns(UserWarning, match="regex") as caught:
        keyword("if", word_characters=r"\w-")
    assert caught[0].filename == __file__
