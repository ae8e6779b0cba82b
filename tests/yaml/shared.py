"""What the tests of YAML's values share."""

import pytest

from contexts import ParseError
from grammars.languages.yaml import parse


def refusal(text, **options):
    """The error of a parse that must fail, as "line:column: message"."""
    with pytest.raises(ParseError) as caught:
        parse(text, **options)
    return f"{caught.value.line}:{caught.value.column}: {caught.value.message}"


def doubling(levels):
    """The last anchor, `top`, stands for 2 ** levels values."""
    lines = (f"- &a{n + 1} [*a{n}, *a{n}]\n" for n in range(levels))
    return f"- &a0 [x]\n{''.join(lines)}- &top [*a{levels}]\n"
