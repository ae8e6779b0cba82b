"""Deep input, large grammars, threads, interruption and pickling."""

import copy
import gc
import importlib
import pickle
import subprocess
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from functools import reduce

import cloudpickle
import pytest

from combinators import (
    ACCELERATED,
    Grammar,
    Layout,
    Tags,
    any_char,
    choice,
    digit,
    get_slot,
    keyword,
    literal,
    operators,
    primitive,
    regex,
    rule,
    seq,
    succeed,
)
from combinators._compiler import module
from combinators._interpreter import program
from contexts import NestingError, ParseError, Slot
from grammars.languages import json
from tests.core.engines import ENGINES, assert_engines_agree, observe
from tests.interrupts import is_interrupted

a = literal("a")


def increment(n):
    return n + 1


def direct():
    depth = rule(lambda: ("[" >> depth << "]").map(increment) | succeed(0))
    return depth


def left_recursive():
    depth = rule(lambda: depth << "!" | ("[" >> depth << "]").map(increment) | succeed(0))
    return depth


def through_bind():
    return literal("[").bind(lambda _: through_bind() << "]").map(increment) | succeed(0)


def memoised_with_state():
    tags = Tags()
    inner = rule(lambda: tags.open(literal("[").result("x")) >> depth << tags.close(literal("]").result("x")))
    depth = rule(lambda: inner << "!" | inner.map(increment) | succeed(0))
    return depth


NESTERS = [direct, left_recursive, through_bind, memoised_with_state]


@pytest.mark.parametrize("make", NESTERS)
def test_deep_nesting_parses_and_endless_nesting_is_refused(make):
    limit = sys.getrecursionlimit()
    assert make().parse("[" * 10_000 + "]" * 10_000) == 10_000
    with pytest.raises(ParseError) as caught:
        make().parse("[" * 2_000 + "]" * 1_999)
    assert (caught.value.offset, "']'" in caught.value.expected) == (3_999, True)
    with pytest.raises(NestingError, match="max_depth"):
        make().parse("[" * 5_000_000)
    assert sys.getrecursionlimit() == limit


@pytest.mark.parametrize("make", NESTERS)
@pytest.mark.parametrize("limit", [1, 10, 700, 2_100])
def test_the_limit_on_nesting_is_adjustable(make, limit):
    assert make().parse("[" * limit + "]" * limit, max_depth=limit) == limit
    with pytest.raises(NestingError):
        make().parse("[" * (limit + 3) + "]" * (limit + 3), max_depth=limit)


def test_recursion_through_a_primitive_or_an_action_is_refused():
    depth = rule(lambda: "[" >> primitive(lambda context: depth.parse_on(context)) | succeed(0))
    assert depth.parse("[" * 30) == 0
    with pytest.raises(NestingError):
        depth.parse("[" * 100_000)

    def endless(value):
        return endless(value)

    with pytest.raises(NestingError, match="action"):
        a.map(endless).parse("a")


def test_a_host_with_a_huge_recursion_limit_is_safe():
    script = """if True:
        import sys
        sys.setrecursionlimit(10**7)
        from combinators import primitive, rule
        from contexts import NestingError
        plain = rule(lambda: "[" >> plain)
        reentrant = rule(lambda: "[" >> primitive(lambda context: reentrant.parse_on(context)))
        for parser in (plain, reentrant):
            try:
                parser.parse("[" * 2_000_000)
            except NestingError:
                print("refused")
    """
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.split()
        == ["refused"] * 2
    )


def nest(wrap, times, start=a):
    return reduce(lambda parser, _: wrap(parser), range(times), start)


number = digit.map(int)


@pytest.mark.parametrize(
    ("make", "text"),
    [
        (lambda: seq(*[number.where(bool)] * 700), "1" * 700),
        (lambda: seq(*[number | a] * 300), "a1" * 150),
        (lambda: seq(*[digit] * 500), "1" * 500),
        (lambda: choice(*(keyword(f"w{n}").result(n) for n in range(1_000))), "w999"),
        (lambda: nest(lambda p: p | literal("b").map(str), 1_000), "b"),
        (lambda: nest(lambda p: literal("b").map(str) | p, 300), "a"),
        (lambda: nest(lambda p: p.plus(), 60, number), "11"),
        (lambda: nest(lambda p: ("(" >> p.star() << ")").flatten(), 150), "(" * 150 + ")" * 150),
        (lambda: nest(lambda p: seq(p, ","), 300).map(len), "a" + "," * 300),
        (lambda: nest(lambda p: p.map(str), 3_000), "a"),
        (lambda: nest(lambda p: p.and_().commit().label("x"), 100) >> a, "a"),
        (lambda: nest(lambda p: rule(lambda: p.optional()), 2_000), "a"),
        (lambda: nest(lambda p: "(" >> p << ")" | "[" >> p << "]", 30), "([" * 15 + "a" + "])" * 15),
    ],
    ids=range(13),
)
def test_large_grammars_stay_within_pythons_limits(make, text):
    parser = make()
    assert observe(parser, text, ENGINES["compiler"], whole=True) == observe(
        parser, text, ENGINES["interpreter"], whole=True
    )
    assert parser.accepts(text)
    assert_engines_agree(parser, text[:-1] + "?", {"compiler": ENGINES["compiler"]})


def test_parsers_built_by_bind_are_not_compiled(monkeypatch):
    written = []
    original = module.function_source
    monkeypatch.setattr(
        module, "function_source", lambda *arguments: written.append(1) or original(*arguments)
    )
    field = number.bind(lambda n: any_char.times(n).flatten() << ";")
    assert field.star().parse("2ab;1c;" * 300) == ["ab", "c"] * 300
    assert len(written) == (0 if ACCELERATED else 1)


def test_a_rule_built_by_bind_does_not_analyse_the_old_grammar_again(monkeypatch):
    old = rule(lambda: "(" >> old << ")" | number)
    parser = a.bind(lambda _: operators(old).left("-", lambda x, _, y: x - y).memoize()).star()
    assert parser.parse("a9-(3)-1") == [5]
    monkeypatch.setattr(program, "Graph", None)
    assert parser.parse("a9-(3)-1a2") == [5, 2]


def test_threads_share_a_parser_from_its_first_parse():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        for _ in range(5):
            grammar, barrier = json.JSONGrammar(), threading.Barrier(8)

            def work(n, grammar=grammar, barrier=barrier):
                barrier.wait()
                with pytest.raises(ParseError):
                    grammar.parse("[1,]")
                return grammar.parse(f'{{"k": [{n}]}}')

            with ThreadPoolExecutor(8) as pool:
                assert list(pool.map(work, range(8))) == [{"k": [n]} for n in range(8)]
    finally:
        sys.setswitchinterval(interval)


def test_an_interrupt_at_any_moment_leaves_a_parser_sound():
    grammar, text, values, calls = json.JSONGrammar(), '[1, {"a": null}]', [], 37
    while is_interrupted(lambda: values.append(grammar.parse(text)), calls):
        calls += 37
    assert calls > 500
    assert values == [grammar.parse(text)] == [[1, {"a": None}]]


def test_a_parse_leaves_nothing_behind():
    class Value:
        pass

    parser = a.map(lambda _: Value()).memoize() << "!"
    gc.disable()
    try:
        value = weakref.ref(parser.parse("a!"))
        assert value() is None
    finally:
        gc.enable()


depth_slot = Slot("depth", 0)


def test_parsers_pickle_and_copy():
    layout, name = Layout(), regex("[a-z]+")
    entry = rule(lambda: name.map(str.upper) & layout.block(entry).optional([]) & get_slot(depth_slot))
    parser, text = layout.lines(entry), "a\n b"
    expected = parser.parse(text, state={depth_slot: 1})
    for clone in (pickle.loads(pickle.dumps(parser)), copy.deepcopy(parser), copy.copy(parser)):
        assert clone.parse(text, state={depth_slot: 1}) == expected
    assert pickle.loads(pickle.dumps(json.grammar)).parse("[1]") == [1]
    assert pickle.loads(pickle.dumps(nest(lambda p: p.map(str), 3_000))).parse("a") == "a"


def test_a_parser_with_lambdas_and_state_runs_in_another_process():
    tags = Tags()
    element = rule(
        lambda: tags.open(digit) >> succeed(0).bind(lambda _: element.star() << "/" << tags.close(digit))
    )
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).parse('12/2/1'))"
    done = subprocess.run(
        [sys.executable, "-c", script], input=cloudpickle.dumps(element), capture_output=True
    )
    assert done.stdout.strip() == b"[[]]", done.stderr


def test_slots_made_by_a_running_script_are_not_mistaken_for_one_another():
    script = """if True:
        import pickle, sys
        from combinators import Symbols, regex
        def main():
            own = Symbols([sys.argv[1]]).declared(regex(".*"))
            if sent := sys.stdin.buffer.read():
                print(pickle.loads(sent).accepts("cat"))
            else:
                sys.stdout.buffer.write(pickle.dumps(own))
        main()
    """
    sent = subprocess.check_output([sys.executable, "-c", script, "cat"], input=b"")
    assert subprocess.check_output([sys.executable, "-c", script, "dog"], input=sent).strip() == b"True"


def test_a_decorated_primitive_pickles_by_name(tmp_path, monkeypatch):
    source = "from combinators import primitive\n@primitive\ndef one(context):\n    return context.next()\n"
    (tmp_path / "decorated_primitive.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    one = importlib.import_module("decorated_primitive").one
    assert pickle.loads(pickle.dumps(one.star())).parse("ab") == ["a", "b"]


def test_a_copy_of_a_grammar_binds_its_own_rules():
    class Word(Grammar):
        word = "a"
        start = rule(lambda self: self.word)

    original = Word()
    original.parse("a")
    changed = copy.copy(original)
    changed.word = "b"
    assert (changed.parse("b"), original.parse("a")) == ("b", "a")
