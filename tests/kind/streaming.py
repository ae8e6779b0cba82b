"""Feeding a stream in chunks, and comparing what comes out."""

from combinators import Span, Token
from contexts import ParseError


def plain(value):
    if isinstance(value, Token):
        return value.start, value.stop, value.line, value.column, value.text, plain(value.span)
    if isinstance(value, Span):
        return value.start, value.stop, value.line, value.column, value.end_column, value.text
    return tuple(map(plain, value)) if isinstance(value, tuple) else value


def outcome(parser, chunks, record):
    stream, events = parser.stream(record=record), []
    try:
        for chunk in chunks:
            events += stream.feed(chunk)
        end = stream.close()
    except (ParseError, ZeroDivisionError) as error:
        place = [getattr(error, name, None) for name in ("offset", "line", "column")]
        return plain((*events, *error.events)), place, str(error), getattr(error, "__notes__", None)
    return plain((*events, *end.events)), end.value


def cut(text, chance):
    cuts = sorted(chance.sample(range(len(text)), len(text) // chance.choice([3, 20, 90])))
    return [text[start:stop] for start, stop in zip([0, *cuts], [*cuts, None], strict=True)]
