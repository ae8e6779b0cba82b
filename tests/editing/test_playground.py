"""A playground in IPython, as later cells edit its grammar."""

import gc
import weakref

import pytest

pytest.importorskip("anywidget")

ITEM = "@rule\ndef item():\n    return regex({!r}).map(lambda text: convert(text))"
LIST = "class Items(Grammar):\n    start = rule(lambda self: item.separated_by({!r}))"


@pytest.fixture
def play(notebook, shell, monkeypatch, recwarn):
    monkeypatch.setattr("IPython.get_ipython", lambda: shell)
    monkeypatch.setattr("combinators.tools._playground.session._QUICK", 3600)
    notebook("from combinators.tools import playground\nconvert = int")
    notebook(ITEM.format("[0-9]"))
    made = []

    def play(source):
        notebook(source)
        made.append(shell.user_ns["p"])
        return made[-1]

    yield play
    for widget in made:
        widget.close()
    assert [str(each.message) for each in recwarn if each.category is UserWarning] == []


def shown(widget):
    """Polls as the browser does until the job is over, and returns the result that the browser would show."""
    while widget._status["busy"]:
        widget._on_command(widget, {"do": "poll"}, [])
    verdict, outline = widget._verdict, widget._outline
    if verdict["kind"] == "value":
        assert outline["rows"][0]["value"] == verdict["body"]
    return verdict["heading"] or verdict["body"]


@pytest.mark.parametrize("grammar", ["item.separated_by(',')", "Items", "Items()"])
def test_it_follows_a_rule_and_an_action(notebook, play, grammar):
    notebook(LIST.format(","))
    widget = play(f"p = playground({grammar}, '1,23')")
    assert shown(widget).startswith("1:4: expected")
    notebook(ITEM.format("[0-9]+"))
    assert shown(widget) == "[1, 23]"
    notebook("convert = float")
    assert shown(widget) == "[1.0, 23.0]"


def test_it_follows_a_rule_that_a_class_reaches_through_another(notebook, play):
    notebook("many = item.plus()")
    notebook(
        "class Far(Grammar):\n    start = rule(lambda self: self.rest)\n    rest = rule(lambda self: many)"
    )
    widget = play("p = playground(Far, '12')")
    assert shown(widget) == "[1, 2]"
    notebook("@rule\ndef item():\n    return digits\ndigits = rule(lambda: regex('..'), name='digits')")
    assert (shown(widget), widget.rules) == ("['12']", ("start", "rest", "item", "digits"))


def test_it_follows_a_variable_and_a_class(notebook, play):
    notebook(LIST.format(",") + "\nitems = item.separated_by(',')")
    widgets = play("p = playground(items, '1;2')"), play("p = playground(Items, '1;2')")
    assert [shown(widget)[:4] for widget in widgets] == ["1:2:", "1:2:"]
    notebook(LIST.format(";") + "\nitems = item.separated_by(';')")
    assert list(map(shown, widgets)) == ["[1, 2]", "[1, 2]"]


def test_the_start_rule_outlasts_an_edit_that_breaks_or_removes_it(notebook, play):
    notebook("items = item.plus()")
    widget = play("p = playground(items, '1', rule='item')")
    notebook("@rule\ndef item():\n    return missing")
    assert shown(widget) == "NameError: name 'missing' is not defined"
    notebook("missing = regex('1').result(7)")
    assert shown(widget) == "7"
    notebook("items = regex('1').plus()")
    assert (shown(widget), widget.rule) == ("['1']", "(root)")
    notebook("items = item.plus()")
    assert (shown(widget), widget.rule) == ("7", "item")


def test_another_cell_leaves_the_user_where_they_were(notebook, play):
    widget = play("p = playground(item.plus(), '123')")
    shown(widget)
    for command in ({"do": "step", "number": 3}, {"do": "select", "start": 2, "stop": 3}):
        widget._on_command(widget, command, [])
    before = widget._steps, widget._outline
    notebook("unrelated = 1")
    shown(widget)
    assert (widget._steps, widget._outline) == before


def test_a_closed_playground_leaves_nothing_behind(notebook, play, shell):
    hooks = list(shell.events.callbacks["post_run_cell"])
    notebook("q = playground(item, '1')\nq.value\nq.close()")
    reference = weakref.ref(shell.user_ns.pop("q"))
    gc.collect()
    assert (shell.events.callbacks["post_run_cell"], reference()) == (hooks, None)
