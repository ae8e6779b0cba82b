"""Random grammars over every form, built from a seeded generator so that a failure is one number."""

import random

from combinators import choice, position, rule, seq
from contexts import ParseError
from tests.core.engines import is_quick
from tests.laws.forms import FORMS, Kit, forms_for, show
from tests.laws.sampling import Sampler, as_input, mutated

FEATURES = tuple(name for name in FORMS if name not in ("leaves", "structure", "values"))
_LONGEST = 20


class RandomGrammar:
    """`wrap` is applied to every operand. One seed makes the same grammar whatever `wrap` is."""

    def __init__(self, seed, kind="text", features=FEATURES, wrap=lambda parser: parser):
        self.random, self.kind, self.wrap = random.Random(seed), kind, wrap
        self.kit = Kit(self.random, kind)
        chosen = [name for name in features if self.random.random() < 0.3 and forms_for(kind, name)]
        self.features = ["structure"] * 5 + ["values", "leaves", *chosen] * 2
        self.shared = []
        bodies = []
        self.rules = [
            rule(lambda at=at: bodies[at], name=f"r{at}") for at in range(self.random.randint(1, 3))
        ]
        bodies += [self.body(own) for own in self.rules]
        self.root = self.rules[0]

    def inputs(self, count):
        """Each is the one that parses furthest of four samples. Every second one is mutated."""
        for index in range(count):
            texts = [Sampler(self.random, self.kind, hidden=self.shared).sample(self.root) for _ in range(4)]
            text = max((text[:_LONGEST] for text in texts), key=self.matched_length)
            yield as_input(mutated(text, self.random) if index % 2 else text, self.kind)

    def quick_inputs(self, count):
        return [input for input in self.inputs(count) if is_quick(self.root, input)]

    def matched_length(self, text):
        try:
            return self.root.parse_prefix(as_input(text, self.kind), max_depth=30).stop
        except (ParseError, KeyError, TypeError):
            return 0

    def body(self, own):
        options = [self.parser(3) for _ in range(self.random.randint(1, 3))]
        while self.random.random() < 0.3:
            tail = seq(*[position] * self.random.randint(0, 1), self.wrap(own), self.parser(1))
            action = self.random.choice(
                [tail.flatten(), tail.token(), tail.starmap(show), tail.label("tail")]
            )
            options.insert(0, self.wrap(action.map(show)))
        return self.wrap(choice(*options).label("rule") if self.random.random() < 0.1 else choice(*options))

    def parser(self, depth):
        if depth <= 0:
            return self.wrap(self.leaf())
        if self.shared and self.random.random() < 0.15:
            return self.random.choice(self.shared)
        form = self.random.choice(list(forms_for(self.kind, self.random.choice(self.features)).values()))
        parser = self.wrap(form(self.kit, lambda: self.parser(depth - self.random.randint(1, 2))))
        self.shared.append(parser)
        return parser

    def leaf(self):
        if self.random.random() < 0.12:
            return self.random.choice(self.rules)
        forms = forms_for(self.kind, "leaves")
        return self.random.choice([*forms.values(), *[forms["literal"]] * 8])(self.kit, None)
