"""Here-documents."""

import pickle
import random
import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from combinators import (
    HereDocuments,
    Layout,
    Lexicon,
    Parser,
    any_char,
    choice,
    comment,
    end,
    get_slot,
    islands,
    push,
    quoted,
    regex,
    rule,
    seq,
    within,
)
from combinators._nodes import here_documents
from combinators.display import diagram
from combinators.strategies import from_parser
from combinators.tools import lint, parse_tree, trace
from contexts import ParseError, Slot, Stack
from tests.core.engines import error_of, value_of

documents = HereDocuments()
word, capitals, newline = regex("[a-z]+"), regex("[A-Z]+"), regex(r"\r\n?|\n")


def opener(documents=documents, **options):
    return choice(
        documents.open("<<-" >> capitals, indented="tabs", **options),
        documents.open("<<=" >> capitals, indented="keep", **options),
        documents.open("<<~" >> capitals, indented="margin", **options),
        documents.open("<<" >> (capitals | quoted("'", decode=True)), **options),
    )


def by_hand(item, documents=documents):
    line = item.separated_by(" ", minimum=1)
    return (line << documents.skip.optional() << (newline | end)).star()


SCRIPT = by_hand(opener() | word)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("last", ["", "\n"])
def test_several_on_a_line(line_end, last):
    source = f"cat <<A x <<B <<A y\n1\nB\n\nA\nB\n<<C\nA\nnext <<A\nAA\n A\nA {last or chr(10)}A{last}"
    lines = [["cat", "1\nB\n\n", "x", "", "<<C\n", "y"], ["next", "AA\n A\nA \n"]]
    expected = [[each.replace("\n", line_end) for each in line] for line in lines]
    assert value_of(SCRIPT, source.replace("\n", line_end)) == expected


@pytest.mark.parametrize(
    ("source", "body"),
    [
        ("<<-A\n\t\ta\n \tb\n A\n\tA", "a\n \tb\n A\n"),
        ("<<=A\n  a\n \tA", "  a\n"),
        ("<<~A\n    a\n  b\n\n \n     \nA", "  a\nb\n\n\n   \n"),
        ("<<~A\n\ta\n    b\n  A", "\ta\nb\n"),
        ("<<~A\n\t a\n        b\n  A", " a\nb\n"),
        ("<<~A\r\n  a\r\n   b\r  A", "a\r\n b\r"),
        ("<<~A\n  A", ""),
        ("<<''\na\n\n", "a\n"),
        ("<<'a.*'\nab\na.*", "ab\n"),
    ],
)
def test_indentation_and_terminators(source, body):
    assert value_of(SCRIPT, source) == [[body]]
    for piece in (any_char, regex("(?s).{1,3}")):
        in_pieces = by_hand(opener(body=documents.text(piece).star().map("".join)))
        assert in_pieces.parse(source) == [[body]]


def test_a_missing_terminator_names_its_opener():
    error = error_of(SCRIPT, "x\ncat <<A <<END\nA\ntext\n")
    assert error.message == (
        "expected the line 'END', found end of input (the here-document '<<END' at 2:9 is not closed)"
    )
    assert error.line == 5
    assert error_of(SCRIPT, "<<A").expected == {"the line 'A'"}
    assert error_of(SCRIPT, "<<A\nx\n  A\n").reason.endswith("; the 'A' on line 3 is indented")
    assert error_of(SCRIPT, "<<A\nA \n").reason.endswith("; the 'A' on line 2 has blanks after it")


def test_a_mistake_after_the_opener_is_not_hidden_by_its_body():
    assert error_of(by_hand(opener(body=any_char.star())), "<<A ?\nlong body\nA").offset == 4


variable = "${" >> word.map(lambda _, span: span, span=True) << "}"


def test_a_body_has_its_true_place():
    parser = by_hand(opener(body=(documents.text(regex("[^$]+")) | variable).star()))
    [[first, [before, span, after]]] = value_of(parser, "<<A <<~B\nA\n  a\n  b ${name}\n  B\n")
    assert (first, before, after) == ([], "a\nb ", "\n")
    assert (span.text, span.line, span.column) == ("name", 4, 7)
    error = error_of(parser, "<<~A\n  a\n  ${b!}\nA")
    assert (error.line, error.column, error.expected) == (3, 6, {"'}'"})
    assert "the end of the here-document" in error_of(by_hand(opener(body=word)), "<<A\nab!\nA").expected
    assert error_of(by_hand(opener(body=word)), "<<A\nA").reason == "the here-document ends here"


def test_here_documents_nest():
    @rule
    def document():
        return opener(body=("(" >> document << ")" << documents.skip | regex("[^(]+")).star())

    source = "<<A <<C\nx(<<B)\ny\nB\nz\nA\nw\nC\n"
    assert value_of(by_hand(document), source) == [[["x", ["y\n"], "\nz\n"], ["w\n"]]]


def test_backtracking_gives_a_body_back_and_a_memo_hit_takes_it_again():
    document = opener().memoize()
    first = choice(document << "!", opener() << "?", "<<" >> capitals << " ", document)
    parser = by_hand(seq(first, document.optional()) << ";" | word)
    assert value_of(parser, "<<A<<B;\n1\nA\n2\nB") == [[("1\n", "2\n")]]
    assert value_of(parser, "<<A <<B;\n1\nA\n2\nB") == [[("A", "1\nA\n2\n")]]


def test_what_a_body_does_to_the_state_happens_once():
    seen = Slot("seen", Stack())
    parser = by_hand(opener(body=push(seen, word) << "\n")) >> get_slot(seen)
    assert list(value_of(parser, "<<A <<B\na\nA\nb\nB")) == ["a", "b"]


BLOCKS = "if:\n  a <<A <<~B # c\n# one\n\nA\n        two\n    B\n  if:\n    b (<<A\n\n )\nA\n c)\nd <<A\nA"
TREE = [[["a", "# one\n\n", "two\n"], [["b", ["\n )\n", "c"]]]], ["d", ""]]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("spacing", ["lexicon", "after tokens", "in markers"])
def test_in_a_layout(spacing, line_end):
    layout = Layout(comment=documents.skip | comment("#"))
    space = Parser("") if spacing == "lexicon" else layout.space
    document = opener() << space
    if spacing == "in markers":
        marker = capitals << space
        document = documents.open("<<" >> marker) | documents.open("<<~" >> marker, indented="margin")
    item = rule(lambda: word << space | document | layout.suspended("(" >> item.star() << ")"))
    statement = rule(lambda: "if:" >> layout.block(statement) | item.plus())
    parser = layout.lines(statement)
    parser = Lexicon(layout=layout).apply(parser) if spacing == "lexicon" else parser
    got = repr(value_of(parser, BLOCKS.replace("\n", line_end)))
    assert got == repr(TREE).replace("\\n", repr(line_end)[1:-1])


lexicon = Lexicon(comment=documents.skip | comment("#"))


def test_under_a_lexicon():
    spaced = documents.open(lexicon.apply("<" >> capitals))
    call = seq(word, "(" >> (opener() | spaced | word).separated_by(",") << ")")
    parser = lexicon.apply(call.map(lambda value, span: (*value, span.text), span=True).star())
    assert value_of(parser, "f(<<A, < B\n # 1\nA\n#2\nB\n, x) g(<<A) # c\n3\nA") == [
        ("f", [" # 1\n", "#2\n", "x"], "f(<<A, < B\n # 1\nA\n#2\nB\n, x)"),
        ("g", ["3\n"], "g(<<A)"),
    ]


def test_water_and_recovery_pass_over_bodies():
    found = lexicon.apply(islands(opener() | "@" >> word))
    assert value_of(found, "- <<A -\n@no\nA\n@yes") == ["@no\n", "yes"]
    statement = (opener(body=word << "\n") << ";").recover(";", default="lost")
    value, errors = lexicon.apply(statement.star()).parse_recovering("<<A;\na\nA\n?; <<B;\nb\nB\n")
    assert (value, [error.line for error in errors]) == (["a", "lost", "b"], [4])


def test_skip_in_a_region_ignores_a_body_that_was_opened_outside_it():
    parser = opener() << within(2, documents.skip.optional() >> any_char.times(2)) << "\nA"
    assert value_of(parser, "<<A\nx\nA") == "x\n"


def test_failed_searches_take_linear_work(monkeypatch):
    read = []
    lines = here_documents._LINE

    class Counting:
        def finditer(self, *arguments):
            return (read.append(line) or line for line in lines.finditer(*arguments))

    monkeypatch.setattr(here_documents, "_LINE", Counting())
    shifts = by_hand(documents.open("<<" >> regex(r"\w+")) | regex(r"<<\w+"))
    assert len(shifts.parse("".join(f"<<n{n}\n" for n in range(500)))) == 500
    assert len(read) <= 1_000


def shell():
    piece = regex(r"""(?s)\\.|'[^']*'|[^\\'\n]""")
    documents = HereDocuments(rest_of_line=piece.star())
    terminator = quoted("'", escape=None, decode=True)
    document = documents.open("<<-" >> terminator, indented="tabs") | documents.open("<<" >> terminator)
    line = (document | piece.result("")).star().map("".join) << documents.skip.optional() << ("\n" | end)
    return line.star().map("".join)


def shell_script(generator):
    """Commands that print just the bodies of their here-documents."""
    script = ""
    for _ in range(generator.randint(1, 3)):
        commands, bodies = [], ""
        for _ in range(generator.randint(1, 3)):
            terminator, dash = generator.choice(["E", "E F", "é", ""]), generator.choice(["", "-"])
            commands += [f"cat <<{dash}'{terminator}'", generator.choice([":", ": 'a\nE\n'", ": \\\n E"])]
            lines = ["", "E", " E", "E ", "\tE", "\t\tx", " \t$x", "'", "# \\", "E F", "EE", "cat <<E"]
            for line in generator.choices(lines, k=generator.randint(0, 5)):
                bodies += "" if (line.lstrip("\t") if dash else line) == terminator else f"{line}\n"
            bodies += "\t" * generator.randint(0, 2) * len(dash) + f"{terminator}\n"
        script += f"{'; '.join(commands)}\n{bodies}"
    return script


@pytest.mark.skipif(not shutil.which("bash"), reason="bash, which is the oracle, is not installed")
def test_bodies_are_those_that_bash_reads():
    scripts, parser = [shell_script(random.Random(seed)) for seed in range(120)], shell()
    whole = "echo '<next>'\n".join(scripts).encode()
    printed = subprocess.run(["bash"], input=whole, capture_output=True, check=True).stdout.decode()
    assert [parser.parse(script) for script in scripts] == printed.split("<next>\n")


def by_lines(lines):
    """The usual way: a queue of terminators, which is served when each line ends."""
    commands, lines = [], iter(lines)
    for line in lines:
        commands.append(words := line.split(" "))
        for index, each in enumerate(words):
            if each.startswith("<<"):
                body = ""
                while (following := next(lines, None)) != each[2:]:
                    if following is None:
                        return None
                    body += f"{following}\n"
                words[index] = body
            elif not each.islower():
                return None
    return commands


@given(st.lists(st.sampled_from(["x", "A", "A", "B", "<<A", "<<A x <<B", "x <<B <<B"]), max_size=10))
def test_agrees_with_a_queue_of_terminators(lines):
    source = "\n".join(lines)
    assert (SCRIPT.parse(source) if SCRIPT.accepts(source) else None) == by_lines(lines)


def generated():
    layout = Layout(comment=documents.skip)
    interpolated = documents.open("<" >> capitals, body=(regex("[a-z\n]+") | "$" >> capitals).star())
    call = seq(word, "(" >> (opener() | interpolated).separated_by(",", minimum=1) << ")")
    return [by_hand(call), lexicon.apply(call.plus()), Lexicon(layout=layout).apply(layout.lines(call))]


@pytest.mark.parametrize("parser", generated(), ids=["by hand", "lexicon", "layout"])
def test_generated_input_has_bodies(parser):
    sources = []
    given(from_parser(parser))(settings(max_examples=20)(lambda source: sources.append(source)))()
    assert all(map(parser.accepts, sources))
    assert any(source.count("<<") > 1 for source in sources)


def test_the_tools():
    parser = by_hand(opener(body=(documents.text(regex("[^$]+")) | "$" >> word).star()))
    source = "<<A <<B\n$a\nA\nB\n"
    tokens = [each.text for each in parse_tree(parser, source).walk() if each.kind == "token"]
    assert tokens[:3] == ["<<A", "<<B", "\n$a\nA\nB"]
    assert trace(parser, source).value == parser.parse(source)
    assert list(lint(parser)) == []
    assert "here_document('<<~' /[A-Z]+/, indented='margin')" in repr(opener())
    assert "here_document" in diagram(parser)._repr_html_()
    assert pickle.loads(pickle.dumps(parser)).parse(source) == [[["a", "\n"], []]]


def test_wrong_uses():
    with pytest.raises(ValueError, match="'margin' for Ruby's <<~"):
        documents.open("A", indented=True)
    with pytest.raises(TypeError, match="expected a parser"):
        HereDocuments(rest_of_line=1)
    with pytest.raises(TypeError, match="returns the text of its terminator, not tuple"):
        documents.open("<<" & capitals).parse("<<A\nA")
    with pytest.raises(TypeError, match="a here-document is text, but the input is bytes"):
        documents.open(b"A").parse(b"A\nA")
    with pytest.raises(ParseError, match="no here-document begins here"):
        (word << documents.skip).parse("a\n")
