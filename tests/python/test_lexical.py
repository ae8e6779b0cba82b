"""Lines, encodings, names, numbers and strings."""

import ast
import sys
from itertools import product

import pytest

from contexts import ParseError
from grammars.languages.python import grammar, parse
from tests.python.oracle import assert_rejected, assert_same_tree, assert_same_verdict

LINES = [
    *["", "\n", "   ", "# a", "  # a\n\n", "\f", "a\n  ", "a\n  # b", "a # b \\\nc", "a # b \\\n"],
    *["\fa", "  \fa", "a\f+\fb\f", "if a:\n\f  b\n  \f  c", "if a:\n\tb\n\tif c:\n\t d\ne"],
    *["a + \\\n  b", "a \\\n\nb", "a \\\n # b\nc", "a\\\n ", "if a: \\\n b", "if a:\n  \\\nb", "\\\n\na"],
    *["if a:\n\\\n  b", "if a:\n  b\n\\\n  c", "\\\n  a", "a\\\n", "a\\", "a \\ \nb", "a\n\\\n"],
    *["(a # b\n  + # c\n\n(d # e\n)   # f\n)", "[a  \\\n, '#' # '\n]", "a = (1)   # b\n", "(a,\t)\t"],
    *["if a:\n if b:\n  if c:\n   d\n# e\n     # f\ng", "a = '''\n b\\\n c'''; d", "a = 'b\\\nc'"],
    *[" a", "a\n b", "if a:\n  b\n c", "if a:\n\tb\n        c", "if a:\n        b\n\tc", "a\vb", "a\x1a"],
    *["a\0", "# \0", "'\0'", "\ufeffa", "a\xa0b", "# \u2028a\n'\x85\x1c'; b", "'a\nb'", "f'''{a}\n{b\n=}'''"],
    *["a\f\\\n\nb", "if a:\n b\n\f\\\n c", "if a:\n\t\f\\\n b", "\f\\\n a", "if a:\n b\n\f \\\nc"],
    *["if a:\n\tb\n\t\\\nc", "if a:\n        b\n\t\\\nc", "if a:\n\\\n\t\\\nb\n        c", "a\t\\\n\nb"],
]
ENCODED = [
    b"\xef\xbb\xbfa = '\xc3\xa9'; b",
    b"\xef\xbb\xbf# coding: utf-8\na",
    b"\xef\xbb\xbf# coding: latin-1\na",
    b"\xef\xbb\xbf\xef\xbb\xbfa",
    b"# -*- coding: latin-1 -*-\n\xe9 = '\xe9'; b",
    b"#!/bin/python\r\n# vim: set fileencoding=cp1252 :\r\n'\x80'",
    b"\n \f# coding=koi8-r\n'\xc1'",
    b"# coding: Latin_1-unix\n'\xe9'",
    b"# coding: utf-8-dos\n'\xc3\xa9'",
    b"# coding: latin-1\n# coding: utf-8\n'\xc3\xa9'",
    b"# coding: shift_jis\n'\x83\x5c'; a",
    b"\n\n# coding: latin-1\n'\xe9'",
    b"a\n# coding: latin-1\n'\xe9'",
    b"a # coding: latin-1\n'\xe9'",
    *(b"# coding: %s\n'\xe9'" % name for name in b"ascii nothing hex rot13 utf-16 idna undefined".split()),
    *[b"# \xff\na", b"'\xff'", b"b'\xff'", b"f'\xff'", b"\xff", "a".encode("utf-16")],
    "# coding: nothing\n'é'",
]
NAMES = [
    "é = ü.ñ",
    "ﬁ = µ(ℌ=ª)",
    "ｉｆ",
    "ifé",
    "a·b",
    "·a",
    "a€",
    "a²",
    "变量 + 𝐱",
    "import ﬁ.ﬂ as ﬀ",
    "'😀é'.a + b",
]
NUMBERS = """
0 00 0_0 1_000 0b1_0 0B_1 0o17 0XfF_0 1. .5 1.5 1e5 1.E-5_0 01.5 09e1 1_0.0_1 1j 01J 1.j .5e+1j 1e999 1e999j
1..real 1.5.real 0x1.real 1j.imag 0x1e+1 0x1for(a) 1or(a) 1and(a) 1in(a) 1is(a) 1.if(a)else(b) (a)if(1)else.5
01 0_1 1_ 1__0 0b 0b2 0b12 0o8 0x 0xg 1e 1e+ 1._0 1_.0 1.real 1a 1L 1jj 0or(a) 0x1and(a) 1é 1.2.3 1orb
""".split()  # noqa: SIM905
STRINGS = (
    r"""
''  ""  ''''''  '''a''b'''  '''\''''  ''''a'''  '''a''''  '''  'a  'a\'  "a" 'b'  u'a' 'b'  'a' u'b'  U'a'
b'a' B'b'  rb'\n' Br'\''  r'\'\\'  'a' b'b'  b'a' f'b'  ur'a'  bf'a'  a'b'  b'é'  '\é'  '\q\8\ '
'\\\'\"\a\b\f\n\r\t\v'  '\0\12\101\1011\777'  b'\0\377\777\x41\u0041\N{DASH}'  '\x41\u00e9\U0001F600\ud800'
'\N{EN DASH}\N{en dash}\N{LF}'  '\N'  '\N{'  '\N{}'  '\N{NOTHING}'  '\N{KEYCAP DIGIT ONE}'  '\x4'  b'\x'
'\u123'  '\U00110000'  '\\N{A}'
f''  f'' ''  f'a'  F'{a}'  f'{a}{b}c'  'a' f'b{c}' 'd' f'e'  u'a' f'{b:c}d'  f'{{a}}{{{b}}}'
f'{'  f'}'  f'{}'
f'{ }'  f'{a'  f'{a!r}{a!s:b}{a!a}'  f'{a!}'  f'{a!x}'  f'{a!rr}'  f'{a! r}'  f'{a!r }'  f'{a!=b}'  f'{a==b}'
f'{a=}'  f'b{ a = }c'  f'{a=!s}'  f'{a=:b}'  f'{a=:}'  f'{a=b}'  f'{a<=b}'  f'{é=}'  f'{(a)=}'  f'{a:=1}'
f'{(a:=1)}'  f'{a:}'  f'{a:{b}}'  f'{a:b{c}d{e}{f}}'  f'{a:{b:{c}}}'  f'{a:{b:{c:{d}}}}'  f'{a:#x}'  f'{a:"}'
f'{a:}}}'  f'{a:{ {b} }}'  f'{a:\n}'  f'{a,b}'  f'{ a, }'  f'{*a}'  f'{*a,}'  f'{yield}'  f'{yield a, b}'
f'{a for b in c}'  f'{lambda:1}'  f'{a if b else lambda:1}'  f'{(lambda:1)}'  f'{a[b:c]}'  f'{ {a:b} }'
f'{"a"}'  f'{'a'}'  f'''{'a'}'''  f'{f"{a}"}'  f'{f'{f'{a}'}'}'  f'{"\n"}'  f'{"#"}'  f'{a#}'
f'{"}"}'  f'{a;b}'  f'{a,#b}'
f'\{a}\}}'  f'\N{EN DASH}{a}'  rf'\N{a}'  fR'\{a}\''  f'\\N{a}'  f'\x7b\x7b'  f'\x{a}'  f'{3.}{1if a else 2}'
t''  T'a'  t'a{b}c{d}'  t'a' t'{b}' t''  t'a' 'b'  'a' t'b'  f'a' t'b'  t'a' b'b'  rt'\n{a}'  Tr'\{a}'  tf'a'
bt'a'  ut'a'  t'{ a }'  t'{ a = }'  t'{a=!s}'  t'{a=:b}'  t'{(a) !r}'  t'{a, }'  t'{é :{b}c{d=}}'  t'{{{a}}}'
t'{t'{a}'}'  f'{t'{a}'}'  t'{a:{t'{b}'}}'  t'{"#"}'  t'{a!=b}'  t'{}'  t'{a!x}'  t'{lambda:1}'  t'a  t'{a
""".replace("\n", "  ")
    .strip()
    .split("  ")
)


SPELT_LINES = [source.replace("\n", line_end) for source in LINES for line_end in ("\n", "\r\n", "\r")]
if sys.version_info < (3, 12):  # CPython 3.11 alone accepts a backslash and CRLF at the very end.
    SPELT_LINES = [source for source in SPELT_LINES if not source.endswith("\\\r\n")]


@pytest.mark.parametrize("source", SPELT_LINES, ids=ascii)
def test_line_structure(source):
    assert_same_verdict(source)


@pytest.mark.parametrize("source", ENCODED + NAMES + NUMBERS + STRINGS, ids=ascii)
def test_tokens(source):
    assert_same_verdict(source)


@pytest.mark.parametrize(
    "source",
    [
        *["'{a\n}'", "'''{a # b\n=}'''", "'{a:b\n}'", "'{a:b\nc}'", "'{a}\\\n'", "'{a:\n}'", "'''{a:b\n}'''"],
        *["'{a:b\\\nc}'", "'{a # b\r\n+ c # d\n}'", "'{a \\\n}'", "'{a!r\n:b}'"],
    ],
)
@pytest.mark.parametrize("prefix", "ft")
def test_line_ends_in_fields_follow_the_running_version(prefix, source):
    assert_same_verdict(prefix + source)


def test_blanks_around_continuations_get_cpythons_verdict():
    pieces = ["\f", "\t", " " * 8, "\\\n"]
    for before, gap in product(["", "if a:\n\tb\n", "if a:\n        b\n"], product(pieces, repeat=4)):
        assert_same_verdict(f"{before}{''.join(gap)}c")


def test_huge_integers_obey_the_interpreters_limit():
    limit = sys.get_int_max_str_digits()
    assert_same_tree("9" * limit)
    assert_same_tree("0" * (limit + 1))
    assert_same_tree("9" * (limit + 1) + ".0")
    assert_rejected("9" * (limit + 1))
    assert parse("0x" + "f" * 100_000).body[0].value.value == 16**100_000 - 1


def test_a_file_is_decoded_as_its_coding_line_says(tmp_path):
    path = tmp_path / "old.py"
    path.write_bytes(b"# coding: latin-1\n'\xe9'")
    assert ast.get_docstring(grammar.parse_file(path)) == "é"
    assert ast.get_docstring(grammar.parse_file(path, encoding="cp437")) == "Θ"
    path.write_bytes(b"# coding: ascii\n'\xe9'")
    with pytest.raises(ParseError, match=r"old\.py:2:2: byte 0xe9 is not valid ascii"):
        grammar.parse_file(path)
