"""A count that the controller hands down to its own nonterminals."""

from itertools import product

import pytest

from grammars.cfg import GrammarError
from grammars.systems import ControlledSystem, SystemParser
from tests.cfg.shared import error_of

ROW = 'R -> "a" | R "a"'


def table(relation=""):
    return ControlledSystem(f'T -> R^t Rows^C(1) \n Rows -> ε | ";" R^{relation}C(0) Rows^C(0)', [ROW])


@pytest.mark.parametrize(("relation", "fits"), [("", int.__eq__), ("<=", int.__le__), (">=", int.__ge__)])
def test_every_row_is_held_to_the_first(relation, fits):
    system = table(relation)
    texts = ["".join(letters) for length in range(9) for letters in product(";a", repeat=length)]
    rows = {text: text.split(";") for text in texts}
    wanted = [t for t in texts if all(row and fits(len(row), len(rows[t][0])) for row in rows[t])]
    assert list(filter(SystemParser(system).accepts, texts)) == wanted
    assert ["".join(sentence) for sentence in system.sentences(8)] == wanted


def test_a_nested_table_has_a_count_of_its_own():
    controller = 'T -> "[" R Rows^C(1) "]" \n Rows -> ε | ";" Row^C(0) Rows^C(0) \n Row -> R^C(0) | T'
    system = ControlledSystem(controller, [ROW])
    for text, is_right in [("[aa;[a;a];aa]", True), ("[aa;[a;aa];aa]", False), ("[aa;[a;a];a]", False)]:
        assert SystemParser(system).accepts(text) == (system.derive(text) is not None) == is_right


def test_a_nonterminal_that_is_handed_a_count_has_no_place_among_the_start_symbols():
    system = ControlledSystem('T -> R X^C(1) R "," R^C(2) X^C(2) \n X -> "(" R^C(0) ")"', [ROW])
    for text, is_right in [("a(a)aa,aa(aa)", True), ("a(a)aa,aa(a)", False), ("a(a)aa,a(aa)", False)]:
        assert SystemParser(system).accepts(text) == (system.derive(text) is not None) == is_right


def test_an_error_in_a_late_row_names_the_first():
    error = error_of(SystemParser(table()), "aa;" * 2_000 + "a")
    assert error.expected == {"'a'"}
    assert error.reason == "R at 1:6001 has 1 reduction but needs exactly 2, as R at 1:1 has 2"


def test_a_derivation_waits_for_the_count_and_then_hands_it_on():
    begun = table().begin().step(0, "T -> R^t Rows^C(1)")
    with pytest.raises(ValueError, match="must wait"):
        begun.step(0, "Rows -> ε")
    later = begun.step(1, 'R -> R "a"', 'R -> "a"').step(0, 'Rows -> ";" R^C(0) Rows^C(0)')
    assert later.form[3:] == ("R", "Rows")
    assert [mode.limit for mode in later.modes[3:]] == [2, 2]


@pytest.mark.parametrize(
    ("controller", "message"),
    [
        ("T -> R^C(0)", "T is the start"),
        ("T -> R X \n X -> R^C(0)", "X is handed no count"),
        ("T -> R X^C(1) \n X -> R^C(0) X | ε", "X is handed no count"),
        ("T -> R X^C(1) \n X -> R", "none of its productions"),
        ("T -> X^C(1) R \n X -> R^C(0)", "to its left"),
        ("T -> R X^C(2) \n X -> R^C(0)", "refers to nothing"),
        ("T -> R^* X^C(1) \n X -> R^C(0)", "may stop at any time"),
        ("T -> R X^<=C(1) \n X -> R^C(0)", "takes no mode"),
    ],
)
def test_a_count_that_is_missing_or_unused_is_refused(controller, message):
    with pytest.raises(GrammarError, match=message):
        ControlledSystem(controller, [ROW])
