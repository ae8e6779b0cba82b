"""A rule whose alternatives the input can change."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import partial
from typing import Any, TypeVar

from combinators._nodes.additions import Additions
from combinators._nodes.extensible import Alternatives, Change, Edit
from combinators._nodes.leaves import Literal
from combinators._nodes.rules import Rule
from combinators._parsers.entry_points import Runnable
from combinators._parsers.leaves import literal
from combinators._parsers.parser import Operand, Parser, built_by, node_of, wrapped
from combinators._parsers.state import scoped
from contexts import Slot

D = TypeVar("D")
T = TypeVar("T")


class Extensible(Parser[T]):
    """A rule whose alternatives the input can add and remove. Backtracking undoes such changes.

    It returns the value of the alternative with the longest match. In a tie the newest wins, and
    among the initial ones the first.

    Args:
        known: The alternatives at the start of a parse. Pass a mapping from keys to them if they
            are to be replaced or removed. In a list, a literal is its own key.
        name: What errors and the tools call the rule.

    >>> from combinators import Extensible, regex
    >>> sign = Extensible(["+"], name="sign")
    >>> declaration = "new " >> sign.add(regex("[<+>]+")) << ";"
    >>> (declaration.star() >> sign.star()).parse("new <+>;new <+;<++<+>")
    ['<+', '+', '<+>']
    """

    def __init__(
        self, known: Iterable[Operand[T]] | Mapping[Any, Operand[T]] = (), *, name: str = "alternative"
    ) -> None:
        if isinstance(known, str | bytes | Runnable):
            raise TypeError("known is a collection of alternatives; write [alternative]")
        if not isinstance(name, str):
            raise TypeError(f"name is a str, not {type(name).__name__}")
        if isinstance(known, Mapping):
            keyed = [(key, node_of(each)) for key, each in known.items()]
        else:  # Only a literal has a key. The others get `...`, which no parsed key equals.
            keyed = [(node.value if isinstance(node, Literal) else ..., node) for node in map(node_of, known)]
        self._slot, self._keys = Slot(name, Additions()), [("", key) for key, _ in keyed]
        alternatives = Alternatives(self._slot, "", keyed)
        self._node = Rule(name, lambda: alternatives)

    def add(
        self,
        declaration: Operand[D],
        build: Callable[[D], Operand[T]] = literal,  # type: ignore[assignment]
        *,
        key: Callable[[D], Hashable] | None = None,
    ) -> Parser[D]:
        """Matches a declaration, adds an alternative to this rule, and returns the declaration's value.

        Args:
            declaration: The parser of the declaration.
            build: Makes the alternative from the value; by default it is the value's literal. It may
                use any parser, but must consume something before it reaches this rule.
            key: Makes the alternative's key from the value; by default the key is the value. The new
                alternative replaces any with the same key.

        >>> from combinators import Extensible, digit, letter
        >>> term = Extensible([digit.map(int)], name="term")
        >>> macro = term.add(letter << "*" & digit.map(int), lambda m: m[0] >> term.times(m[1]))
        >>> (macro << ";" >> term).parse("f*2;f1f23")
        [1, [2, 3]]
        """
        check_function(build, "build")
        edits = partial(_adding, build, None if key is None else check_function(key, "key"))
        return wrapped(declaration, Change, self._slot, edits, self._keys, "add")

    def remove(self, key: Operand[D]) -> Parser[D]:
        """Matches the parser `key`, and removes the alternative, if any, whose key is its value.

        Returns that value.

        >>> from combinators import Extensible, letter
        >>> vowel = Extensible(["a", "y"])
        >>> text = ("-" >> vowel.remove(letter)).star() >> vowel.plus()
        >>> text.accepts("ay"), text.accepts("-yay")
        (True, False)
        """
        return wrapped(key, Change, self._slot, _removing, self._keys, "remove")

    def scope(self, body: Operand[D]) -> Parser[D]:
        """Matches `body`, then undoes all that it added and removed. Returns the body's value.

        >>> from combinators import Extensible, letter
        >>> word = Extensible()
        >>> block = word.scope("(" >> word.add(letter) >> word.star() << ")")
        >>> block.parse("(aaa)"), (block >> word).accepts("(a)a")
        (['a', 'a'], False)
        """
        return scoped(self._slot, body)


def check_function(function: D, argument: str) -> D:
    if not callable(function):
        raise TypeError(f"{argument} is a function of the declaration's value, not {type(function).__name__}")
    return function


def _adding(build: Callable[[Any], object], key: Callable[[Any], object] | None, value: object) -> list[Edit]:
    return [
        Edit("", value if key is None else key(value), partial(built_by, build, role="build"), value, build)
    ]


def _removing(key: object) -> list[Edit]:
    return [Edit("", key)]
