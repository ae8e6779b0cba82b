"""The cookbook's Markdown recipe, against markdown-it-py."""

import doctest
import random
from pathlib import Path

import pytest
from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

COOKBOOK = Path(__file__).parent.parent / "docs" / "cookbook.md"
KINDS = {"blockquote": "quote", "bullet_list": "bullets", "ordered_list": "numbered"}


@pytest.fixture(scope="module")
def markdown():
    recipe = COOKBOOK.read_text(encoding="utf-8").partition("## Markdown")[2].partition("\n## ")[0]
    names = {}
    for example in doctest.DocTestParser().get_examples(recipe):
        exec(example.source, names)
    return names["markdown"]


def value_of(node):
    if node.type == "paragraph":
        return " ".join(line.strip() for line in node.children[0].content.split("\n"))
    children = [value_of(child) for child in node.children]
    return {KINDS[node.type]: children} if node.type in KINDS else children


def blocks(generator, depth):
    """Lines, each with whether it may be lazy: it continues a paragraph, and has no prefix yet."""
    lines = []
    for _ in range(generator.choice([1, 1, 2, 3])):
        lines += [("", False)] * generator.choice([0, 1, 1, 2]) * bool(lines)
        kind = generator.choice(["text", "quote", "-", "1."]) if depth else "text"
        if kind == "text":
            lines += [
                (generator.choice(["a", "b c", "-d", "e > f"]), n > 0) for n in range(generator.randint(1, 3))
            ]
            continue
        for _ in range(1 if kind == "quote" else generator.randint(1, 3)):
            first = "> " if kind == "quote" else kind + " " * generator.randint(1, 3)
            rest = first if kind == "quote" else " " * len(first)
            for index, (line, continues) in enumerate(blocks(generator, depth - 1)):
                prefix = "" if continues and generator.random() < 0.2 else rest if index else first
                if kind == "quote" and line[:1] != " " and generator.random() < 0.2:
                    prefix = prefix.rstrip()
                lines.append(((prefix + line).rstrip(), continues and not prefix))
    return lines


def test_generated_nestings(markdown):
    generator, reference = random.Random(0), MarkdownIt("commonmark", {"maxNesting": 100})
    for _ in range(300):
        line_end = generator.choice(["\n", "\n", "\r\n"])
        text = line_end.join(line for line, _ in blocks(generator, generator.randint(1, 4)))
        text += generator.choice(["", line_end])
        assert markdown.parse(text) == value_of(SyntaxTreeNode(reference.parse(text))), text
