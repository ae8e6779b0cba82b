"""Stack and Table against list and dict, and how state is compared."""

import cProfile
import pickle
from dataclasses import dataclass
from itertools import accumulate
from operator import eq

import pytest
from hypothesis import given
from hypothesis import strategies as st

from contexts import Context, Slot, Stack, Table

keys = st.integers(-40, 40) | st.text("ab", max_size=6)


@given(st.lists(st.none() | st.integers()))
def test_every_version_of_a_stack_equals_its_list(operations):
    versions = [(Stack(), [])]
    for item in operations:
        stack, model = versions[-1]
        versions.append(
            (stack.pop(), model[:-1]) if item is None and model else (stack.push(item), [*model, item])
        )
    for stack, model in versions:
        assert (list(stack), len(stack), list(reversed(stack))) == (model, len(model), model[::-1])
        assert stack == Stack(model)
        assert hash(stack) == hash(Stack(model))


@given(st.lists(st.tuples(keys, st.none() | st.integers()), max_size=150))
def test_every_version_of_a_table_equals_its_dict(operations):
    versions = [(Table(), {})]
    for key, value in operations:
        table, model = versions[-1]
        if value is None and key in model:
            versions.append((table.remove(key), {k: v for k, v in model.items() if k != key}))
        else:
            versions.append((table.set(key, value), {**model, key: value}))
    for table, model in versions[::-7]:
        assert list(table.items()) == list(model.items())
        rebuilt = Table(reversed(model.items()))
        assert (table, hash(table), len(table)) == (rebuilt, hash(rebuilt), len(model))


def test_large_structures_hash_compare_and_pickle_without_recursion():
    stack, table = Stack(range(50_000)), Table((n, n) for n in range(5_000))
    assert pickle.loads(pickle.dumps((stack, table))) == (stack, table)
    assert table.set(7, 8) != table
    assert all(table[n] == n for n in range(5_000))


def test_keys_with_one_hash_are_kept_apart():
    modulus = 2**61 - 1
    table = Table((n * modulus, n) for n in range(100))
    assert [table[n * modulus] for n in range(100)] == list(range(100))


def test_reading_an_empty_structure_raises():
    for operation in (Stack().pop, lambda: Stack().top):
        with pytest.raises(IndexError, match="empty Stack"):
            operation()
    with pytest.raises(KeyError):
        Table().remove("x")


@dataclass(frozen=True)
class Box:
    content: object


@pytest.mark.parametrize(
    "wrap",
    [
        lambda v: v,
        lambda v: (v,),
        lambda v: frozenset([v]),
        Box,
        lambda v: Stack([v]),
        lambda v: Table({"k": v}),
        lambda v: Table({v: 0}),
    ],
)
@pytest.mark.parametrize(("one", "other"), [(1, True), (1, 1.0), (0.0, -0.0)])
def test_state_compares_by_type_and_value(wrap, one, other):
    slot = Slot("slot", None)

    def memento(value):
        return Context("", state={slot: wrap(value)}).remember()

    assert memento(one) != memento(other)
    assert {memento(one)} == {memento(one)}


def test_tables_that_compared_equal_differ_after_different_changes():
    """-1 and -2 have one hash, so only a look at the entries tells these tables apart."""
    left, right = (Table((n, n) for n in range(2_000)) for _ in range(2))
    assert left == right
    assert left.set(7, -1) != right.set(7, -2)
    assert left.set(7, -1) == right.set(7, -1)


def test_comparing_two_rows_of_equal_tables_takes_linear_work():
    def calls_per_table(count):
        rows = [accumulate(range(count), lambda table, n: table.set(n, n), initial=Table()) for _ in range(2)]
        profile = cProfile.Profile()
        assert profile.runcall(all, map(eq, *rows))
        return sum(entry.callcount for entry in profile.getstats()) / count

    assert calls_per_table(2_400) < 1.5 * calls_per_table(600)


def test_an_emptied_table_is_empty():
    table = Table((n, n) for n in range(2_000))
    for n in range(2_000):
        table = table.remove(n)
    assert (table, list(table.set(5, 6).items())) == (Table(), [(5, 6)])


def test_unhashable_table_values_compare_by_identity():
    members = []
    assert Table({"a": members}) == Table({"a": members})
    assert Table({"a": members}) != Table({"a": []})


def test_a_slot_set_to_its_default_is_unset():
    slot = Slot("slot", 0)
    assert Context("", state={slot: 0}).remember() == Context("").remember()


@pytest.mark.parametrize(
    "store",
    [lambda: Slot("s", []), lambda: Stack().push({}), lambda: Context("", state={Slot("s", ()): ([],)})],
)
def test_mutable_state_is_refused(store):
    with pytest.raises(TypeError, match="Stack, a Table"):
        store()


def test_slots_of_one_name_are_distinct():
    first, second = Slot("depth", 0), Slot("depth", 0)
    assert Context("", state={first: 1})[second] == 0
    assert pickle.loads(pickle.dumps(first)) is first


@pytest.mark.parametrize(
    ("input", "items"), [("ab", ["a", "b"]), (b"a", [97]), (bytearray(b"a"), [97]), ((3, 4), [3, 4])]
)
def test_a_context_reads_each_kind_of_input(input, items):
    context = Context(input)
    assert [context.next() for _ in items] == items
    assert (context.at_end, context.peek(), context.next(), context.position) == (
        True,
        None,
        None,
        len(items),
    )
