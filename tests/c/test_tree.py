"""The shape of the tree."""

import pickle
import random

import pytest

from grammars.languages import c
from grammars.languages.c import tree
from tests.c.gcc import gcc_accepts, needs_gcc


def statement(text):
    return c.parse(f"void f(void) {{ {text} }}", type_names=["T"]).items[0].body.items[-1]


def spelt(node):
    """An expression with every operation in parentheses."""
    match node:
        case tree.Constant():
            return node.text
        case tree.Identifier():
            return node.name
        case tree.Binary():
            return f"({spelt(node.left)} {node.operator} {spelt(node.right)})"
        case tree.Assignment():
            return f"({spelt(node.target)} {node.operator} {spelt(node.value)})"
        case tree.Conditional():
            return f"({spelt(node.condition)} ? {spelt(node.then)} : {spelt(node.otherwise)})"
        case tree.Unary():
            return f"({node.operator} {spelt(node.operand)})"
        case tree.Postfix():
            return f"({spelt(node.operand)} {node.operator})"
        case tree.Call():
            return f"{spelt(node.function)}({', '.join(map(spelt, node.arguments))})"
        case tree.Cast():
            return f"(({spelt(node.type)}) {spelt(node.operand)})"
        case tree.TypeName(specifiers=tree.Specifiers(type=tree.TypedefName(name=name))):
            return name
    raise AssertionError(node)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a = b += c, d", "((a = (b += c)) , d)"),
        ("a ? b, c : d ? e : f", "(a ? (b , c) : (d ? e : f))"),
        ("a+++*b--", "((a ++) + (* (b --)))"),
        ("(T) * a", "((T) (* a))"),
        ("(U) * a", "(U * a)"),
        ("(T)(a) - 1", "(((T) a) - 1)"),
        ("(U)(a) - 1", "(U(a) - 1)"),
        ("sizeof (T) * a", "((sizeof T) * a)"),
        ("int T; (T) - 1", "(T - 1)"),
    ],
)
def test_expressions(text, expected):
    assert spelt(statement(text + ";").expression) == expected


@needs_gcc
def test_precedence_is_that_of_gcc(tmp_path):
    chance = random.Random(1)
    operators = ["*", "+", "-", "<", ">=", "==", "!=", "&", "^", "|", "&&", "||", "? 5 :", ">> 0 |", "/ 3 *"]
    assertions = []
    for _ in range(400):
        operands = [chance.choice(["", "", "!", "~", "- "]) + str(chance.randrange(7)) for _ in range(5)]
        text = "".join(f"{operand} {chance.choice(operators)} " for operand in operands) + "2"
        assertions.append(f'_Static_assert(({text}) == {spelt(statement(text + ";").expression)}, "");\n')
    assert gcc_accepts(["".join(assertions), '_Static_assert(0, "");'], tmp_path) == [True, False]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("T * a;", tree.Declaration),
        ("U * a;", tree.ExpressionStatement),
        ("T (a);", tree.Declaration),
        ("T T; T (a);", tree.ExpressionStatement),
        ("T: ;", tree.Labeled),
    ],
)
def test_a_typedef_name_decides_the_statement(text, kind):
    assert type(statement(text)) is kind


def test_else_belongs_to_the_nearest_if():
    outer = statement("if (a) if (b) c; else d;")
    assert (outer.otherwise, outer.then.otherwise.expression.name) == (None, "d")


def test_specifiers_are_grouped_by_kind():
    assert statement("long __const static unsigned _Atomic a;").specifiers == tree.Specifiers(
        0, ["static"], ["const", "_Atomic"], [], tree.BasicType(0, ["long", "unsigned"]), []
    )


def test_declarators():
    signal, pointer = (
        each.declarator for each in statement("void (*signal(T a, ...))(), (*p)();").declarators
    )
    assert (signal.name, pointer.name, pointer.function) == ("signal", "p", None)
    assert [parameter.declarator.name for parameter in signal.function.parameters] == ["a"]
    assert (signal.function.is_variadic, signal.parameters) == (True, None)


def test_a_bit_field_named_like_a_type():
    members = statement("struct { unsigned T : 1; const T : 2; };").specifiers.type.members
    named, nameless = (member.declarators[0].declarator for member in members)
    assert (named.name, nameless) == ("T", None)


def test_offsets_follow_line_markers():
    text = 'int a;\n# 10 "dir\\\\b.h" 1\n\nstatic long b = a;\n#line 3\n  int c;'
    nodes = [node for node in c.parse(text).walk() if isinstance(node, tree.BasicType | tree.Identifier)]
    assert [c.SourceMap(text).locate(node.offset) for node in nodes] == [
        (None, 1, 1),
        ("dir\\b.h", 11, 8),
        ("dir\\b.h", 11, 17),
        ("dir\\b.h", 3, 3),
    ]


def test_the_grammar_and_its_trees_can_be_pickled():
    text = "typedef int T; T f(T T) { return T; }"
    assert pickle.loads(pickle.dumps(c.grammar.start)).parse(text) == pickle.loads(
        pickle.dumps(c.parse(text))
    )
