"""How the work of seas grows with the input, measured by how often a character is tested."""

import pytest

from combinators import Layout, Tags, end, islands, regex, rule, satisfy, sea, seq, water
from combinators._engine.engine import Engine
from combinators._engine.settings import Settings
from contexts import Context


class Probes:
    """Makes parsers of one character, which count their tries and which no search can jump to."""

    count = 0

    def __call__(self, character):
        def test(found):
            self.count += 1
            assert self.count < 300_000, "far too much work"
            return found == character

        return satisfy(test, character)


def work(grammar, text, compiled):
    probes = Probes()
    run = Engine(grammar(probes)._node, Context(text), settings=Settings(compiled))
    run.attempt(whole=True, explain=True)
    return probes.count


def nested_islands(c):
    block = rule(lambda: c("{") >> islands(block) << c("}"))
    return block


def nested_seas(c):
    block = rule(lambda: c("{") >> sea(block).star() << water() << c("}"))
    return block


def nested_alternatives(c):
    block = rule(lambda: c("{") >> islands(block) << c("]") | c("{") >> islands(block) << c("}"))
    return block


def nested_before_water(c):
    block = rule(lambda: c("{") >> water() >> block.optional() << water() << c("}"))
    return block


def nested_to_the_end(c):
    block = rule(lambda: c("{") >> islands(block) << (c("}") | end))
    return block


def elements(c):
    tags = Tags()
    name = regex("[a-z]")
    element = rule(lambda: c("<") >> tags.open(name) >> islands(element) << seq(c("/"), tags.close(name)))
    return element


def left_recursive(c):
    total = rule(lambda: seq(total, c("+"), sea(c("x"))) | sea(c("x")))
    return total


def blocks(c):
    layout = Layout()
    line = rule(lambda: c(":") >> layout.block(line) | islands(c("x")))
    return layout.lines(line)


def braces(n):
    return "{-" * n + "-}" * n


LINEAR = {
    "islands": (lambda c: islands(c("x")), lambda n: "--x" * n),
    "repeated sea": (lambda c: sea(c("x")).star(), lambda n: "--x" * n),
    "no island": (lambda c: sea(c("x")).plus(), lambda n: "-" * n),
    "seas in a row": (lambda c: seq(sea(c("x")), sea(c("y"))).star(), lambda n: "-x-y" * n),
    "islands as a boundary": (lambda c: seq(water(), islands(c("x")) << c(";")), lambda n: "-" * n),
    "statements": (lambda c: (islands(c("x")) << c(";")).star(), lambda n: "-x-;" * n),
    "nested islands": (nested_islands, braces),
    "nested seas": (nested_seas, braces),
    "nested before water": (nested_before_water, braces),
    "unclosed": (nested_to_the_end, lambda n: "{-" * n),
    "elements": (elements, lambda n: "<a-<b-" * n + "-/b-/a" * n),
    "left recursion": (left_recursive, lambda n: "-x-+" * n + "x"),
    "blocks": (blocks, lambda n: ":\n -x\n :\n  -x-\n" * n),
}

# A failed probe reads to the end of the input.
POLYNOMIAL = {
    "unclosed islands": (nested_islands, lambda n: "{-" * n),
    "unclosed seas": (nested_seas, lambda n: "{-" * n),
    "alternatives": (nested_alternatives, braces),
    "unclosed elements": (elements, lambda n: "<a-" * n),
    "a sea in its own boundary": (lambda c: (c("[") >> sea(c("x"))).star(), lambda n: "[" * n),
}


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("case", LINEAR)
def test_linear(case, compiled):
    grammar, text = LINEAR[case]
    assert 0 < work(grammar, text(60), compiled) <= 2.2 * work(grammar, text(30), compiled)


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("case", POLYNOMIAL)
def test_at_most_quadratic(case, compiled):
    grammar, text = POLYNOMIAL[case]
    assert 0 < work(grammar, text(40), compiled) <= 4.4 * work(grammar, text(20), compiled)


def test_ten_thousand_levels():
    block = rule(lambda: "{" >> islands(block).map(lambda inner: 1 + sum(inner)) << "}")
    assert block.parse(braces(10_000)) == 10_000
