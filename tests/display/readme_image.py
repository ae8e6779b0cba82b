"""The grammar of the README's diagram. `python -m tests.display.readme_image` draws it again."""

from pathlib import Path

from combinators import Grammar, Layout, Lexicon, between, literal, rule
from combinators.display import diagram

PATH = Path(__file__).parents[2] / "docs" / "images" / "diagram.svg"


class Settings(Grammar):
    layout = Layout()
    lexicon = Lexicon(comment="#", layout=layout)

    @rule
    def start(self):
        return self.layout.lines(self.setting).map(dict)

    @rule
    def setting(self):
        return self.lexicon.name << ":" & (self.layout.block(self.setting).map(dict) | self.value)

    @rule
    def value(self):
        items = between("[", self.value.separated_by(","), "]")
        return self.lexicon.number | literal("on").result(True) | literal("off").result(False) | items


def image() -> str:
    return diagram(Settings(), rules=["setting", "value"]).svg()


if __name__ == "__main__":
    PATH.write_text(image(), encoding="utf-8", newline="\n")
