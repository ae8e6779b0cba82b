"""What can be asked of a parser or a grammar without running it."""

import re
from typing import Any

from combinators._analysis.prefixes import bit_of
from combinators._compiler.module import generated_source
from combinators._compiler.regexes import regular_expression
from combinators._display.notation import description, grammar_text
from combinators._editing.editions import current
from combinators._engine.contents import logs_gaps
from combinators._interpreter.program import Program, Recipe, program_for
from combinators._nodes.base import Node, walk
from combinators._nodes.flow import READING, Kind, Mode, contents
from combinators._nodes.layout import Align, Dedent, Indent
from combinators._nodes.structure import Lookahead
from combinators._parsers.slips import with_users_frames


class Inspectable:
    """The methods of `Parser` and `Grammar` that describe one."""

    _node: Node

    @property
    def input_type(self) -> type:
        """The kind of input that the parser reads: `str`, `bytes`, or `list` for tokens.

        If it can read several kinds, this is the first of them in that order.

        >>> from combinators import digit, take
        >>> digit.input_type, take(2).input_type
        (<class 'str'>, <class 'bytes'>)
        """
        return {"text": str, "bytes": bytes, "tokens": list}[natural_kind(current(self._node, warns=False))]

    @property
    def description(self) -> str:
        """A short name for the parser, as errors use it. For its whole grammar, use `repr`.

        >>> from combinators import digit
        >>> digit.description, digit.plus().label("a number").description
        ('digit', 'a number')
        """
        return description(self._node)

    def regular_expression(self) -> re.Pattern[Any] | None:
        """Returns a compiled regex that consumes exactly what this parser does, or None.

        None means that no such regex was found, as for a recursive parser. The regex runs no actions.

        >>> from combinators import digit
        >>> (digit.plus() << "%").regular_expression().match("50% off")[0]
        '50%'
        """
        return regular_expression(self._program().facts)

    def can_start_with(self, character: str | int) -> bool:
        """Returns whether a match might begin with `character`: a str of length 1, or a byte's int.

        False is certain: the parser consumes nothing where that character is next. True means only that
        it could not be ruled out.

        >>> from combinators import digit
        >>> digit.can_start_with("7"), digit.can_start_with("x")
        (True, False)
        """
        program = self._program("text" if isinstance(character, str) else "bytes")
        code = ord(character) if isinstance(character, str) else character
        return bool(program.facts.outcomes[program.root].first & bit_of(code))

    def can_match_empty(self) -> bool:
        """Returns whether the parser is nullable: whether it might match without consuming input.

        False is certain. True means only that it could not be ruled out.

        >>> from combinators import digit
        >>> digit.star().can_match_empty(), digit.plus().can_match_empty()
        (True, False)
        """
        program = self._program()
        return program.facts.outcomes[program.root].nullable

    def is_marker(self) -> bool:
        """Returns whether the parser reads no token of its own.

        Such a parser only looks ahead, uses the state, or is a layout's `indent`, `anchor`, `align` or
        `dedent`.

        >>> from combinators import Layout, digit
        >>> digit.and_().is_marker(), Layout().indent.is_marker(), digit.is_marker()
        (True, True, False)
        """
        return not any(map(_reads, walk(self._node, children_of=_consumers)))

    @with_users_frames
    def python_source(self) -> str:
        """Returns the Python code that the parser is compiled to.

        It is for reading only, and its form may change between versions.

        >>> from combinators import digit
        >>> "def " in digit.plus().python_source()
        True
        """
        root = current(self._node)
        mode = Mode(natural_kind(root), logs_gaps=logs_gaps(root))
        return generated_source(program_for(root, Recipe(mode)))

    def _program(self, kind: Kind | None = None) -> Program:
        root = current(self._node)
        return program_for(root, Recipe(Mode(kind or natural_kind(root))))

    def __repr__(self) -> str:
        try:
            return grammar_text(current(self._node))
        except Warning:  # The user has asked for warnings to be raised.
            raise
        except Exception as error:  # Showing a half-written grammar must not fail.
            reason = ". ".join([str(error), *getattr(error, "__notes__", ())])
            return f"<{type(self).__name__} that cannot be built yet: {reason}>"

    def _repr_html_(self) -> str:
        from combinators._display.diagrams import notebook_html  # Only notebooks pay for the import.

        return notebook_html(self)


def natural_kind(root: Node) -> Kind:
    """The first kind of input that every node can read."""
    if "kind" not in root.cache:
        readable = {node.kinds for node in walk(root)}
        fitting = (kind for kind in ("text", "bytes", "tokens") if all(kind in kinds for kinds in readable))
        root.cache["kind"] = next(fitting, "text")
    kind: Kind = root.cache["kind"]
    return kind


def chosen_kind(root: Node, input_type: type | None) -> Kind:
    """The kind of input that an `input_type=` argument names, or by default the root's own."""
    kinds: dict[type, Kind] = {str: "text", bytes: "bytes", list: "tokens"}
    if input_type is not None and input_type not in kinds:
        raise ValueError(f"input_type is str, bytes or list, not {input_type!r}")
    return natural_kind(root) if input_type is None else kinds[input_type]


def _consumers(node: Node) -> tuple[Node, ...]:
    return () if isinstance(node, Lookahead | Align | Indent | Dedent) else node.children


def _reads(node: Node) -> bool:
    is_step = isinstance(node, Align | Indent | Dedent)
    return not is_step and any(isinstance(term, READING) for term in contents(node.flow(Mode("text"))))
