"""The ways to run a parser or a grammar."""

import os
from collections.abc import Callable, Iterator, Mapping
from typing import IO, TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar

from combinators._editing.editions import current
from combinators._engine.contents import holds, may_skip
from combinators._engine.engine import Engine
from combinators._engine.settings import Settings
from combinators._nodes.base import Node
from combinators._nodes.faults import ERRORS, first_fault
from combinators._nodes.leaves import EMPTY
from combinators._nodes.lexicon import Applied, inside_lexicon
from combinators._nodes.structure import Choice
from combinators._nodes.values import Located, Token
from combinators._parsers.questions import Inspectable, natural_kind
from combinators._parsers.slips import each_with_users_frames, hide_library_frames, with_users_frames
from contexts import Context, Failure, NestingError, ParseError, Slot, decode
from contexts._chunks import Chunks, File, name_of, open_path
from contexts._context import FAILURE, MAX_DEPTH
from contexts._locations import UNNAMED, Input

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)

StartingState: TypeAlias = Mapping[Slot[Any], Any] | None


class Runnable(Inspectable, Generic[T_co]):
    """The methods of `Parser` and `Grammar` that run one."""

    if TYPE_CHECKING:  # Makes type checkers accept it as an Operand.

        def __getnewargs__(self) -> tuple[T_co]: ...

    def parse(
        self, input: Input, *, source: str = UNNAMED, state: StartingState = None, max_depth: int = MAX_DEPTH
    ) -> T_co:
        """Matches the whole input, and returns the value.

        Raises `ParseError` if the input does not match, or if some of it is left over.

        Args:
            input: A str, bytes, or a sequence of tokens.
            source: What errors call the input, such as its file name.
            state: Maps slots to their starting values.
            max_depth: How deeply a rule may be nested in itself. Deeper input raises `NestingError`.

        >>> from combinators import digit
        >>> digit.plus().parse("12")
        ['1', '2']
        >>> digit.plus().parse("1x", source="pin.txt")
        Traceback (most recent call last):
        contexts.ParseError: pin.txt:1:2: expected digit or end of input, found 'x'
            1x
             ^
        """
        try:
            run = Engine(current(self._node), Context(input, source=source, state=state, max_depth=max_depth))
            value: T_co = _value_or_raise(run, whole=True)
        except BaseException as error:
            hide_library_frames(error)
            raise
        return value

    @with_users_frames
    def parse_file(
        self,
        path: str | os.PathLike[str] | IO[Any],
        *,
        encoding: str | None = None,
        state: StartingState = None,
        max_depth: int = MAX_DEPTH,
    ) -> T_co:
        r"""Reads a whole file, parses it, and returns the value. Errors name the file.

        Raises `ParseError` as `parse` does, and also for bytes that cannot be decoded. A parser of
        bytes gets them undecoded; see `input_of`.

        Args:
            path: A path, or a file that is open in text or binary mode.
            encoding: The file's encoding. By default UTF-8, UTF-16 and UTF-32 are detected.
            state: Maps slots to their starting values.
            max_depth: How deeply a rule may be nested in itself.

        >>> import io
        >>> from combinators import letter
        >>> letter.plus().parse_file(io.BytesIO(b"n\xe9"), encoding="latin-1")
        ['n', 'é']
        """
        if hasattr(path, "read"):
            source, data = name_of(path), path.read()
        else:
            with open_path(source := os.fsdecode(path)) as file:
                data = file.read()
        try:
            input = data if isinstance(data, str) else self.input_of(data, encoding)
        except ParseError as error:
            error.source = source
            raise
        return self.parse(input, source=source, state=state, max_depth=max_depth)

    @with_users_frames
    def iterparse(
        self: "Runnable[list[T]]",
        file: File,
        *,
        source: str | None = None,
        encoding: str | None = None,
        state: StartingState = None,
        window: int = 1_000_000,
        max_depth: int = MAX_DEPTH,
    ) -> Iterator[T]:
        r"""Parses a stream, and yields one by one the items of the list that `parse` would return.

        The input need not fit in memory. The parser's value must be the list of one repetition,
        `Layout.lines` or `islands`; anything may be matched before and after that. A `ParseError` is
        raised once the items before it have been yielded.

        Args:
            file: A path, an open text or binary file, or an iterable of str or bytes chunks.
            source: What errors call the input. By default it is the file's name.
            encoding: The encoding of bytes. By default UTF-8, UTF-16 and UTF-32 are detected.
            state: Maps slots to their starting values.
            window: How many characters one item may need, including its lookahead. More is an error.
            max_depth: How deeply a rule may be nested in itself.

        >>> from combinators import regex
        >>> numbers = (regex("[0-9]+").map(int) << "\n").star()
        >>> list(numbers.iterparse(["1\n2", "3\n"]))
        [1, 23]
        """
        from combinators._streams.items import items_of  # Only streams pay for the import.

        root = current(self._node)
        if (kind := natural_kind(root)) == "tokens":
            raise TypeError("iterparse reads text or bytes, and this parser reads tokens")
        detect = None if type(self).input_of.__qualname__ == "Runnable.input_of" else _own_decoding
        chunks = file if isinstance(file, Chunks) else Chunks(file, encoding, detect, decodes=kind == "text")
        source = chunks.name if source is None else source
        context = Context("" if kind == "text" else b"", source=source, state=state, max_depth=max_depth)
        return items_of(root, chunks, context, window)

    def input_of(self, data: bytes, encoding: str | None = None) -> str | bytes:
        r"""Converts a file's bytes, `data`, to this parser's input.

        A parser of bytes gets them as they are, and any other gets `contexts.decode(data, encoding)`.
        `parse_file` and `parse_files` call this, so override it in a `Grammar` whose files declare
        their own encoding.

        >>> from combinators import letter, take
        >>> letter.input_of(b"caf\xc3\xa9"), take(1).input_of(b"\xc3")
        ('café', b'\xc3')
        """
        return data if self.input_type is bytes else decode(data, encoding)

    def parse_prefix(
        self, input: Input, *, source: str = UNNAMED, state: StartingState = None, max_depth: int = MAX_DEPTH
    ) -> Token[T_co]:
        """Matches at the start of `input`, which may go on after the match. Returns a `Token`.

        The rest of the input begins at the token's `stop`. Raises `ParseError` if there is no match.
        `source`, `state` and `max_depth` are as for `parse`.

        >>> from combinators import regex
        >>> token = regex("[0-9]+").map(int).parse_prefix("12px")
        >>> token.value, "12px"[token.stop :]
        (12, 'px')
        """
        try:
            root = _measured(written := current(self._node), "prefix", Located)
            run = Engine(root, Context(input, source=source, state=state, max_depth=max_depth))
            value: Any = _value_or_raise(run, whole=False)
        except BaseException as error:
            hide_library_frames(error)
            raise
        return Token(value, 0, run.position, run.lines) if root is written else value

    @with_users_frames
    def parse_recovering(
        self, input: Input, *, source: str = UNNAMED, state: StartingState = None, max_depth: int = MAX_DEPTH
    ) -> tuple[T_co | None, list[ParseError]]:
        """Parses `input`, going on after errors where `recover` allows. Returns `(value, errors)`.

        The errors are a list of `ParseError` in the order of the input, and none is raised. After an
        error that nothing recovers from, the value is that of the input before it, or None if that is
        no match. `source`, `state` and `max_depth` are as for `parse`.

        >>> from combinators import digit
        >>> value, errors = (digit << ";").recover(after=";").star().parse_recovering("x;2;y;")
        >>> value, [error.column for error in errors]
        ([None, '2', None], [1, 5])
        """
        context = Context(input, source=source, state=state, max_depth=max_depth)
        root = current(self._node)
        try:
            run = Engine(root, context)
            if (value := run.attempt(whole=True, explain=False)) is not FAILURE:
                return value, []
        except NestingError as error:
            return None, [error]
        except ParseError:
            pass  # An action rejected its value. A recovery point may catch that.
        return recover_all(Engine(root, context, Settings(recovering=True)))

    def accepts(self, input: Input, *, state: StartingState = None, max_depth: int = MAX_DEPTH) -> bool:
        """Returns whether the whole of `input` matches, that is, whether `parse` would succeed.

        Actions run as usual. `NestingError` is still raised, since the answer is then unknown. `state`
        and `max_depth` are as for `parse`.

        >>> from combinators import digit
        >>> digit.accepts("1"), digit.accepts("12")
        (True, False)
        """
        try:
            run = Engine(current(self._node), Context(input, state=state, max_depth=max_depth))
            try:
                return run.attempt(whole=True, explain=False) is not FAILURE
            except NestingError:
                raise
            except ParseError:
                return False
        except BaseException as error:
            hide_library_frames(error)
            raise

    @with_users_frames
    def finditer(
        self, input: Input, *, source: str = UNNAMED, state: StartingState = None, max_depth: int = MAX_DEPTH
    ) -> Iterator[Token[T_co]]:
        """Searches `input` from left to right, and yields a `Token` for each match.

        Matches do not overlap, and empty ones are left out. `source`, `state` and `max_depth` are as
        for `parse`.

        >>> from combinators import regex
        >>> list(regex("[0-9]+").map(int).finditer("from 4 to 21"))
        [Token(4, 5, 6), Token(21, 10, 12)]
        """
        root = _measured(written := current(self._node), "search", _searching)
        run = Engine(root, Context(input, source=source, state=state, max_depth=max_depth))
        if root is written:
            tokens = (Token(value, start, run.position, run.lines) for value, start in run.matches())
        else:
            tokens = (token for token, _ in run.matches() if token is not None and token.stop > token.start)
        return each_with_users_frames(tokens)

    def parse_on(self, context: Context) -> T_co | Failure:
        """Matches at the position of `context`, advances it, and returns the value.

        If there is no match, it returns a `Failure` and leaves the position and state as they were;
        `context.error()` then says why. This is how a `primitive` runs other parsers.

        >>> from combinators import digit
        >>> from contexts import Context
        >>> context = Context("1x")
        >>> digit.parse_on(context), digit.parse_on(context), context.position
        ('1', Failure, 1)
        """
        if isinstance(context, Engine):
            value = context.nested(self._node)
        elif isinstance(context, Context):
            try:
                run = Engine(current(self._node), context)
                value = run.attempt(whole=False, explain=True, fast=False)
            except BaseException as error:
                hide_library_frames(error)
                raise
            context.restore(run.remember())
            context._failures.add(*run.failures.save())
        else:
            raise TypeError(f"parse_on takes a Context, not {type(context).__name__}; for input, use parse")
        result: T_co | Failure = value
        return result


def _measured(root: Node, purpose: str, locate: Callable[[Node], Node]) -> Node:
    """Returns the root wrapped by `locate`, so that its value is a Token, if it can skip text.

    The Token's span must leave that text out, and only a node inside the run can tell where it is.
    A root that skips nothing is returned as it is, and the caller makes the Token.
    """
    if purpose not in root.cache:
        root.cache.setdefault(purpose, locate(root) if holds(root, may_skip, 0) else root)
    measured: Node = root.cache[purpose]
    return measured


def _searching(root: Node) -> Node:
    """The root that `finditer` runs at each position. Its value is a Token.

    Under a lexicon it also matches skipped text alone, with the value None, so that the search
    passes over a comment whole and finds nothing inside it.
    """
    if isinstance(root, Applied):
        return inside_lexicon(root, lambda body: Choice(Located(body), EMPTY))
    return Located(root)


def _own_decoding(start: bytes) -> str:
    raise TypeError(
        "this grammar decodes a whole file in its own way, which a stream cannot use; "
        "pass encoding=, an open text file, or contexts.chunks_of(file, detect=...)"
    )


def recover_all(run: Engine) -> tuple[Any, list[ParseError]]:
    """The result of `parse_recovering`, from a run that is set to recover."""
    try:
        value = run.attempt(whole=False, explain=True, fast=False)
    except NestingError as error:
        return None, [error]
    except ParseError as error:
        return None, [*(each for each in run.read(ERRORS) if each.offset < error.offset), error]
    if value is FAILURE:  # Report what was recovered from on the way to the furthest failure.
        return None, [*run.failures.state.get(ERRORS, ()), run.error()]
    if run.at_end:
        return value, list(run.read(ERRORS))
    run.note("end of input")
    fault = first_fault({}, run.failures.state)
    last = run.exception_for(fault) if fault else run.error()
    if not isinstance(last, ParseError):
        raise last
    return value, [*run.read(ERRORS), last]


def _value_or_raise(run: Engine, whole: bool) -> Any:
    value = run.attempt(whole=whole, explain=True)
    if value is FAILURE:
        raise run.error()
    return value
