"""Work grows in step with the number of typedef names, and of those that are hidden."""

import cProfile

import pytest

from tests.c.gcc import we_accept


def each(template, count):
    return "".join(template.replace("#", str(number)) for number in range(count))


SHAPES = {
    "functions": lambda n: each("t# f#(int t0) { return (t0); }", n),
    "parameters": lambda n: f"void f({each('int t#, ', n)}...) {{}}",
    "locals": lambda n: f"void f(void) {{ {each('int t# = (t#);', n)} }}",
}


def calls_per_name(shape, count):
    profile = cProfile.Profile()
    assert profile.runcall(we_accept, each("typedef int t#;", count) + shape(count))
    return sum(entry.callcount for entry in profile.getstats()) / count


@pytest.mark.parametrize("name", SHAPES)
def test_work_is_linear(name):
    calls_per_name(SHAPES[name], 100)  # The grammar is compiled as it is first used.
    assert calls_per_name(SHAPES[name], 400) < 1.3 * calls_per_name(SHAPES[name], 100)


def test_reading_a_long_list_again_costs_a_few_times_as_much():
    """The enum is parsed twice and outgrows the memo, so equal symbol tables are compared at each name."""

    def once(count):
        return f"void f(void) {{ enum {{ {each('t# = (1),', count)} }} a; }}"

    def again(count):
        return f"int a = sizeof(enum {{ {each('t# = (1),', count)} }}){{0}};"

    assert we_accept(again(1))
    assert calls_per_name(again, 1600) < 8 * calls_per_name(once, 400)
