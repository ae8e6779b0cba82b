"""The limit on depth is the same however the input is run, and reaching it takes little work.

docs/architecture.md explains the dives, by which the deep pass reaches the limit with few frames.
"""

import pytest

from combinators import literal, regex, rule
from combinators._engine.engine import Engine
from combinators._engine.settings import DEFAULTS, Settings
from contexts import Context, NestingError
from grammars.languages import c, json, python, xml


def refusal(node, text, max_depth, settings=DEFAULTS):
    """Returns the offset of the NestingError, and how many steps the interpreter took."""
    run = Engine(node, Context(text, max_depth=max_depth), settings)
    with pytest.raises(NestingError) as caught:
        run.attempt(whole=True, explain=True)
    return caught.value.offset, run.steps


total = rule(lambda: (total << "+" & atom) | atom)
atom = rule(lambda: "(" >> total << ")" | "[" >> total.separated_by(",") << "]" | regex("[0-9]").map(int))
bound = rule(lambda: literal("(").bind(lambda _: bound << ")") | "1")


@pytest.mark.parametrize("max_depth", [3, 700, 2_500])
@pytest.mark.parametrize(
    ("parser", "opener"), [(total, "("), (total, "1+("), (total, "[((1)),"), (bound, "(")], ids=range(4)
)
def test_every_engine_refuses_at_one_place(parser, opener, max_depth):
    text = opener * 3_000
    places = {refusal(parser._node, text, max_depth, Settings(compiled))[0] for compiled in (True, False)}
    assert len(places) == 1


def test_a_dive_gets_past_deep_side_branches():
    _, steps = refusal(total._node, ("[" + "(" * 100 + "1" + ")" * 100 + ",") * 3_000, 2_500)
    assert steps < 100


def test_input_at_the_limit_parses_after_a_dive_has_come_back():
    deep = "(" * 2_400 + "1" + ")" * 2_400
    assert total.parse(f"[{deep},{deep}]", max_depth=2_401) == [1, 1]
    _, steps = refusal(total._node, f"[{deep}," + "(" * 30_000, 25_000)
    assert steps < 15_000


@pytest.mark.parametrize(
    ("language", "start", "opener"),
    [(json, "", "["), (xml, "", "<a>"), (python, "", "(a,"), (c, "int x = ", "(int){")],
    ids=["json", "xml", "python", "c"],
)
def test_a_refusal_keeps_no_frame_for_each_level(language, start, opener):
    _, steps = refusal(language.grammar._node, start + opener * 6_000, 5_000)
    assert steps < 100
