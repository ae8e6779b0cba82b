"""unpopped-push: a push, a tag or an indent that is left open."""

from combinators import (
    Layout,
    any_char,
    literal,
    pop,
    primitive,
    push,
    regex,
    scoped,
    set_slot,
    succeed,
    top,
)
from contexts import Slot, Stack
from tests.lint.shared import (
    cases,
    closing,
    kinds,
    layout,
    name,
    named,
    number,
    opening,
    recursive,
    stack,
    tags,
)


@cases(
    push(stack, name),
    push(stack, name).map(str).trim().star() & top(stack),
    named(push(stack, name)) & push(stack, number) & pop(stack),
    push(stack, name) & ("]" >> pop(stack) | ")"),
    push(stack, name) & pop(stack).and_(),
    push(stack, name) & number.bind(any_char.times),
    push(stack, name) & primitive(lambda context: context.next()),
    push(stack, name) & pop(Slot("other", Stack())),
    recursive(lambda e: opening & e.star() & "</" & name & ">"),
    recursive(lambda e: named(opening) & e.star() & closing.optional()),
    recursive(lambda e: "<" >> tags.open(name) << "/>" | opening & e.star() & closing),
    name & layout.indent & name,
    name & layout.anchor & name,
)
def test_a_push_with_no_pop(parser):
    assert kinds(parser) == ["unpopped-push"]


@cases(
    push(stack, name) & pop(stack),
    named(push(stack, name)) & named(pop(stack).bind(literal)),
    push(stack, name).star() & (";" >> pop(stack)).star(),
    scoped(stack, push(stack, name) & top(stack)),
    push(stack, name) & set_slot(stack, succeed(Stack())),
    push(stack, name).bind(lambda _: pop(stack)),
    tags.open(name).bind(lambda _: closing),
    tags.open(name).bind(lambda _: tags.close(name)),
    push(stack, name) & primitive(lambda context: context.__setitem__(stack, Stack())),
    recursive(lambda e: named(opening) & e.star() & named(closing)),
    "<" >> tags.open(name) << "/>" << tags.close(),
    (opening | closing).star(),
    layout.lines(recursive(lambda e: name & layout.block(e).optional())),
    "(" >> layout.suspended(name) << ")",
    Layout(comment=push(stack, regex("#.*"))).lines(name),
    (name << ";").recover(";"),
)
def test_balanced_stacks(parser):
    assert kinds(parser) == []
