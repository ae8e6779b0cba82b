"""Names in all their spellings."""

import re
from itertools import product

import pytest

from contexts import ParseError
from grammars.languages import c
from tests.c.gcc import gcc_accepts, needs_gcc, we_accept

# C11's annex D.1.
RANGES = """a8 aa ad af b2-b5 b7-ba bc-be c0-d6 d8-f6 f8-167f 1681-180d 180f-1fff 200b-200d 202a-202e
    203f-2040 2054 2060-218f 2460-24ff 2776-2793 2c00-2dff 2e80-2fff 3004-3007 3021-302f 3031-d7ff
    f900-fd3d fd40-fdcf fdf0-fe44 fe47-fffd 10000-1fffd 20000-2fffd e0000-efffd"""
BOUNDS = [[int(bound, 16) for bound in each.split("-")] for each in RANGES.split()]
INSIDE = [chr(code) for bounds in BOUNDS for code in bounds]
OUTSIDE = [chr(code) for bounds in BOUNDS for code in (bounds[0] - 1, bounds[-1] + 1) if code != 0xD800]
MARKS = "\u0300\u036f\u1dc0\u1dff\u20d0\u20ff\ufe20\ufe2f"

VALID = [f"int a{each}, int{each}, b = sizeof int{each};" for each in (*INSIDE, *MARKS, "$")]
VALID += [f"int {each};" for each in (*INSIDE, "$", "नमस्ते")]
INVALID = [f"int a{each}b;" for each in OUTSIDE] + [f"int {each}a;" for each in MARKS]


def test_the_edges_of_annex_d():
    assert [text for text in VALID if not we_accept(text)] == []
    assert [text for text in INVALID if we_accept(text)] == []


@needs_gcc
def test_gcc_says_the_same(tmp_path):
    # GCC also takes the two ornate parentheses.
    invalid = [text for text in INVALID if not re.search("[\ufd3e\ufd3f]", text)]
    verdicts = gcc_accepts(
        ["\n".join(f"void f{n}() {{ {text} }}" for n, text in enumerate(VALID)), *invalid], tmp_path
    )
    assert verdicts == [True] + [False] * len(invalid)


@pytest.mark.parametrize(("first", "second"), list(product(["té", r"t\u00e9", r"t\U000000E9"], repeat=2)))
def test_two_spellings_are_one_name(first, second):
    typedef = f"typedef int {first};"
    assert c.parse(f"{typedef} {second} a;").items[1].specifiers.type.name == second
    assert we_accept(f"{second} a;", type_names=[first])
    for hiding in ("f(int {}) {{", "f() {{ int {};", "f() {{ enum {{ {} }};"):
        assert we_accept(f"{typedef} void {hiding.format(second)} return 1 + {first}; }}")
    assert not we_accept(f"{typedef} int a = 1 + {second};")
    assert not we_accept(f"{typedef} int {second};")


def test_a_name_that_begins_with_a_typedef_name_is_no_type():
    assert c.parse("typedef int t; int a = t\u0301 + t\\u0301 + t\\UFFFFFFFF;").items[1].declarators


@pytest.mark.parametrize("text", ["int\xa0a;", "int a = b\xa0+ 1;", "int a = b\u2013c;"])
def test_a_stray_character_after_a_word_is_the_error(text):
    with pytest.raises(ParseError) as caught:
        c.parse(text)
    assert not text[caught.value.offset].isascii()
