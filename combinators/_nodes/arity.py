"""Explains a TypeError from an action whose parameters do not fit the values that it is passed."""

import reprlib
from collections.abc import Callable, Collection, Sized
from typing import Any

from combinators._nodes.signatures import signature_of


def spread_call(function: Callable[..., Any], values: Any, caller: str, **keywords: Any) -> Any:
    try:
        return function(*values, **keywords)
    except TypeError as error:
        reword_misfit(error, function, values, caller, keywords)
        raise


def reword_misfit(
    error: TypeError, function: Callable[..., Any], values: Any, caller: str, keywords: Collection[str] = ()
) -> None:
    """Rewords the error if it came from the call itself. For `map`, `values` holds the one value."""
    was_entered = error.__traceback__ and error.__traceback__.tb_next
    if not was_entered and (misfit := _misfit(function, values, caller, keywords)):
        error.args = (misfit,)


def _misfit(function: Callable[..., Any], values: Any, caller: str, keywords: Collection[str]) -> str | None:
    """Why the values do not fit the function's parameters. None if they do, or if that cannot be told."""
    import inspect  # Slow to import.

    shown = reprlib.repr(values[0] if caller == "map" else values)
    if not hasattr(values, "__iter__") and not hasattr(values, "__getitem__"):
        return f"starmap spreads a tuple or a list, but the value is {shown}; for one value, use map"
    try:
        signature = signature_of(function)
    except (TypeError, ValueError):  # Many built-in functions do not say what they take.
        return None
    kinds = inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD
    named = [
        each for each in signature.parameters.values() if each.kind in kinds and each.name not in keywords
    ]
    least = sum(each.default is each.empty for each in named)
    is_open = any(each.kind is each.VAR_POSITIONAL for each in signature.parameters.values())
    if not isinstance(values, Sized) or (least <= len(values) and (is_open or len(values) <= len(named))):
        return None
    name = getattr(function, "__name__", "the function").replace("<lambda>", "the lambda")
    takes = (
        f"{least} or more" if is_open else f"{least}" if least == len(named) else f"{least} to {len(named)}"
    )
    if [each.name for each in named[len(values) : least]] == ["span"]:
        fix = f"for a span, pass span=True to {caller if caller in ('map', 'starmap') else 'operators'}"
    elif caller == "map":
        fix = "to spread a tuple over its arguments, use starmap" if least else "for a constant, use result"
    elif caller != "starmap":
        fix = "it is passed the operands and the operator, in the order in which they are written"
    elif isinstance(values, str | bytes):
        fix = "for one value, use map"
    elif len(values) > least:
        fix = "drop a value with >> or <<"
    else:
        fix = "& keeps both of its values, and >> and << only one"
    count = f"{len(values)} value{'s' * (len(values) != 1)}"
    parameters = f" ({', '.join(each.name for each in named)})" if named else ""
    return f"{caller} passes {count}, {shown}, but {name} takes {takes}{parameters}; {fix}"
