"""The five laws of docs/architecture.md, for every form and for random grammars made of them."""

import ast
import inspect
import random
from functools import cache, cached_property, partial
from importlib import import_module
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import combinators
from combinators import Parser, Symbols, choice, get_slot, literal, push, regex, rule, succeed
from combinators._engine.engine import Engine
from combinators._nodes.base import Node
from combinators._parsers.entry_points import Runnable
from combinators.tools import parse_tree, trace
from contexts import Context, Failure, ParseError, Slot, Stack
from tests.core.engines import (
    ENGINES,
    REFERENCE,
    OutOfStack,
    assert_engines_agree,
    observe,
    observe_recovery,
    summary,
)
from tests.laws import forms
from tests.laws.forms import FORMS, Kit, forms_for
from tests.laws.random_grammars import RandomGrammar
from tests.laws.sampling import Sampler, as_input, mutated

seeds = st.integers(0, 2**32)
kinds = st.sampled_from(["text", "text", "text", "bytes", "tokens"])
TEXT_FORMS = {
    name.partition(":")[0]: form for each in FORMS for name, form in forms_for("text", each).items()
}
MARK = "§"


class Case:
    """One form. The operand at `place` is the one under test, and the others are plain literals."""

    def __init__(self, name, place, seed, kind="text"):
        self.name, self.place, self.seed, self.kind = name, place, seed, kind
        self.form = TEXT_FORMS.get(name) or next(each[name] for each in FORMS.values() if name in each)

    def around(self, operand):
        kit, self.operands = Kit(random.Random(self.seed), self.kind), []

        def next_operand():
            index = len(self.operands)
            self.operands.append(operand if index == self.place else kit.literal("bcde"[index]))
            return self.operands[-1]

        return self.form(kit, next_operand)

    @cached_property
    def marked(self):
        """The operand `MARK`, the form around it, and all the form's operands."""
        operand = literal(MARK)
        return operand, self.around(operand), self.operands

    def text_around(self, text):
        operand, parser, operands = self.marked
        return Sampler(random.Random(self.seed), self.kind, {operand._node: text}, operands).sample(parser)

    def passes_through(self):
        """Whether the form matches its text, in which the operand's stands once."""
        text = self.text_around(MARK)
        return text.count(MARK) == 1 and result(self.marked[1].parse, text)[0] == "value"


def result(parse, input):
    try:
        return "value", repr(parse(input))
    except ParseError as error:
        return "error", summary(error)
    except (KeyError, TypeError) as error:
        return "raised", repr(error)


@cache
def cases_of(name):
    """For each operand of the form that can be part of a match, a case in which it is."""
    by_place = ((Case(name, place, seed) for seed in range(40)) for place in range(4))
    return [case for cases in by_place if (case := next(filter(Case.passes_through, cases), None))]


def takes_operands(name):
    case = Case(name, 0, 0)
    case.around(literal(MARK))
    return bool(case.operands) and name not in ("not_", "and_", "mutable state")  # These never consume one.


COMPOSITE = list(filter(takes_operands, TEXT_FORMS))


def assert_one_meaning(parser, input, comma):
    assert_engines_agree(parser, input)
    expected = result(parser.parse, input)
    if expected[0] != "raised":
        assert parser.accepts(input) == (expected[0] == "value")
    for tool in (parse_tree, trace) if expected[0] != "raised" else ():
        error = tool(parser, input).error
        assert (error and summary(error)) == (expected[1] if expected[0] == "error" else None), tool
    prefix, context = observe(parser, input, REFERENCE), Context(input)
    if prefix[0] == "matched":
        assert ("matched", repr(parser.parse_on(context)), context.remember()) == prefix
    elif prefix[0] == "failed":
        assert isinstance(parser.parse_on(context), Failure) and summary(context.error()) == prefix[1]
    recovering = parser.recover(comma).star()
    recovered = observe_recovery(recovering, input, REFERENCE)
    for name, engine in [("interpreter", Engine), ("compiler", Engine), ("compiler", OutOfStack)]:
        assert observe_recovery(recovering, input, ENGINES[name], engine) == recovered, (name, engine)


# Each example compiles a whole grammar for every engine, so it gets a share of the profile's count.
@settings(max_examples=settings().max_examples // 2)
@given(seeds, kinds)
def test_one_meaning_in_any_mix(seed, kind):
    grammar = RandomGrammar(seed, kind)
    for input in grammar.quick_inputs(6):
        assert_one_meaning(grammar.root, input, grammar.kit.spelt(","))


@pytest.mark.parametrize("feature", FORMS)
@pytest.mark.parametrize("kind", ["text", "bytes", "tokens"])
def test_one_meaning_for_each_form(feature, kind):
    for name in forms_for(kind, feature):
        for seed in range(settings().max_examples // 30):
            case, kit = Case(name, 0, seed, kind), Kit(random.Random(seed), kind)
            parser, text = case.around(kit.literal("a")), case.text_around("a")
            for each in (text, mutated(text, kit.random), mutated(text, kit.random)):
                assert_one_meaning(parser, as_input(each, kind), kit.spelt(","))


@pytest.mark.parametrize("name", COMPOSITE)
def test_one_meaning_at_every_depth(name):
    for case in cases_of(name):
        shallow, deep = verdicts_at(case, depths=(2, 1200))
        assert shallow == deep


def verdicts_at(case, depths):
    nest = rule(lambda: "{" >> nest << "}" | "\n" >> case.around(literal(MARK)))
    text = "\n" + case.text_around(MARK)
    return [result(nest.parse, "{" * depth + text + "}" * depth)[0] for depth in depths]


NEUTRAL = [
    lambda parser: rule(lambda: parser),
    lambda parser: parser.label("a name"),
    lambda parser: parser.label(None),
    lambda parser: parser.memoize(),
    lambda parser: parser.map(lambda value: value),
    lambda parser: parser.recover(parser),
]


@given(seeds, kinds)
def test_neutral_wrappers(seed, kind):
    choices = random.Random(seed)

    def wrap(parser):  # `Parser` seals a chain, as each wrapper does.
        return choices.choice(NEUTRAL)(parser) if choices.random() < 0.5 else Parser(parser)

    plain, wrapped = RandomGrammar(seed, kind, wrap=Parser), RandomGrammar(seed, kind, wrap=wrap)
    for input in plain.quick_inputs(8):
        expected, got = (result(grammar.root.parse, input) for grammar in (plain, wrapped))
        assert got == expected or "value" not in (got[0], expected[0]), input


@pytest.mark.parametrize("name", COMPOSITE)
def test_neutral_wrappers_leave_the_code_as_it_was(name):
    def size(wrap):
        source = Case(name, 0, 0).around(wrap(literal(MARK))).python_source()
        return source.count("\ndef "), source.count("(text, ")

    assert {size(wrap) for wrap in (*NEUTRAL[:3], NEUTRAL[5])} == {size(Parser)}


UNREAD, UNASKED = Slot("unread", Stack()), Symbols()
CHANGES = {
    "nothing": succeed,
    "a stack": lambda value: push(UNREAD, succeed(value)),
    "a table": lambda value: UNASKED.declare(succeed(value), value),
}


@pytest.mark.parametrize(
    ("name", "beside"),
    [
        (name, beside)
        for name in COMPOSITE
        for beside in CHANGES
        # A bind or an undeclared primitive may read any slot, and a region of fixed length cannot nest.
        if (beside == "nothing" or name not in FORMS["opaque"]) and name != "fixed region"
        # Each option has a layout of its own here, so each path really has other prefixes open.
        if not name.startswith("prefixed")
    ],
)
def test_no_hidden_exponential(name, beside):
    """Each level of nesting is matched twice, in two different states if `beside` changes the state."""

    def innermost_runs(case, depth):
        calls = []

        @rule
        def nest():
            first, second = (
                CHANGES[beside](each) >> regex(r"{(\n *)?") >> case.around(nest) << "}" for each in (1, 2)
            )
            return choice(first << "!", second, literal(MARK).map(calls.append))

        for opener in ("{", "{\n"):
            text = MARK
            for _ in range(depth):
                text = opener + case.text_around(text) + "}"
            calls.clear()
            result(nest.parse, text)
            yield len(calls)

    runs = [count for case in cases_of(name) for count in innermost_runs(case, depth=10)]
    assert 0 < max(runs) < 2**7


@pytest.mark.parametrize("name", COMPOSITE)
def test_state_is_never_lost(name):
    log = Slot("log", Stack())
    for case in cases_of(name):
        parser, text = case.around(push(log, literal(MARK))) >> get_slot(log), case.text_around(MARK)
        assert_engines_agree(parser, text)
        is_water = (name, case.place) in [("sea", 1), ("water", 0), ("islands", 1)]
        assert list(parser.parse(text)) == ([] if is_water else [MARK]), (case.place, text)


@pytest.mark.parametrize("name", COMPOSITE)
def test_what_is_expected_could_come(name):
    for case in cases_of(name):
        parser, whole = case.marked[1], case.text_around(MARK)
        for text in (whole[:length] + "?" for length in range(len(whole) + 1)):
            verdict, error = result(parser.parse, text)
            offset, expected = error[:2] if verdict == "error" else (0, ())
            for word in (ast.literal_eval(each) for each in expected if each[0] in "'\""):
                assert not text.startswith(word, offset), text
                verdict, error = result(parser.parse, text[:offset] + word + " ")
                assert verdict != "error" or error[0] > offset or error[2], (text, word)


@pytest.mark.parametrize(
    "name", [name for name in COMPOSITE if name not in (*FORMS["seas"], "tokens in water", "balanced")]
)
@pytest.mark.parametrize("label", ["a name", None])
def test_a_parser_past_its_start_keeps_its_message(name, label):
    """Water and `balanced` are left out: there, text that the operand rejects is simply skipped."""
    for case in cases_of(name):
        parser, text = case.around(literal(MARK) >> "!").label(label), case.text_around(MARK + "?")
        verdict, error = result(parser.parse, text)
        assert (verdict, error[0], "'!'" in error[1]) == ("error", text.index("?"), True), text


def test_every_node_class_has_a_form():
    def classes(base):
        return {each for own in base.__subclasses__() for each in (own, *classes(own))}

    used = set()
    for seed in range(36):
        kit = Kit(random.Random(seed), kind := ["text", "bytes", "tokens"][seed % 3])
        for form in (form for feature in FORMS for form in forms_for(kind, feature).values()):
            nodes = form(kit, partial(kit.literal, "a"))._program(kind).nodes
            used.update(base for node in nodes for base in type(node).__mro__)
    import_module("combinators._streams.items")
    own = {each for each in classes(Node) if each.__module__.startswith("combinators.")}
    never_in_a_parse = {"Applied", "Described", "Follower", "TokenRules", "Unordered"}
    only_in_a_stream = {"Fence", "Fenced", "FencedLeaf", "Room"}  # The law of streams has its own test.
    assert {each.__name__ for each in own - used} == never_in_a_parse | only_in_a_stream


def test_every_public_combinator_has_a_form():
    tree = ast.parse(Path(forms.__file__).read_text(encoding="utf-8"))
    used = {getattr(node, "attr", None) or getattr(node, "id", None) for node in ast.walk(tree)}
    families = [
        Parser,
        combinators.Extensible,
        combinators.Fixities,
        combinators.HereDocuments,
        combinators.Layout,
        combinators.Lexicon,
        combinators.Tags,
        Symbols,
        type(combinators.operators("a")),
    ]
    members = {name for family in families for name in [*vars(family), *inspect.get_annotations(family)]}
    public = {name for name in (*members, *combinators.__all__) if name[0] != "_"} - set(dir(Runnable))
    assert public - used == {
        "ACCELERATED",
        "Grammar",
        "Operand",
        "Span",
        "Token",
        "parse_files",
    }  # These build no new kind of parser.
