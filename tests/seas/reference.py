"""Bounded seas straight from their definition: the boundary is an argument, and nothing is rewritten.

An expression is a tuple, such as ("seq", a, b), or a string for a literal. `build` makes its real parser.
"""

from combinators import Parser, choice, end, islands, rule, sea, seq, succeed, water

FAILED = None  # Any other result is a value and a position.


class Committed(Exception):
    pass


class Unspecified(Exception):
    """The result depends on the boundary of a boundary's boundary, which is not specified."""


class Reference:
    def __init__(self, rules, text):
        self.rules, self.text = rules, text
        self.probing = 0

    def parse(self):
        try:
            result = self.match(("rule", 0), 0, [], False)
        except Committed:
            return FAILED
        return result if result and result[1] == len(self.text) else FAILED

    def match(self, expression, at, boundary, edge):
        """`boundary` lists what may follow, as pairs of an expression and its own boundary.

        `edge` is true at the start of a test for a boundary, where a sea may not skip any water.
        """
        match expression:
            case str():
                return (expression, at + len(expression)) if self.text.startswith(expression, at) else FAILED
            case ("end",):
                return (None, at) if at == len(self.text) else FAILED
            case ("rule", number):
                return self.match(self.rules[number], at, boundary, edge)
            case ("memo" | "bound", inner):
                return self.match(inner, at, boundary, edge)
            case ("commit", inner):
                if result := self.match(inner, at, boundary, edge):
                    return result
                raise Committed
            case ("not", inner):
                return FAILED if self.attempt(inner, at, boundary, edge) else (None, at)
            case ("optional", inner):
                return self.match(inner, at, boundary, edge) or (None, at)
            case ("choice", first, second):
                return self.match(first, at, boundary, edge) or self.match(second, at, boundary, edge)
            case ("seq", *parts):
                return self.sequence(parts, at, boundary, edge)
            case ("star" | "plus" as kind, item):
                return self.repetition(item, kind == "plus", at, boundary, edge)
            case ("water", skip):
                stop = at if edge else self.skip_water(None, skip, at, boundary)[0]
                return self.text[at:stop], stop
            case ("sea", island, skip):
                return self.sea(island, skip, at, boundary, edge)
            case ("islands", island, skip):
                return self.islands(island, skip, at, boundary, edge)
        raise AssertionError(expression)

    def attempt(self, *call):
        try:
            return self.match(*call)
        except Committed:
            return FAILED

    def sequence(self, parts, at, boundary, edge):
        values = []
        for index, part in enumerate(parts):
            following = boundary
            for later in reversed(parts[index + 1 :]):
                following = [(later, following), *(following if self.passable(later) else [])]
            if not (result := self.match(part, at, following, edge)):
                return FAILED
            values.append(result[0])
            at, edge = result[1], edge and self.passable(part, seas=False)
        return tuple(values), at

    def repetition(self, item, minimum, at, boundary, edge):
        values, again = [], _with_itself(item, boundary)
        while (result := self.match(item, at, again, edge)) and (result[1] > at or len(values) < minimum):
            values.append(result[0])
            at = result[1]
        return (values, at) if len(values) >= minimum else FAILED

    def sea(self, island, skip, at, boundary, edge):
        if edge:
            start, found = at, self.attempt(island, at, boundary, True)
        else:
            start, found = self.skip_water(island, skip, at, boundary)
        if not found:
            return FAILED
        still_at_edge = edge and self.passable(island, seas=False)
        after, stop = self.match(("water", skip), found[1], boundary, still_at_edge)
        return (self.text[at:start], found[0], after), stop

    def islands(self, island, skip, at, boundary, edge):
        values, again = [], _with_itself(island, boundary)
        if edge:
            found = self.attempt(island, at, again, True)
            if not found or found[1] == at:
                return [], at
            values, at = [found[0]], found[1]
        while True:
            at, found = self.skip_water(island, skip, at, boundary, again)
            if not found:
                return values, at
            values.append(found[0])
            at = found[1]

    def skip_water(self, island, skip, at, boundary, again=None):
        """Where the water ends, and the island that is there, if any. With `again`, it must consume."""
        while True:
            found = island and self.attempt(island, at, again or boundary, False)
            if found and (again is None or found[1] > at):
                return at, found
            if at == len(self.text) or any(self.is_next(*follower, at) for follower in boundary):
                return at, FAILED
            skipped = skip and self.attempt(skip, at, [], False)
            at = max(skipped[1] if skipped else at, at + 1)

    def is_next(self, operand, boundary, at):
        if operand is Unspecified:
            raise Unspecified
        self.probing += 1
        found = self.attempt(operand, at, [(Unspecified, [])] if self.probing > 1 else boundary, True)
        self.probing -= 1
        return bool(found) and found[1] > at

    def passable(self, expression, seas=True, inside=()):
        """Whether it need not consume; with `seas`, a sea need not either."""
        match expression:
            case str() | ("end",):
                return False
            case ("rule", number):
                return number not in inside and self.passable(self.rules[number], seas, (*inside, number))
            case ("sea", island, _):
                return seas or self.passable(island, seas, inside)
            case ("bound", _):
                return True
            case ("memo" | "commit" | "plus" | "seq", *parts):
                return all(self.passable(part, seas, inside) for part in parts)
            case ("choice", *options):
                return any(self.passable(option, seas, inside) for option in options)
        return True


def _with_itself(item, boundary):
    again = list(boundary)
    again.insert(0, (item, again))
    return again


def build(rules):
    """The real parser of the first rule."""

    def parser(expression):
        match expression:
            case None:
                return None
            case str():
                return Parser(expression)
            case ("rule", number):
                return named[number]
        kind, *parts = expression
        return _BUILDERS[kind](*map(parser, parts))

    named = [rule(lambda body=body: parser(body), name=f"r{number}") for number, body in enumerate(rules)]
    return named[0]


_BUILDERS = {
    "end": lambda: end,
    "memo": Parser.memoize,
    "bound": lambda inner: succeed(None).bind(lambda _: inner),
    "commit": Parser.commit,
    "not": Parser.not_,
    "optional": Parser.optional,
    "choice": choice,
    "seq": seq,
    "star": Parser.star,
    "plus": Parser.plus,
    "water": lambda skip: water(skip=skip),
    "sea": lambda island, skip: sea(island, skip=skip, keep_water=True),
    "islands": lambda island, skip: islands(island, skip=skip),
}
