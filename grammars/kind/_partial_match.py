"""Whether more text could change what a regular expression matches.

`re` does not say if a match looked at the end of its input. So the pattern is rewritten such that every
step also succeeds at the end: the first attempt that gets there then stays there, and is the match.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from re import _compiler, _parser  # type: ignore[attr-defined]
from typing import Any, TypeAlias

_Item: TypeAlias = tuple[Any, Any]

_AT_END: _Item = (_parser.AT, _parser.AT_END_STRING)
_LAST_LINE_END = [(_parser.LITERAL, ord("\n")), _AT_END]
_THE_REST = list(_parser.parse(r"(?s:.*)"))


def looks_at_end(pattern: re.Pattern[str], text: str, position: int) -> bool:
    """False only if the pattern's match or failure at `position` is the same whatever is appended."""
    match = _probe(pattern).match(text, position)
    return match is not None and match.end() == len(text)


@lru_cache(maxsize=256)
def _probe(pattern: re.Pattern[str]) -> re.Pattern[str]:
    tree = _parser.parse(pattern.pattern, pattern.flags)
    probe: re.Pattern[str] = _compiler.compile(_Rewriter(tree.state).sequence(tree), pattern.flags)
    return probe


class _Rewriter:
    def __init__(self, state: Any) -> None:
        self._state = state

    def sequence(self, steps: Iterable[_Item]) -> Any:
        return self._verbatim([self._step(*step) for step in steps])

    def _verbatim(self, steps: list[_Item]) -> Any:
        return _parser.SubPattern(self._state, steps)

    def _either(self, *options: list[_Item]) -> _Item:
        return _parser.BRANCH, (None, [self._verbatim(option) for option in options])

    def _step(self, code: Any, argument: Any) -> _Item:
        step = code, argument
        match str(code):
            case "SUBPATTERN" | "MAX_REPEAT" | "MIN_REPEAT":
                *settings, body = argument
                if code is not _parser.SUBPATTERN and _is_one_character(body):
                    return self._run_of_characters(step)
                return code, (*settings, self.sequence(body))
            case "POSSESSIVE_REPEAT":
                return _parser.ATOMIC_GROUP, self.sequence([(_parser.MAX_REPEAT, argument)])
            case "ATOMIC_GROUP":
                return code, self.sequence(argument)
            case "BRANCH":
                return code, (None, [self.sequence(option) for option in argument[1]])
            case "GROUPREF_EXISTS":
                group, present, absent = argument
                return code, (group, self.sequence(present), absent and self.sequence(absent))
            case "ASSERT" | "ASSERT_NOT" if argument[0] > 0:
                return self._either([(_parser.ATOMIC_GROUP, self.sequence(argument[1])), _AT_END], [step])
            case "GROUPREF":
                return self._either([step], _THE_REST)
            case "AT" if argument is _parser.AT_END:
                return self._either([_AT_END], _LAST_LINE_END, [step])
            case _:
                return self._either([_AT_END], [step])

    def _run_of_characters(self, step: _Item) -> _Item:
        """`x*` stays as it is, so that `re` runs it in its fast loop. Too short a run may end at the end."""
        least, _, body = step[1]
        if not least:
            return step
        return self._either([step], [(_parser.MAX_REPEAT, (0, least - 1, body)), _AT_END])


def _is_one_character(steps: Any) -> bool:
    return len(steps) == 1 and str(steps[0][0]) in ("LITERAL", "NOT_LITERAL", "ANY", "IN")
