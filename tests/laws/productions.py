"""The parsers of productions as forms, with their operands as terminals or as skipped text."""

from combinators import Parser
from grammars.cfg import CFG
from grammars.dynamic import DynamicParser
from grammars.kind import KindParser
from grammars.systems import ControlledSystem, SystemParser

# A literal comes first, since analysis cannot see a machine reach itself without consuming.
RULES = 'S -> "a" item {effect} More\nMore -> "," S | ε'


def declare(live, *_):
    live.change(add='More -> "("')


def options(kit, operand):
    skip = kit.random.choice([None, kit.literal(" "), kit.literal("#") >> operand()])
    return {"terminals": {"item": operand()}, "skip": None if skip is None else Parser(skip)}


def grammar(kit, operand, effect=""):
    return CFG.from_text(RULES.format(effect=effect), **options(kit, operand), actions={"declare": declare})


def system(kit, operand):
    controller = 'S -> "a" Items^t More^C(1)\nMore -> "," Items^C(0) More^C(0) | ε'
    return SystemParser(ControlledSystem.from_text(controller, ["Items -> item"], **options(kit, operand)))


PRODUCTIONS = {
    "LL(1): text": lambda k, p: grammar(k, p).ll1_parser(),
    "kind, with an effect: text": lambda k, p: KindParser(grammar(k, p, "{declare}")),
    "dynamic: text": lambda k, p: DynamicParser(grammar(k, p, k.random.choice(["", "{declare}"]))),
    "system: text": system,
}
