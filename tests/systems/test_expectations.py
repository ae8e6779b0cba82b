"""An error expects only what the counts allow."""

from itertools import product

import pytest

from combinators import primitive, regex
from grammars.systems import ControlledSystem, SystemParser
from tests.cfg.shared import error_of

WORD = regex(r"\w+")


def table(cell):
    row = 'R -> "|" cell "|" | R cell "|"'
    header = SystemParser(ControlledSystem.from_text("T -> R^t", [row], terminals={"cell": cell}))
    return (header << "\n") & (header.component("R") << "\n").star()


@pytest.mark.parametrize("cell", [WORD, primitive(WORD.parse_on)], ids=["regular", "opaque"])
@pytest.mark.parametrize(
    ("row", "expected", "reason"),
    [
        ("|1|2|3|\n", set(), "R at 2:1 has 3 reductions but needs exactly 2, as R at 1:1 has 2"),
        ("|1|2|3\n", set(), "R at 2:1 has at least 3 reductions but needs exactly 2, as R at 1:1 has 2"),
        ("|1|\n", {"cell"}, "R at 2:1 has 1 reduction but needs exactly 2, as R at 1:1 has 2"),
        ("|1|2|!", {"'\\n'"}, ""),
    ],
)
def test_a_row_asks_for_a_cell_only_if_it_lacks_one(cell, row, expected, reason):
    error = error_of(table(cell), f"|a|b|\n{row}")
    assert (error.expected, error.reason) == (expected, reason)


@pytest.mark.parametrize("mode", ["C(1)", "<=C(1)", ">=C(1)", "=3"])
@pytest.mark.parametrize(
    "component",
    ['B -> "a" | B "a"', 'B -> ε | "a" B', 'B -> "b" | B X \n X -> "a" | "b" Y \n Y -> "b"'],
    ids=["left", "right", "with gaps"],
)
def test_the_expected_terminals_are_those_with_which_a_sentence_goes_on(component, mode):
    system = ControlledSystem(f'S -> A^=3 B^{mode} "."', ['A -> "x" | A "x"', component])
    parser, sentences = SystemParser(system), ["".join(sentence) for sentence in system.sentences(10)]
    for length in range(4):
        for prefix in ("xxx" + "".join(letters) for letters in product("ab", repeat=length)):
            error = error_of(parser, f"{prefix}?")
            read = prefix[: error.offset]
            assert error.expected == {repr(s[len(read)]) for s in sentences if s.startswith(read)}, prefix


@pytest.mark.parametrize(("more", "expected"), [(1, "'b'"), (199, "'b'"), (200, "'.'")])
@pytest.mark.parametrize("controller", ['S -> A B^C(1) "."', 'S -> A^C(2) B "."'])
def test_a_long_part_is_held_to_a_count_on_either_side(controller, more, expected):
    parser = SystemParser(ControlledSystem(controller, ['A -> "a" | A "a"', 'B -> "b" | "b" B']))
    assert error_of(parser, "a" * 200 + "b" * more + "?").expected == {expected}
