"""From text to the nodes of its documents."""

from contexts import MAX_DEPTH, ParseError, decode
from grammars.languages.yaml._documents import l_yaml_stream as stream
from grammars.languages.yaml._nodes import Document
from grammars.languages.yaml._slips import named_slip

__all__ = ["compose_all", "stream"]


def compose_all(source: str | bytes, *, max_depth: int = MAX_DEPTH) -> list[Document]:
    """Each document's nodes, with their tags, anchors, styles and spans. Bytes may be UTF-8, -16 or -32.

    >>> [document] = compose_all("size: !px &s '12'")
    >>> [(key, value)] = document.root.pairs
    >>> value.value, value.tag, value.anchor, value.style, value.span.column
    ('12', '!px', 's', 'single', 7)
    """
    text = decode(source)
    try:
        return stream.parse(text, max_depth=max_depth)
    except ParseError as error:
        slip = named_slip(text, error)
        if slip is None:
            raise
    raise slip
