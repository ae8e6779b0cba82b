"""Changes made by a parser that runs inside one of its own terminals."""

import random
from itertools import product

import pytest

from combinators import Layout, literal, primitive, regex, rule
from contexts import Context, ParseError
from grammars.cfg import CFG, GrammarError, Production, Terminal
from grammars.kind import KindParser, LiveGrammar, Safety
from grammars.kind._history import Expiry
from grammars.kind._nesting import Condenser, Enclosing
from grammars.kind._nodes import Place

NAME, BLANKS = regex("[a-z]+"), regex(" +")


def use(name):
    return Production("Use", [Terminal(name)])


def declaring(until):
    return lambda live, *values: live.change(add=use(values[-1]), until=until)


def nested(rules, inner, k=1, safety=Safety.NEXT_CHANGE, skip=BLANKS, **actions):
    """`inner` maps the name of each terminal that runs the parser to a function of that parser."""
    terminals = {name: rule(lambda make=make: make(parser), name=name) for name, make in inner.items()}
    cfg = CFG.from_text(rules, terminals={"name": NAME, **terminals}, skip=skip, actions=actions)
    parser = KindParser(cfg, k=k, safety=safety)
    return parser


def test_a_change_lasts_until_an_indented_block_ends():
    layout = Layout()
    rules = 'S -> "let" name {local} | "use" Use | Do\nDo -> "do" ":" block'
    program = layout.lines(nested(rules, {"block": layout.block}, skip=layout.space, local=declaring("Do")))
    assert program.accepts("do:\n  let a\n  do:\n    let b\n    use a\n    use b\n  use a\n")
    assert not program.accepts("do:\n  let a\n  do:\n    let b\n  use b\n")
    assert not program.accepts("do:\n  let a\nuse a\n")
    with pytest.raises(GrammarError, match="not inside one"):
        program.parse("do:\n  let a\nlet b\n")


STATEMENTS = """
L -> ε | L S
S -> Block | Function | "use" Use | "let" name {block} | "var" name {function} | "global" name {lasting}
   | "drop" name {drop} | "mask" name {mask} | "open" {open} | "close" {close} | "add" name {add} | "?" {show}
Function -> "fn" Block "." {show}
"""


def attempt(effect):
    def attempted(live, *values):
        try:
            effect(live, *values)
        except GrammarError:
            live.note("seen", (*live.notes.get("seen", ()), "refused"))

    return attempted


def show(live, *_):
    names = [production.symbols[0].name for production in live.productions("Use")]
    live.note("seen", (*live.notes.get("seen", ()), " ".join(sorted(names))))


ACTIONS = {
    "block": attempt(declaring("Block")),
    "function": attempt(declaring("Function")),
    "lasting": declaring(None),
    "drop": attempt(lambda live, _, name: live.change(remove=use(name))),
    "mask": attempt(lambda live, _, name: live.change(remove=use(name), until="Block")),
    "add": lambda live, _, name: live.add(use(name)),
    "open": LiveGrammar.open_scope,
    "close": attempt(LiveGrammar.close_scope),
    "show": show,
}


def program(chance, depth):
    def statement():
        if depth and chance.random() < 0.35:
            return chance.choice(["{ %s }", "fn { %s } ."]) % program(chance, depth - 1)
        verb = chance.choice(["let", "let", "var", "var", "global", "drop", "mask", "add", "open", "close"])
        return f"{verb} ?" if verb in ("open", "close") else f"{verb} {chance.choice('abc')} ?"

    return " ".join(statement() for _ in range(chance.randint(1, 4)))


def seen(parser, text):
    context = Context(text)
    parser.parse_on(context)
    return context.position, context[parser._slots.grammars].notes["seen"], context[parser._slots.enclosing]


@pytest.mark.parametrize(
    ("block", "k"), [("Block -> body", 1), ('Block -> Bare | body "!"\nBare -> body', 2)], ids=["k=1", "k=2"]
)
def test_a_block_means_the_same_as_a_terminal_and_as_productions(block, k):
    flat = nested(STATEMENTS + 'Block -> "{" L "}"', {}, **ACTIONS)
    deep = nested(STATEMENTS + block, {"body": lambda parser: "{" >> parser << "}"}, k, **ACTIONS)
    for seed in range(6):
        text = program(random.Random(seed), 3)
        assert seen(deep, text) == seen(flat, text), text


def test_backtracking_and_memo_entries_keep_each_change_with_its_production():
    rules = """
        S -> A "use" Use | "let" name {d} | B
        A -> "a" body
        B -> "b" body "use" Use
    """

    def body(parser):
        kept = parser.memoize()
        return "(" >> (kept << "!" | kept) << ")"

    parser = nested(rules, {"body": body}, d=declaring("B"))
    assert parser.accepts("b (let x) use x") and parser.accepts("b (a (let x) use x) use x")
    assert not (parser << ";" & parser).accepts("b (let x) use x;b (let y) use x")
    # The parser runs at the same place again, but this time there is no B around it.
    again = "b (" >> parser << ") use x"
    with pytest.raises(GrammarError, match="not inside one"):
        (parser << "?" | again).parse("b (let x) use x")


def test_nothing_is_left_behind():
    rules = 'S -> "let" name {d} | Do\nDo -> "do" body'
    parser = nested(rules, {"body": lambda parser: "(" >> parser << ")"}, d=declaring("Do"))
    context, fresh = Context("do (do (let x))"), Context("")
    parser.parse_on(context)
    fresh.position = len(context.input)
    assert context.remember() == fresh.remember()


@pytest.mark.parametrize("depth", [1, 3])
@pytest.mark.parametrize(
    ("change", "outcomes"),
    [
        ({"remove": 'Top -> "top" Do End'}, "made, found late, refused, refused"),
        ({"remove": 'End -> "end"'}, "rejected, rejected, refused, refused"),
        ({"remove": 'End -> "end"', "until": "Do"}, "made, made, made, made"),
        ({"remove": 'End -> "end"', "until": "Top"}, "rejected, rejected, refused, refused"),
        ({"remove": 'S -> "other"'}, "made, made, made, made"),
    ],
)
def test_safety_covers_the_productions_of_outer_runs(change, outcomes, depth):
    def outcome(safety):
        def cut(live, _):
            try:
                live.change(**change)
            except GrammarError:
                verdicts.append("refused")

        rules = 'S -> Top | Do | "cut" {cut} | "other"\nTop -> "top" Do End\nDo -> body\nEnd -> "end"'
        parser, verdicts = (
            nested(rules, {"body": lambda p: "(" >> p << ")"}, safety=safety, cut=cut),
            ["made"],
        )
        try:
            parser.parse(f"top {'(' * depth}cut{')' * depth} end")
        except GrammarError:
            return "found late"
        except ParseError:
            return "rejected"
        return verdicts[-1]

    assert ", ".join(map(outcome, Safety)) == outcomes


def test_a_deep_stack_is_known_to_its_bottom():
    rules = """
        Top -> "[" List "]" | "let" name {d}
        List -> ε | Item List
        Item -> body | Use
    """
    parser = nested(rules, {"body": lambda parser: "(" >> parser << ")"}, d=declaring("List"))
    assert parser.accepts(f"[{'([]) ' * 40}(let x) {'([x]) ' * 40}x]")
    assert not parser.accepts(f"[([{'([]) ' * 20}(let x) x]) x]")


def test_a_comment_may_run_the_parser_and_change_its_grammar():
    rules = 'L -> ε | L S\nS -> Block | Use | "let" name {d}\nBlock -> "{" L "}"'
    comment = literal("<").bind(lambda _: parser << ">")
    parser = nested(rules, {}, skip=BLANKS | comment, d=declaring("Block"))
    assert parser.accepts("{ <let x> x { <let y <y>> y } x }")
    assert not parser.accepts("{ { <let y> } y }")
    assert parser.accepts("{ { } <let y> y }") and parser.accepts("{ <<let y>> y }")


def test_a_preview_may_run_the_parser():
    rules = 'Block -> "{" {look} Item "}" | "let" name {d}\nItem -> "let" name'
    parser = nested(rules, {}, d=declaring("Block"), look=lambda live, _: live.emit(live.preview(parser)))
    assert parser.recorded().parse("{ let x }").events == (("let", "x"),)


@pytest.mark.parametrize(
    ("rules", "k", "opener", "closer"),
    [
        ('Do -> "do" name {d} plain', 1, "do %s (", ")"),
        ('Do -> "do" name {lasting} Body\nBody -> loud | plain', 1, "do %s (", ")"),
        ('Do -> "do" name {d} Body\nBody -> A "!" | B "?"\nA -> plain\nB -> plain', 2, "do %s (", ")?"),
        ('Do -> "do" name {d} Body\nBody -> "," plain "!" | C plain "?"\nC -> ","', 3, "do %s ,(", ")?"),
    ],
)
def test_nesting_is_not_exponential(rules, k, opener, closer):
    calls = []

    @primitive(reads=[], writes=[])
    def counted(context):
        calls.append(context.position)

    inner = {
        "plain": lambda parser: literal("(") >> counted >> parser << ")",
        "loud": lambda parser: literal("(") >> counted >> parser << ")!",
    }
    parser = nested(f'S -> Do | "."\n{rules}', inner, k, d=declaring("Do"), lasting=declaring(None))
    names = "abcdefghij"
    assert parser.accepts("".join(opener % name for name in names) + "." + closer * len(names))
    assert len(calls) <= 3 * len(names) ** 2


def test_the_ways_to_reach_a_terminal_make_few_memo_keys():
    """Each of 9 levels has a temporal change, and stands at one of two places."""
    places, keys = [Place("Do", False, None, label, 0) for label in "ab"], set()
    expiries = [Expiry(depth, GrammarError("any")) for depth in range(9)]
    for top, *below in product(places, repeat=9):
        stack = None
        for place in below:
            stack = place, stack, 0
        keys.add(Enclosing.of(Condenser([]).opened(top, stack, 8), expiries, is_complete=True))
    assert len(keys) <= 3 * 9**2
