"""Every combinator, as a function of its operands. The laws are checked on each, and on random mixes.

A form takes a Kit and a function that returns the next operand. A new combinator needs one line here.
"""

from functools import cached_property

from combinators import (
    Extensible,
    Fixities,
    HereDocuments,
    Layout,
    Lexicon,
    Parser,
    Symbols,
    Tags,
    any_char,
    any_token,
    balanced,
    between,
    char,
    choice,
    comment,
    digit,
    end,
    fail,
    get_slot,
    islands,
    keyword,
    letter,
    lexeme,
    literal,
    longest,
    operators,
    outlined,
    permutation,
    pop,
    position,
    primitive,
    push,
    quoted,
    regex,
    rule,
    satisfy,
    scoped,
    sea,
    seq,
    set_slot,
    succeed,
    tail_call,
    take,
    top,
    unpack,
    update_slot,
    water,
    whitespace,
    with_slot,
    within,
)
from contexts import Failure, ParseError, Slot, Stack
from tests.laws.productions import PRODUCTIONS

PATTERNS = ["a+", "a*", "[ab]", r"\s*", "a|ab", "(a)(b)?", r"(a|b)\1", "(?i)A", "(?P<n>b)", "[^a]", r"\b"]
PATTERNS += ["a*?b", "[ ,]*", "(?<=a)b?", "$", " +"]
LENGTH = "[0-9]+:"  # Of a region.


class Kit:
    """What the forms of one grammar share. Most forms need little of it, so each part is built on demand."""

    def __init__(self, random, kind="text"):
        self.random, self.kind = random, kind
        # These are drawn at once, so that the order in which parts are built changes nothing.
        self._tags_ignore_case, self._comment = random.random() < 0.3, random.randrange(5)
        self._continuation, self._tabs = random.choice([None, "\\"]), random.random() < 0.7
        self._lexicon_comment = random.randrange(3)
        self._reserved = random.choice([[], ["ab"]]) if kind == "text" else []
        self._ignore_case, self._fold = random.random() < 0.3, random.random() < 0.3

    stack = cached_property(lambda _: Slot("stack", Stack()))
    cell = cached_property(lambda _: Slot("cell", ""))
    notes = cached_property(lambda _: Slot("notes", Stack()))
    tags = cached_property(lambda self: Tags(ignore_case=self._tags_ignore_case))
    symbols = cached_property(lambda _: Symbols(["a"]))
    layout_lexicon = cached_property(lambda self: Lexicon(layout=self.layout, fold=self._fold))
    soup = cached_property(lambda _: Tags(closed_by={"a": ["a", "b"], "b": [], "§": ["a"]}, end_tag="/{}"))
    documents = cached_property(lambda _: HereDocuments())
    extensible = cached_property(lambda self: Extensible([self.spelt("b")]))

    @cached_property
    def layout(self):
        comments = [None, "#", regex(r",[^\n]*"), comment("/*", "*/"), push(self.notes, comment("#"))]
        return Layout(comment=comments[self._comment], continuation=self._continuation, tabs=self._tabs)

    @cached_property
    def lexicon(self):
        comments = [None, self.spelt("#"), comment(self.spelt("/*"), self.spelt("*/"))]
        return Lexicon(
            comment=comments[self._lexicon_comment], reserved=self._reserved, ignore_case=self._ignore_case
        )

    @cached_property
    def fixities(self):
        return Fixities(
            [("left", 1, self.spelt(",")), ("prefix", 1, self.spelt("(")), ("postfix", 1, self.spelt("é"))]
        )

    def spelt(self, text):
        return text.encode("latin-1") if self.kind == "bytes" else text

    def literal(self, text):
        return literal(self.spelt(text))

    def word(self):
        return self.spelt(self.random.choice(["a", "a", "b", "b", "ab", ",", "(", " ", "é", ""]))

    def bounds(self):
        low = self.random.randint(0, 2)
        return {"minimum": low, "maximum": self.random.choice([None, None, low, low + 1])}

    def maybe(self, operand):
        return operand() if self.random.random() < 0.5 else None


def show(*parts):
    return f"<{'|'.join(map(str, parts))}>"[:60]


def show_span(*parts, span):
    return show(span.start, span.stop, *parts)


def is_even(value):
    return len(repr(value)) % 2 == 0


def name(parser):
    return parser.flatten().map(str)


def raising(error):
    def action(value):
        if is_even(value):
            raise error("refused")
        return value

    return action


def calling(kit, operand, **slots):
    # The guard keeps a rule from reaching itself without consuming, where analysis cannot see it.
    guard = kit.literal("a")

    def call(context):
        if isinstance(guard.parse_on(context), Failure):
            return context.fail("an a")
        return operand.parse_on(context)

    return primitive(call, **slots)


def running(kit, operand, known):
    """A primitive that declares how it begins, and what it runs if that is `known`."""
    return calling(kit, operand, runs=[operand] if known else [], first=kit.literal("a"))


def right_list(kit, item, base, action=show):
    rest = rule(lambda: seq(kit.literal(","), tail_call(items)).starmap(action) | base)
    items = rule(lambda: seq(item, tail_call(rest)))
    return kit.random.choice([items, rest])


def lengthening(cell):
    def lengthen(context):
        context[cell] = context[cell][:3] + "x"

    return primitive(lengthen, reads=[cell], writes=[cell])


def overwriting(cell):
    def overwrite(context):
        if context.position % 2:
            context[cell] = "odd"

    return primitive(overwrite, writes=[cell])


def choosing(kit, first, one, other):
    return (kit.literal("a") >> first).bind(lambda value: one if is_even(value) else other.optional())


def building(kit, tail, base):
    return kit.literal("a").bind(lambda _: (own := rule(lambda: seq(own, tail).map(show) | base.memoize())))


def left_recursive(base, tail, wrap):
    own = rule(lambda: wrap(seq(own, tail).starmap(show) | base))
    return own


def mutually_recursive(kit, base, one, other):
    """One cycle, entered at either of two rules."""
    side = rule(lambda: seq(main, one).map(show))
    main = rule(lambda: (seq(main, other) | side | base) << kit.literal(" ").star())
    return kit.random.choice([main | side, side | main, side & main])


def counted(item, separator, cycle):
    @rule
    def items(count):
        return seq(item, (separator >> items((count + 1) % cycle)).optional(count))

    return items


def commented(comment, item, continuation=None):
    layout = Layout(comment=comment, continuation=continuation)
    return layout.lines(item << layout.space & layout.block(item << layout.folded_space).optional())


def document(kit, body=None, documents=None):
    """Its terminator is the length of its body, so that here-documents can nest."""
    indented = kit.random.choice([None, None, "keep", "tabs", "margin"])
    body = None if body is None else body << "\n"
    return (documents or kit.documents).open(regex(LENGTH), indented=indented, body=body)


def continued(kit):
    documents = HereDocuments(rest_of_line=regex(r"(?:\\\n|[^\n])*"))
    return document(kit, None, documents) << "\\\na" << documents.skip


def extended(kit, added, *initial):
    own = Extensible(initial)
    return own.add(kit.literal(","), lambda _: added) >> own


def changes(kit):
    word, kind = kit.word(), kit.random.choice(["left", "right", "none", "prefix", "postfix"])
    return [
        lambda parser: kit.extensible.add(parser, lambda _: word, key=is_even),
        lambda parser: kit.fixities.declare(parser.result((kind, 1, word))),
        *(change for own in (kit.extensible, kit.fixities) for change in (own.remove, own.scope)),
    ]


def with_fixities(kit, atom):
    span = kit.random.random() < 0.5
    function = show_span if span else show
    affixes = {position: function for position in ("prefix", "postfix") if kit.random.random() < 0.6}
    return operators(atom, span=span).declared(kit.fixities, function, **affixes)


def max_repr(*values):
    return max(values, key=repr)


def gap(kit, *rare):
    return choice(regex(kit.spelt(" ")), *rare).star()


# By feature. One whose name ends in "text" or "bytes" reads only that; "strings" is both.
FORMS = {
    "leaves": {
        "literal": lambda k, p: literal(k.word()),
        "keyword": lambda k, p: keyword(k.word() or k.spelt("b")),
        "constants": lambda k, p: k.random.choice([end, position, succeed(7), fail("luck")]),
        "satisfy": lambda k, p: satisfy(is_even, "even"),
        "any_token: tokens": lambda k, p: any_token,
        "regex: strings": lambda k, p: regex(k.spelt(k.random.choice(PATTERNS))),
        "regex groups: strings": lambda k, p: regex(
            k.spelt(k.random.choice(["(a)(b)?", "(?P<n>a+)|(b)"])), group=k.random.choice([1, (2, 0)])
        ),
        "any case: strings": lambda k, p: literal(k.spelt("Ab"), ignore_case=True),
        "take: bytes": lambda k, p: k.random.choice([take(k.random.randint(0, 2)), unpack("B")]),
        "char: text": lambda k, p: char(k.random.choice(["a-b", "^a", " \n", "éb"])),
        "classes: text": lambda k, p: k.random.choice([any_char, digit, letter, whitespace]),
        "all but: text": lambda k, p: literal("b").not_() >> any_char,
    },
    "structure": {
        "&": lambda k, p: p() & p(),
        "|": lambda k, p: p() | p(),
        ">>": lambda k, p: p() >> p() << p(),
        "<<": lambda k, p: p() << p(),
        "seq": lambda k, p: seq(p(), p(), p()),
        "choice": lambda k, p: choice(p(), p(), p()),
        "longest": lambda k, p: longest(p(), p(), p()),
        "longest literal": lambda k, p: longest(*(literal(k.word()).result(index) for index in range(3))),
        "star": lambda k, p: p().star(),
        "plus": lambda k, p: p().plus(),
        "times": lambda k, p: p().times(k.random.randint(0, 2)),
        "optional": lambda k, p: p().optional(),
        "repeat": lambda k, p: p().repeat(**k.bounds()),
        "separated_by": lambda k, p: p().separated_by(p(), **k.bounds(), trailing=k.random.random() < 0.3),
        "repeat_lazy": lambda k, p: p().repeat_lazy(limit := p(), **k.bounds()) << limit,
        "repeat_greedy": lambda k, p: p().repeat_greedy(limit := p(), **k.bounds()) << limit,
        "and_": lambda k, p: p().and_(),
        "and_ then": lambda k, p: (ahead := p()).and_() & ahead,
        "not_": lambda k, p: p().not_(),
        "permutation": lambda k, p: permutation(p(), p().optional("absent"), separator=k.maybe(p)),
        "gap: strings": lambda k, p: p() << gap(k, k.literal("#") >> p()) & p(),
    },
    "values": {
        "map": lambda k, p: p().map(show),
        "starmap": lambda k, p: (p() & p()).starmap(show),
        "map with span": lambda k, p: p().map(show_span, span=True),
        "starmap with span": lambda k, p: (p() & p()).starmap(show_span, span=True),
        "a token's span": lambda k, p: p().token().map(lambda token: show_span(token, span=token.span)),
        "flatten": lambda k, p: p().flatten(),
        "token": lambda k, p: p().token(),
        "result": lambda k, p: p().result([]),
        "where": lambda k, p: p().where(k.random.choice([is_even, repr])),
        "label": lambda k, p: p().label(k.random.choice(["name", None])),
        "memoize": lambda k, p: p().memoize(),
        "trim: strings": lambda k, p: p().trim(),
        "between": lambda k, p: between(p(), p(), p()),
        "trim by": lambda k, p: p().trim(p()),
    },
    "operators": {
        "left": lambda k, p: operators(p()).left(p(), show),
        "right": lambda k, p: operators(p()).right(p(), show),
        "non_associative": lambda k, p: operators(p()).non_associative(p(), show),
        "prefix and postfix": lambda k, p: operators(p()).prefix(p(), show).postfix(p(), show),
        "ternary": lambda k, p: operators(p()).ternary(p(), k.spelt(","), show),
        "loose prefix": lambda k, p: operators(p()).left(p(), show).prefix(k.spelt("b"), show),
        "prefix anywhere": lambda k, p: operators(p()).right(p(), show).prefix(p(), show, anywhere=True),
        "spans to the left": lambda k, p: (
            operators(p(), span=True).postfix(p(), show_span).left(p(), show_span)
        ),
        "spans to the right": lambda k, p: (
            operators(p(), span=True).prefix(p(), show_span).right(p(), show_span)
        ),
        "spans of a pair": lambda k, p: operators(p(), span=True).non_associative(p(), show_span),
        "nullable operands": lambda k, p: operators(p().optional()).postfix(p(), show),
        "rule with arguments": lambda k, p: counted(p(), k.literal(","), 2)(0),
        "mutual recursion": lambda k, p: mutually_recursive(k, p(), p(), p()),
        "tail_call": lambda k, p: right_list(k, p(), k.random.choice([succeed(0), k.literal("("), p()])),
        "left recursion": lambda k, p: left_recursive(
            p(), p(), k.random.choice([Parser.memoize, Parser.flatten, lambda both: both.label("sum")])
        ),
    },
    "state": {
        "push": lambda k, p: push(k.stack, name(p())),
        "push and pop": lambda k, p: push(k.stack, name(p())) & p() & pop(k.stack),
        "pop in options": lambda k, p: push(k.stack, name(p())) & (p() & pop(k.stack) | pop(k.stack)),
        "reading": lambda k, p: k.random.choice([pop, top, get_slot])(k.stack) & get_slot(k.cell),
        "set_slot": lambda k, p: set_slot(k.cell, name(p())),
        "set a stack": lambda k, p: set_slot(k.stack, succeed(Stack("z"))),
        "update_slot": lambda k, p: update_slot(k.cell, is_even) & update_slot(k.cell, max_repr, name(p())),
        "with_slot": lambda k, p: with_slot(
            k.cell, k.random.choice(["w", name(p())]), p() & get_slot(k.cell)
        ),
        "scoped": lambda k, p: scoped(k.random.choice([k.cell, k.stack]), p()),
        "tags": lambda k, p: k.tags.open(tag := name(p())) & p() & k.tags.close(tag),
        "empty tags": lambda k, p: (
            k.tags.open(tag := name(p())) & (p() >> k.tags.close(tag).commit() | k.tags.close())
        ),
        "one tag": lambda k, p: k.random.choice([k.tags.open, k.tags.close])(name(p())),
        "is_open": lambda k, p: (
            k.tags.open(tag := name(p())) & p() & k.tags.is_open(tag, innermost=k.random.random() < 0.3)
        ),
        "one question": lambda k, p: (
            k.random.choice([k.tags, k.soup]).is_open(asked := name(p()), innermost=k.random.random() < 0.3)
            | asked
        ),
        "implied ends": lambda k, p: (
            k.soup.open(tag := name(p())) & p() & (k.soup.close(tag) | k.soup.close_implied())
        ),
        "declare": lambda k, p: k.random.choice([k.symbols.declare, k.symbols.hide])(name(p())),
        "declare_all": lambda k, p: k.symbols.declare_all(name(p()), lambda each: [(each, 1), ("b", 2)]),
        "hide_all": lambda k, p: k.symbols.hide_all(name(p()), list),
        "declared": lambda k, p: k.random.choice(
            [k.symbols.declared, k.symbols.undeclared, k.symbols.lookup]
        )(name(p())),
        "scope": lambda k, p: k.symbols.scope(p()),
    },
    "extensible": {
        "added": lambda k, p: extended(k, p(), p()),
        "changed alternatives": lambda k, p: k.random.choice(changes(k))(p()),
        "shared alternatives": lambda k, p: k.extensible,
        "declared operators": lambda k, p: with_fixities(k, p()),
    },
    "layout": {
        "block: text": lambda k, p: p() & k.layout.block(p()),
        "lines: text": lambda k, p: k.layout.lines(p()),
        "block or value: text": lambda k, p: regex("a+:") & (k.layout.block(p()) | k.layout.space >> p()),
        "anchored_block: text": lambda k, p: k.layout.anchored_block(p()),
        "suspended: text": lambda k, p: k.layout.suspended(k.layout.space >> p()),
        "steps: text": lambda k, p: k.random.choice(
            [k.layout.indent, k.layout.anchor, k.layout.align, k.layout.dedent, k.layout.verbatim_block]
        ),
        "flush blocks: text": lambda k, p: (
            p() & k.random.choice([k.layout.block, k.layout.anchored_block])(p(), flush=True)
        ),
        "next_line: text": lambda k, p: p() << k.layout.next_line(**k.bounds()) & p(),
        "margin: text": lambda k, p: (
            "\n" >> k.layout.margin(k.random.randint(0, 1), lazy=k.random.random() < 0.3)
        ),
        "with_level: text": lambda k, p: k.layout.with_level(
            k.random.choice([1, 300, k.layout.level, regex(" *").map(len)]), p() & k.layout.level
        ),
        "prefixed: text": lambda k, p: k.layout.prefixed(k.random.choice([":", ": ", regex("[:1]")]), p()),
        "prefixed_block: text": lambda k, p: k.layout.prefixed_block(k.random.choice([":", ": "]), p()),
        "spaces: text": lambda k, p: p() << k.random.choice([k.layout.space, k.layout.folded_space]),
        "comments: text": lambda k, p: commented("#" >> p(), p(), k.random.choice([None, "\\"])),
    },
    "lexicon": {
        "apply: strings": lambda k, p: k.lexicon.apply(p()),
        "tokens: strings": lambda k, p: k.lexicon.apply(p() & k.literal(",") & p().optional()),
        "spaced span: strings": lambda k, p: k.lexicon.apply(
            seq(p(), k.literal(",")).map(show_span, span=True)
        ),
        "lexeme": lambda k, p: lexeme(p()),
        "name: text": lambda k, p: k.lexicon.apply(k.lexicon.name),
        "numbers: text": lambda k, p: k.random.choice(
            [k.lexicon.integer, k.lexicon.number, k.lexicon.signed_integer, k.lexicon.signed_number]
        ),
        "commented tokens: text": lambda k, p: Lexicon(comment="#" >> p()).apply(k.literal("(") & p()),
        "tokens in lines: text": lambda k, p: k.layout_lexicon.apply(k.layout.lines(p())),
        "tokens in a block: text": lambda k, p: k.layout_lexicon.apply(p() << ":" & k.layout.block(p())),
        "tokens in brackets: text": lambda k, p: k.layout_lexicon.apply(
            k.layout.suspended("(" >> p() << ")")
        ),
        "suspended tokens: text": lambda k, p: k.layout_lexicon.apply(k.layout.suspended("(" >> p().plus())),
        "tokens in water: strings": lambda k, p: k.lexicon.apply(islands(p())),
    },
    "seas": {
        "sea": lambda k, p: sea(p(), skip=k.maybe(p), keep_water=k.random.random() < 0.5),
        "water": lambda k, p: water(skip=k.maybe(p)),
        "water in a block: text": lambda k, p: k.layout.block(water()),
        "islands": lambda k, p: islands(p(), skip=k.maybe(p)),
        "a sea that bounds itself": lambda k, p: seq(k.spelt("("), sea(p())).plus(),
    },
    "skips": {
        "quoted: strings": lambda k, p: quoted(k.spelt("'"), escape=k.random.choice(["\\", "'", None])),
        "decoded: strings": lambda k, p: quoted(
            k.spelt("'"), escape=k.random.choice(["\\", "'", None]), decode=True
        ),
        "comment: strings": lambda k, p: comment(k.spelt("/*"), k.random.choice([k.spelt("*/"), None])),
        "balanced: strings": lambda k, p: balanced(k.spelt("["), k.spelt("]"), skip=k.maybe(p)),
    },
    "regions": {
        "within: strings": lambda k, p: within(regex(k.spelt(LENGTH)).map(lambda n: int(n[:-1])), p()),
        "fixed region": lambda k, p: within(k.random.randint(0, 2), p()),
    },
    "here-documents": {
        "here-document: text": lambda k, p: document(k, p()) & p() << k.documents.skip << "\n",
        "two on a line: text": lambda k, p: (
            seq(document(k), " ", document(k, p())) << k.documents.skip << "\n"
        ),
        "one opener: text": lambda k, p: k.random.choice([document(k), k.documents.skip]),
        "text of a body: text": lambda k, p: document(k, k.documents.text(p())) << k.documents.skip << "\n",
        "a continued line: text": lambda k, p: continued(k),
        "bodies in lines: text": lambda k, p: document(k, p()) & Layout(comment=k.documents.skip).block(p()),
        "bodies among tokens: text": lambda k, p: Lexicon(comment=k.documents.skip).apply(
            document(k, p()) << "," & p()
        ),
    },
    "recovery": {
        "recover": lambda k, p: p().recover(k.spelt(","), before=k.maybe(p), skip=k.maybe(p), default="lost"),
    },
    "commit": {
        "commit": lambda k, p: p().commit(),
        "commit after": lambda k, p: p() >> p().commit(),
    },
    "opaque": {
        "bind": lambda k, p: choosing(k, p(), p(), p()),
        "bind a rule": lambda k, p: building(k, p(), p()),
        "primitive": lambda k, p: calling(k, p()),
        "primitive that runs": lambda k, p: running(k, p(), k.random.random() < 0.5),
        "outlined": lambda k, p: outlined(inner := p(), "box", lambda: [inner]),
        "declared primitive": lambda k, p: k.random.choice([lengthening, overwriting])(k.cell),
    },
    "productions": PRODUCTIONS,
    "faults": {
        "refusing action": lambda k, p: p().map(raising(ParseError)),
        "failing action": lambda k, p: p().map(raising(KeyError)),
        "dropped fault": lambda k, p: (one := p()).map(raising(KeyError)).memoize() << k.spelt("!") | one,
        "refusing predicate": lambda k, p: p().where(raising(ParseError)),
        "failing update": lambda k, p: (
            update_slot(k.cell, lambda _, new: raising(KeyError)(new), name(p())) & get_slot(k.cell)
        ),
        "failing list": lambda k, p: right_list(k, p(), succeed(0), lambda *parts: raising(KeyError)(parts)),
        "mutable state": lambda k, p: push(k.stack, p().star()) & pop(k.stack),
    },
}


def forms_for(kind, feature):
    kinds = ["", kind, "strings" if kind != "tokens" else ""]
    return {name: form for name, form in FORMS[feature].items() if name.partition(": ")[2] in kinds}
