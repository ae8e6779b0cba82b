"""What water usually swallows whole: strings, comments and brackets.

Each fails if its closer is missing. Water then tries it again at every later opener, so each remembers,
for one parse, what its searches have found out. That keeps the time linear.
"""

import re
from collections.abc import Callable
from functools import cached_property
from typing import Any, AnyStr

from combinators._nodes.context import Declaration, Run
from combinators._nodes.leaves import Pattern
from combinators._nodes.primitive import Primitive
from combinators._nodes.structure import Choice, Sequence
from combinators._nodes.values import Flatten
from combinators._parsers.leaves import keyword
from combinators._parsers.parser import Operand, Parser, node_of, parser_of

_NOWHERE = -1


def quoted(
    opener: AnyStr, closer: AnyStr | None = None, *, escape: str | None = "\\", multiline: bool = False
) -> Parser[AnyStr]:
    """A string, on one line unless `multiline`. Gives its text as written, with the quotes.

    The closer is the opener unless it is given. `escape` hides the character after it; if it is the closer
    itself, as in SQL, a doubled closer is hidden.
    """
    ends = _Delimiter(opener), _Delimiter(opener if closer is None else closer, like=opener)
    if escape is not None and not (isinstance(escape, str) and len(escape) == 1):
        raise TypeError(f"escape is a str of one character, or None, not {escape!r}")
    return _enclosed("quoted", _Flat(*ends, escape or "", multiline))


def comment(opener: AnyStr, closer: AnyStr | None = None) -> Parser[AnyStr]:
    """A comment up to its closer, or with none up to the end of the line. Gives all its text."""
    start = _Delimiter(opener)
    if closer is None:
        return parser_of(Pattern(start.compile(rf"{start.source}[^\r\n]*"), repr(opener)))
    return _enclosed("comment", _Flat(start, _Delimiter(closer, like=opener), "", multiline=True))


def balanced(opener: AnyStr, closer: AnyStr, *, skip: Operand[Any] | None = None) -> Parser[AnyStr]:
    """An opener and all up to its own closer. Gives that text.

    Brackets do not count inside what `skip` matches, which must use no state.
    """
    if opener == closer:
        raise ValueError(
            f"{opener!r} cannot both open and close something that nests; write quoted({opener!r})"
        )
    ends = _Delimiter(opener), _Delimiter(closer, like=opener)
    return _enclosed("balanced", _Nested(*ends, None if skip is None else Parser(skip)))


class _Delimiter:
    """Literal text. A word such as "begin" counts only as a whole word."""

    def __init__(self, text: str | bytes, like: str | bytes | None = None) -> None:
        if not isinstance(text, str | bytes) or not text:
            raise TypeError(f"a delimiter is a str or bytes that is not empty, not {text!r}")
        if like is not None and isinstance(text, str) != isinstance(like, str):
            raise TypeError(f"{like!r} and {text!r} must both be str, or both bytes")
        self.written = text
        self.text = text if isinstance(text, str) else text.decode("latin-1")
        word = node_of(keyword(self.text))
        assert isinstance(word, Pattern)
        self.source: str = word.regex.pattern
        self.regex = self.compile(self.source)

    def compile(self, source: str) -> re.Pattern[Any]:
        """A regex for the same kind of input as this."""
        return re.compile(source if isinstance(self.written, str) else source.encode("latin-1"))


class _Rest:
    """The primitive that reads from after an opener to after its closer."""

    def __init__(self, opener: _Delimiter, closer: _Delimiter) -> None:
        self.opener, self.closer = opener, closer

    def __call__(self, run: Any) -> Any:
        raise NotImplementedError

    def unclosed(self, run: Run, at: int) -> Any:
        opened = run.position - len(self.opener.text)

        def details() -> tuple[tuple[()], str]:
            line, column = run.locate(opened)
            return (), f"the {self.opener.written!r} at line {line}, column {column} is not closed"

        return run.fail(repr(self.closer.written), at=at, details=details)


def _enclosed(name: str, rest: _Rest) -> Parser[Any]:
    # The opener stands apart so that analyses see how the whole begins, and that it consumes.
    opener = Pattern(rest.opener.regex, repr(rest.opener.written))
    reader = Primitive(rest, name, Declaration(name, frozenset(), frozenset()))
    return parser_of(Flatten(Sequence([opener, reader], keep=1)))


class _Flat(_Rest):
    def __init__(self, opener: _Delimiter, closer: _Delimiter, escape: str, multiline: bool) -> None:
        super().__init__(opener, closer)
        first, escaped = re.escape(closer.text[0]), re.escape(escape)
        plain = f"[^{first}{escaped}]*" if multiline else rf"[^{first}{escaped}\r\n]*"
        special = f"(?!{closer.source}){first}"
        if escape == closer.text:
            special = escaped * 2
        elif escape:
            special = rf"(?!{closer.source})(?:{escaped}(?:\r\n|(?s:.))|{first})"
        self.body = opener.compile(f"{plain}(?:{special}{plain})*({closer.source})?")
        self.escape = escape if isinstance(opener.written, str) else escape.encode("latin-1")

    def __call__(self, run: Run) -> Any:
        end = self.end(run, run.position)
        if end == _NOWHERE:
            return self.unclosed(run, run.scratch[self][-1])
        run.position = end
        return None

    def end(self, run: Run, start: int) -> int:
        # A search that begins inside a fruitless one falls into step with it, unless it splits an escape.
        if start in run.scratch.get(self, ()) and not self._may_split_escape(run.input, start):
            return _NOWHERE
        found: Any = self.body.match(run.input, start)
        end: int = found.end()
        if found.lastindex:
            return end
        run.scratch[self] = range(start, end + 1)
        return _NOWHERE

    def _may_split_escape(self, text: Any, start: int) -> bool:
        if not self.escape or not text.endswith(self.escape, 0, start):
            return False
        return self.escape != self.closer.written or bool(text.startswith(self.escape, start))


class _Nested(_Rest):
    def __init__(self, opener: _Delimiter, closer: _Delimiter, skip: Parser[Any] | None) -> None:
        super().__init__(opener, closer)
        self.skip = skip

    def __call__(self, run: Run) -> Any:
        earlier = run.failures.save()
        start, end = run.position, self._end(run)
        run.failures.load(earlier)
        run.position = start if end == _NOWHERE else end
        return self.unclosed(run, len(run.input)) if end == _NOWHERE else None

    def _end(self, run: Run) -> int:
        text, position = run.input, run.position
        search, opens, closes = self._landmarks.search, self.opener.regex.match, self.closer.regex.match
        # For each place that a search has gone on from, the end of the first closer that has no opener.
        ends: dict[int, int] = run.scratch.setdefault(self, {})
        levels: list[list[int]] = [[]]  # For each open bracket, the places whose end is its end.
        while True:
            if (end := ends.get(position)) is None:
                levels[-1].append(position)
                if not (landmark := search(text, position)):
                    end = _NOWHERE
                elif landmark.lastindex and (position := self._after_skip(run, landmark.start())):
                    continue
                elif bracket := closes(text, landmark.start()):
                    end = bracket.end()
                else:
                    if bracket := opens(text, landmark.start()):
                        levels.append([])
                    position = (bracket or landmark).end()
                    continue
            for place in levels.pop():
                ends[place] = end
            if not levels:
                return end
            position = len(text) if end == _NOWHERE else end

    def _after_skip(self, run: Run, start: int) -> int:
        """The end of the skipped text that begins here, or 0."""
        if self._simple_skips is None:
            assert self.skip is not None
            run.position = start
            self.skip.parse_on(run)
            run.committed = False
            return run.position if run.position > start else 0
        for opens, rest in self._simple_skips:
            if found := opens(run.input, start):
                end = rest.end(run, found.end()) if rest else found.end()
                if end != _NOWHERE:
                    return end if end > start else 0
        return 0

    @cached_property
    def _simple_skips(self) -> list[tuple[Callable[..., re.Match[Any] | None], _Flat | None]] | None:
        """The skip's options, if all are regexes, strings or comments. Those need no call to the engine."""
        options: list[tuple[Callable[..., re.Match[Any] | None], _Flat | None]] = []
        pending = [node_of(self.skip)]
        while pending:
            match pending.pop():
                case Choice(children=children):
                    pending.extend(reversed(children))
                case Pattern(regex=regex):
                    options.append((regex.match, None))
                case Flatten(children=[Sequence(children=[_, Primitive(function=_Flat() as rest)])]):
                    options.append((rest.opener.regex.match, rest))
                case _:
                    return None
        return options

    @cached_property  # Not at once, since the skip may hold rules that are not defined yet.
    def _landmarks(self) -> re.Pattern[Any]:
        """The next character that may matter. Its group matches if the skip is worth trying there."""
        as_input: Callable[[int], str | int] = chr if isinstance(self.opener.written, str) else int
        starts = [
            code for code in range(129) if self.skip is not None and self.skip.can_start_with(as_input(code))
        ]
        # An analysis does not tell apart the characters past ASCII.
        widest = "\U0010ffff" if as_input is chr else "\xff"
        skips = "".join(f"\x80-{widest}" if code == 128 else re.escape(chr(code)) for code in starts)
        brackets = re.escape("".join({self.opener.text[0], self.closer.text[0]}))
        return self.opener.compile(f"[{brackets}{skips}]" + (f"((?<=[{skips}]))?" if skips else ""))
