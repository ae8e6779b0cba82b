"""Documents as the events of the YAML test suite."""

from grammars.languages.yaml import Alias, Scalar, Sequence

STYLES = {"plain": ":", "single": "'", "double": '"', "literal": "|", "folded": ">"}
ESCAPES = str.maketrans({"\\": "\\\\", "\n": "\\n", "\t": "\\t", "\r": "\\r", "\b": "\\b"})


def events(documents):
    lines = ["+STR"]
    for document in documents:
        lines.append("+DOC" + " ---" * document.explicit_start)
        lines += node_events(document.root)
        lines.append("-DOC" + " ..." * document.explicit_end)
    return [*lines, "-STR"]


def node_events(node):
    if isinstance(node, Alias):
        return [f"=ALI *{node.name}"]
    properties = (f" &{node.anchor}" if node.anchor else "") + (f" <{node.tag}>" if node.tag else "")
    if isinstance(node, Scalar):
        return [f"=VAL{properties} {STYLES[node.style]}{node.value.translate(ESCAPES)}"]
    if isinstance(node, Sequence):
        name, brackets, parts = "SEQ", " []", node.items
    else:
        name, brackets, parts = "MAP", " {}", [part for pair in node.pairs for part in pair]
    inner = [line for part in parts for line in node_events(part)]
    return [f"+{name}{brackets * (node.style == 'flow')}{properties}", *inner, f"-{name}"]
