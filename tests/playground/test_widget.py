"""The playground without a browser: its traits are read, and its commands sent, as the browser would."""

import json
import subprocess
import sys
import threading
from pathlib import Path
from queue import SimpleQueue

import pytest

from combinators import Grammar, Layout, Lexicon, Tags, islands, lexeme, literal, regex, rule
from combinators.tools import playground
from combinators.tools._playground import jobs, steps
from contexts import ParseError
from tests.display.readme_image import Settings

pytest.importorskip("anywidget")

number = rule(lambda: regex("[0-9]+").map(int), name="number")
numbers = rule(lambda: number.separated_by(","), name="numbers")
nest = rule(lambda: "(" >> nest << ")" | number, name="nest")


def ask(widget, action="poll", **details):
    widget._on_command(widget, {"do": action, **details}, [])
    while widget._status["busy"]:
        widget._on_command(widget, {"do": "poll"}, [])
    return widget


def opened(*arguments, **options):
    return ask(playground(*arguments, **options))


def selected(widget):
    return next(row for row in widget._outline["rows"] if row["key"] == widget._outline["selected"])


def current(widget):
    return next(row for row in widget._steps["rows"] if row["number"] == widget._steps["current"])


@pytest.fixture(autouse=True)
def patience_in_pyodide(monkeypatch):
    if sys.platform == "emscripten":  # It is slow, and has only the short limit for a parse without a thread.
        monkeypatch.setattr(jobs, "SECONDS_INLINE", jobs.SECONDS_IN_THREAD)


@pytest.fixture(params=["threads", "no threads"])
def each_host(request, monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")  # As Pyodide does.

    if request.param == "no threads":
        monkeypatch.setattr(threading.Thread, "start", refuse)
        monkeypatch.setattr(jobs, "SECONDS_INLINE", jobs.SECONDS_IN_THREAD)  # The machine may be busy.


def test_the_state_is_read_and_set_from_python(each_host):
    widget = playground(numbers, "1,2")
    assert (widget.value, widget.error, widget.rule, widget.rules) == (
        [1, 2],
        None,
        "numbers",
        ("numbers", "number"),
    )
    widget.rule = "number"
    assert (widget.value, widget.error.offset) == (None, 1)
    widget.text = "7"
    assert (widget.value, widget._box["text"]) == (7, "7")
    with pytest.raises(ValueError, match="no rule named 'numbr'; did you mean 'number'"):
        widget.rule = "numbr"
    assert widget.rule == "number"


def test_typing_reaches_python_and_its_observers():
    widget, seen = playground(numbers), []
    widget.observe(lambda change: seen.append((change.new, widget.value)), "text")
    widget.set_state({"_box": {"text": "4,5", "stamp": "typed"}})
    assert (seen, widget._status["stamp"]) == ([("4,5", [4, 5])], "typed")


def test_bad_arguments():
    with pytest.raises(TypeError, match="expected a parser"):
        playground(3)
    with pytest.raises(TypeError, match="str or bytes, not list"):
        playground(numbers, ["1"])
    with pytest.raises(ValueError, match="no rule named 'x'"):
        playground(numbers, rule="x")


def test_anywidget_is_needed_only_at_the_first_call():
    program = (
        "import sys, combinators.tools as tools; assert 'anywidget' not in sys.modules;"
        "sys.modules['anywidget'] = None; tools.playground('a')"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, cwd=Path(__file__).parents[2]
    )
    assert done.stderr.endswith('needs anywidget: pip install "skerry[playground]"\n')


def test_each_rule_of_a_class_can_be_the_start():
    class Headless(Grammar):
        lexicon = Lexicon()

        @rule
        def pair(self):
            return self.repeated(2)

        @rule
        def repeated(self, count):
            return number.times(count)

        @rule
        def unused(self):
            return literal("x")

    widget = playground(Headless, " 1 2 ")
    assert (widget.rules, widget.value) == (("pair", "unused", "repeated(2)", "number"), [1, 2])
    assert playground(Headless(), " 3 4", rule="repeated(2)").value == [3, 4]
    assert playground(Settings, " [1, on] # two", rule="value").value == [1, True]
    assert playground(Settings).rules == ("start", "setting", "value")


def test_a_rule_keeps_its_lexicon_unless_it_is_part_of_a_token():
    pair = rule(lambda: number & number, name="pair")
    version = rule(lambda: regex("[0-9]") & "." & regex("[0-9]"), name="version")
    parser = Lexicon().apply(pair & lexeme(version))
    assert playground(parser, " 1 2 ", rule="pair").value == (1, 2)
    assert playground(parser, "1 .2", rule="version").error.offset == 1


def test_the_error_is_underlined_in_the_units_of_the_box():
    widget = opened(regex("[^a-z]*"), "😀\r\n😀 word!")
    assert (widget._verdict["span"], widget._verdict["heading"][:4]) == ([6, 10], "2:3:")
    assert opened(regex(b"[^z]*"), b"\xff\x00z")._verdict["span"] == [8, 9]


@pytest.mark.parametrize(
    ("start", "stop", "span"),
    [(2, 2, [2, 4]), (3, 4, [2, 4]), (1, 3, [0, 6]), (6, 6, [5, 6]), (99, 99, [5, 6])],
)
def test_a_selection_finds_the_smallest_node_that_holds_it(start, stop, span):
    assert selected(ask(opened(numbers, "1,23,4"), "select", start=start, stop=stop))["span"] == span


def test_a_sea_shows_its_water():
    assert selected(ask(opened(islands(number), "ab 1"), "select", start=0, stop=1))["kind"] == "water"


def test_any_node_of_a_wide_tree_can_be_reached_and_little_is_sent():
    widget = opened(numbers, ",".join(map(str, range(1000, 2500))))
    assert selected(ask(widget, "select", start=5000, stop=5001))["value"] == "2000"
    assert len(json.dumps([widget._verdict, widget._outline, widget._steps])) < 50_000
    *_, last, later = widget._outline["rows"]
    assert selected(ask(widget, "toggle", key=later["key"]))["span"][0] == last["span"][1]


def test_any_node_of_a_deep_tree_can_be_reached():
    widget = ask(opened(nest, "(" * 1200 + "7" + ")" * 1200), "select", start=1200, stop=1201)
    assert (selected(widget)["text"], len(widget._outline["rows"]) < 60) == ("'7'", True)
    above, top, *_ = widget._outline["rows"]
    ask(widget, "toggle", key=above["key"])
    assert widget._outline["rows"][1]["span"][0] < top["span"][0] == selected(widget)["span"][0]
    ask(widget, "select", start=0, stop=2401)
    for _ in range(20):
        folded = next(row for row in widget._outline["rows"] if row.get("open") is False)
        assert selected(ask(widget, "toggle", key=folded["key"]))["open"]


def test_a_step_shows_the_indent_and_tag_stacks():
    layout, tags, name = Layout(), Tags(), regex("[a-z]+")
    element = rule(
        lambda: "<" >> tags.open(name) >> ">" >> (element | number) << "</" << tags.close(name) << ">"
    )
    line = rule(lambda: ":" >> layout.block(line) | element, name="line")
    widget = ask(opened(layout.lines(line), ":\n  :\n     <a><b>1</b></a>"), "seek", offset=17)
    ask(widget, "step", number=widget._steps["total"])
    assert (current(widget)["rule"], [before for _, before, _ in current(widget)["state"]]) == (
        "number",
        ["[0, 2, 5]", "['a', 'b']"],
    )


def test_every_attempt_can_be_reached_though_few_are_kept(monkeypatch):
    monkeypatch.setattr("combinators.tools._playground.report.KEPT", 20)
    monkeypatch.setattr(steps, "PAGE", 8)
    widget = opened(numbers, "1," * 100 + "x")
    assert (current(widget)["number"], current(widget)["outcome"]) == (102, "failed")
    for wanted in (50, 49, 39, 38, 2, 1, 21, 102):
        assert current(ask(widget, "step", number=wanted))["number"] == wanted
    assert [current(ask(widget, "seek", offset=at))["span"][0] for at in (61, 4, 150)] == [60, 4, 150]
    assert current(ask(widget, "seek-error"))["number"] == 102


def test_tokens_are_traced_on_request():
    widget = opened(numbers, "1,2")
    widget.set_state({"_leaves": True})
    assert "','" in [row["rule"] for row in ask(widget)._steps["rows"]]


def test_an_action_that_raises_is_shown_with_the_tree_so_far(each_host):
    inverse = rule(lambda: number.map(lambda n: 1 / n), name="inverse")
    widget = opened(inverse.separated_by(","), "1,0,2")
    assert isinstance(widget.error, ZeroDivisionError)
    assert widget._verdict["heading"] == "1:3: ZeroDivisionError: division by zero"
    assert "1 / n" in widget._verdict["body"].splitlines()[0]
    assert [row["kind"] for row in widget._outline["rows"]] == ["unfinished", "rule", "token", "error"]
    assert current(widget)["rule"] == "inverse"
    widget.text = "2"
    assert widget.value == [0.5]


def test_a_broken_grammar_is_shown_until_it_is_mended():
    parts = {}
    widget = opened(rule(lambda: parts["body"]), "1")
    assert (widget._verdict["kind"], type(widget.error)) == ("broken", KeyError)
    parts["body"] = number
    assert widget.value == 1


class Endless:
    """An action that loops on 0, and tells when it begins and ends."""

    def __init__(self):
        self.began, self.ended = SimpleQueue(), SimpleQueue()
        self.parser = rule(lambda: number.map(self.act), name="item").separated_by(",")

    def act(self, value):
        if value == 0:
            try:
                self.began.put(True)
                while True:
                    pass
            finally:
                self.ended.put(True)
        return value


def test_newer_input_cancels_an_endless_parse(monkeypatch):
    monkeypatch.setattr(jobs, "SECONDS_IN_THREAD", 3600)
    endless = Endless()
    widget = playground(endless.parser, "1,0")
    assert endless.began.get(timeout=60)
    widget.text = "1,2"
    assert widget.value == [1, 2]
    assert endless.ended.get(timeout=60)


def test_stop_and_close_end_an_endless_parse(monkeypatch):
    monkeypatch.setattr(jobs, "SECONDS_IN_THREAD", 3600)
    endless = Endless()
    widget = playground(endless.parser, "1,0")
    assert ask(widget, "stop")._status["stopped"]
    endless.began, endless.ended = SimpleQueue(), SimpleQueue()
    widget.text = "0"
    assert endless.began.get(timeout=60)
    widget.close()
    assert endless.ended.get(timeout=60)


def test_an_endless_parse_stops_by_itself_and_shows_how_far_it_got(each_host, monkeypatch):
    endless, tracer = Endless(), sys.gettrace()
    widget = opened(endless.parser, "1,2")
    for limit in ("SECONDS_IN_THREAD", "SECONDS_INLINE"):
        monkeypatch.setattr(jobs, limit, 0.3)
    widget.text = "1,0"
    assert (type(ask(widget).error), widget._status["stopped"]) == (TimeoutError, True)
    assert (current(widget)["rule"], current(widget)["span"][0]) == ("item", 2)
    assert widget._outline["rows"][-1]["name"] == "stopped here"
    assert sys.gettrace() is tracer


def test_a_stopped_parse_ends_if_it_is_given_more_time(each_host, monkeypatch):
    for limit in ("SECONDS_IN_THREAD", "SECONDS_INLINE"):
        monkeypatch.setattr(jobs, limit, 1e-6)
    widget = opened(numbers, "1," * 600 + "1")
    assert widget._status["stopped"]
    for _ in range(14):
        if widget._status["stopped"]:
            ask(widget, "persist")
    assert (widget._status["stopped"], len(widget.value), widget._steps["total"]) == (False, 601, 602)


@pytest.mark.skipif(sys.platform == "emscripten", reason="needs threads")
def test_an_action_that_blocks_is_not_waited_for(monkeypatch):
    for name in ("SECONDS_IN_THREAD", "_SECONDS_TO_WIND_UP"):
        monkeypatch.setattr(jobs, name, 0.05)
    queue = SimpleQueue()
    assert isinstance(playground(number.map(lambda _: queue.get()), "1").error, TimeoutError)
    for _ in range(3):
        queue.put(None)


def test_the_bundle_has_a_still_picture_in_which_markup_stays_text():
    script = "<script>alert(1)</script>"
    widget = opened(rule(lambda: literal(script), name=script), script)
    data, _ = widget._repr_mimebundle_()
    assert set(data) == {"application/vnd.jupyter.widget-view+json", "text/html", "text/plain"}
    assert "<script" not in data["text/html"]
    assert all(word in data["text/html"] for word in ("&lt;script&gt;", "Tree", "Trace"))
    assert repr(script) in data["text/plain"]
    widget.text = "x"
    assert isinstance(widget.error, ParseError)
    assert "1:1: expected" in widget._repr_mimebundle_()[0]["text/html"]
