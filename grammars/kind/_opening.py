"""How a forest's sentences begin. It is read from the trees, so it takes no time for the rest of them."""

from grammars.cfg import CFG, Effect, Production, Terminal
from grammars.cfg._opening import MOST_LITERALS
from grammars.cfg._symbols import Symbol
from grammars.kind._forest import Forest


def sketch(forest: Forest) -> CFG:
    """A small grammar with the same named terminals and skipped text, and all the same beginnings."""
    items, start = forest.opening, forest.origin.start
    texts = [item.name for item in items if type(item) is Terminal and item.parser is None]
    if len(texts) > MOST_LITERALS:
        texts = sorted({text[0] for text in texts})
    bodies: list[list[Symbol]] = [[Terminal(text)] for text in texts]
    bodies += [[terminal] for terminal in forest.named if terminal in items]
    if forest.has_effects:
        bodies += [[item, Terminal("?")] for item in items if isinstance(item, Effect)][:1]
    if forest.is_nullable(start):
        bodies.append([])
    productions = [Production("start", body) for body in bodies] + [Production("rest", forest.named)]
    return CFG(productions, start="start", skip=forest.scanner.skip)
