"""The priority of a production that has no operator, against a search through all trees."""

import random
from functools import cache

import pytest

from combinators import regex
from grammars.cfg import CFG
from grammars.dynamic import DynamicParser

ACTIONS = {"show": lambda *parts: f"({''.join(parts)})", "nothing": lambda *_: ""}
FORMS = {"EE": "E E", "E+E": 'E "+" E', "E*E": 'E "*" E', "-E": '"-" E', "E!": 'E "!"'}
# A dead use of each terminal after an E keeps the parser from its shortcuts.
DECOYS = '\nE -> dead \n dead -> never E E | never E "+" | never E "*" | never E "!" | never E "-"'


def cfg(rules, **actions):
    return CFG.from_text(rules, terminals={"n": regex("[0-9]")}, actions=ACTIONS | actions)


def build(priorities, forms=FORMS, more="", **options):
    rules = "E -> n" + "".join(f" | {body} => show" for body in forms.values())
    given = {f"E -> {forms[form]}": priority for form, priority in priorities.items()}
    return DynamicParser(cfg(rules + more), priorities=given, **options)


def build_by_effect(priorities):
    def declare(live):
        for form, priority in priorities.items():
            live.add(f"E -> {FORMS[form]} => show", priority=priority)

    return DynamicParser(cfg("S -> {declare} E \n E -> n", declare=declare))


def allowed_trees(text, priorities):
    """Every tree in which each operand went to the operator that binds it tighter."""

    def wins(form, rival, side):
        (level, grouping), (other, _) = priorities[form], priorities[rival]
        return level > other or (level == other and grouping == side)

    def splits(form, text):
        if not form:
            yield from [()] * (not text)
        elif form[0] != "E":
            if text[:1] == form[0]:
                yield from (((form[0], (), ()), *rest) for rest in splits(form[1:], text[1:]))
        else:
            for cut in range(1, len(text) - len(form) + 2):
                for rest in splits(form[1:], text[cut:]):
                    yield from ((tree, *rest) for tree in trees(text[:cut]))

    @cache
    def trees(text):
        """Each with the forms that are open along its left edge, and along its right edge."""
        found = [(text, (), ())] if len(text) == 1 and text.isdigit() else []
        for form in priorities:
            for parts in splits(form, text):
                if all(wins(inner, form, "left") for inner in parts[0][2]) and all(
                    wins(inner, form, "right") for inner in parts[-1][1]
                ):
                    left = (form, *parts[0][1]) if form[0] == "E" else ()
                    right = (form, *parts[-1][2]) if form[-1] == "E" else ()
                    found.append((f"({''.join(part[0] for part in parts)})", left, right))
        return found

    return [shown for shown, _, _ in trees(text)]


def random_priorities(rng, forms):
    groupings = [rng.choice(["left", "left", "right", "right", "none"]) for _ in range(4)]
    return {form: (level := rng.randrange(4), groupings[level]) for form in forms}


def random_text(rng, operators=("", "", "+", "*")):
    operands = [rng.choice(["{}", "{}", "{}", "-{}", "{}!"]).format(n) for n in range(rng.randint(2, 5))]
    return operands[0] + "".join(rng.choice(operators) + operand for operand in operands[1:])


BUILDERS = {
    "plain": build,
    "by looking ahead": lambda priorities: build(priorities, more=DECOYS, strict=True),
    "with a short horizon": lambda priorities: build(priorities, more=DECOYS, keys=["n", *"+*-!"]),
    "added by an effect": build_by_effect,
    "empty operator": lambda priorities: build(priorities, FORMS | {"EE": "E o E"}, "\no -> ε => nothing"),
    "named operator": lambda priorities: build(priorities, FORMS | {"E+E": "E o E"}, '\no -> "+"'),
    "effect between": lambda priorities: build(priorities, FORMS | {"EE": "E {nothing} E"}),
}


@pytest.mark.parametrize("builder", BUILDERS)
def test_the_tree_is_the_one_that_priorities_allow(builder, rounds=12):
    rng = random.Random(builder)
    for _ in range(rounds):
        priorities = random_priorities(rng, FORMS)
        parser = BUILDERS[builder](priorities)
        for text in (random_text(rng) for _ in range(5)):
            record = parser.record(text)
            assert ([] if record.error else [record.value]) == allowed_trees(text, priorities), priorities


@pytest.mark.parametrize(
    ("prefix", "text", "tree"),
    [
        (1, "1*2-3", "((1*2)-3)"),
        (1, "12-34", "((12)-(34))"),
        (1, "1-2-3", "((1-2)-3)"),
        (10, "1*2-3", "(1*(2(-3)))"),
        (10, "12-3", "((12)(-3))"),
    ],
)
def test_a_sign_that_is_also_infix_is_read_as_the_higher_of_the_two(prefix, text, tree):
    levels = {"E-E": 1, "E*E": 2, "EE": 9, "-E": prefix}
    parser = build({form: (level, "left") for form, level in levels.items()}, FORMS | {"E-E": 'E "-" E'})
    assert parser.parse(text) == tree


def test_the_error_names_the_production_that_does_not_associate():
    error = build({"EE": (1, "none")}).record("123").error
    assert (error.offset, error.reason) == (2, "E -> E E does not associate: add brackets")


def test_a_production_that_cannot_go_on_has_no_say():
    rules = 'E -> n | E E => show | E E "?" => show'
    parser = DynamicParser(cfg(rules), priorities={"E -> E E": (1, "left"), 'E -> E E "?"': (2, "left")})
    assert parser.parse("123") == "((12)3)"


def test_a_terminal_keeps_its_priority_inside_a_production_that_has_none_of_its_own():
    rules = 'S -> n | "?" S => show | "?" S Else => show \n Else -> ":" S => show'
    for level, tree in [(2, "(?(?1(:2)))"), (0, "(?(?1)(:2))")]:
        parser = DynamicParser(cfg(rules), priorities={"?": (1, "left"), ":": (level, "left")})
        assert parser.parse("??1:2") == tree


def test_a_long_application_needs_no_look_ahead():
    ambiguities = build({"EE": (9, "left")}).record("1" * 60).ambiguities
    assert [(a.offset, a.detected_at, a.settled_by) for a in ambiguities] == [
        (offset, offset, "priority") for offset in range(2, 60)
    ]
