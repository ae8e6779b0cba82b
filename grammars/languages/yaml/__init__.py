"""YAML 1.2.2."""

from grammars.languages.yaml._nodes import Alias, Document, Mapping, Node, Scalar, Sequence

__all__ = ["Alias", "Document", "Mapping", "Node", "Scalar", "Sequence"]
