"""Sets of characters that `re` has no name for. Each is written as its difference from `\\w`."""

import re
import sys
import unicodedata
from collections.abc import Callable, Iterable
from functools import cached_property

# Asking `str` about every character would take a tenth of a second. In these versions of Unicode, all the
# differences lie in the ranges below, and in any other version every character is asked.
_SURVEYED = {"14.0.0", "15.0.0", "15.1.0", "16.0.0"}
_MAY_BE_ADDED = """
b7 300-387 483-489 591-5c7 610-61a 64b-670 6d6-74a 7a6-7b0 7eb-85b 897-903 93a-983 9bc-a03 a3c-a83 abc-b03
b3c-b82 bbe-c04 c3c-c83 cbc-d03 d3b-d83 dca-df3 e31-e4e eb1-ece f18-f3f f71-fc6 102b-109d 135d-135f
1712-1773 17b4-180f 1885-18a9 1920-193b 1a17-1a1b 1a55-1a7f 1ab0-1ace 1b00-1bad 1be6-1bf3 1c24-1c37
1cd0-1cf9 1dc0-1dff 200c-200d 203f-2054 20d0-212e 2cef-2cf1 2d7f 2de0-2dff 302a-302f 3099-309a 30fb
a66f-a69f a6f0-a6f1 a802-a82c a880-a881 a8b4-a9e5 aa29-aa7d aab0-aaf6 abe3-abed fb1e fe00-fe4f ff3f-ff65
101fd 102e0 10376-1037a 10a01-10a3f 10ae5-10ae6 10d24-10d27 10d69-10d6d 10eab-10eac 10efc-10eff 10f46-10f50
10f82-10f85 11000-11002 11038-110c2 11100-11182 111b3-111cf 1122c-11241 112df-11303 1133b-11374 113b8-113e2
11435-1145e 114b0-114c3 115af-115dd 11630-11640 116ab-116b7 1171d-1172b 1182c-1183a 11930-11943 119d1-11a99
11c2f-11c3f 11c92-11cb6 11d31-11d47 11d8a-11d97 11ef3-11f03 11f34-11f5a 13440-13455 1611e-1612f 16af0-16af4
16b30-16b36 16f4f-16f92 16fe4-16ff1 1bc9d-1bc9e 1cf00-1cf46 1d165-1d1ad 1d242-1d244 1da00-1daaf 1e000-1e02a
1e08f 1e130-1e136 1e2ae 1e2ec-1e2ef 1e4ec-1e4ef 1e5ee-1e5ef 1e8d0-1e8d6 1e944-1e94a e0100-e01ef
"""
_MAY_BE_REMOVED = """
b2-be 37a 9f4-9f9 b72-b77 bf0-bf2 c78-c7e d58-d5e d70-d78 e33 eb3 f2a-f33 1369-137c 16ee-16f0 17f0-17f9 19da
2070-2089 2150-2189 2460-249b 24ea-24ff 2776-2793 2cfd 2e2f 3007 3021-303a 3192-3195 3220-3229 3248-325f
3280-3289 32b1-32bf a6e6-a6ef a830-a835 fc5e-fc63 fdfa-fdfb fe70-fe7e ff9e-ff9f 10107-10178 1018a-1018b
102e1-102fb 10320-10323 10341-1034a 103d1-103d5 10858-1085f 10879-1087f 108a7-108af 108fb-108ff 10916-1091b
109bc-109ff 10a40-10a48 10a7d-10a7e 10a9d-10a9f 10aeb-10aef 10b58-10b5f 10b78-10b7f 10ba9-10baf 10cfa-10cff
10e60-10e7e 10f1d-10f26 10f51-10f54 10fc5-10fcb 11052-11065 111e1-111f4 1173a-1173b 118ea-118f2 11c5a-11c6c
11fc0-11fd4 12400-1246e 16b5b-16b61 16e80-16e96 1d2c0-1d2f3 1d360-1d378 1e8c7-1e8cf 1ec71-1ecb4 1ed01-1ed3d
1f100-1f10c
"""


class UnicodeSet:
    r"""The characters for which a predicate `holds`: those of `\w`, with some added and some removed.

    `excluded` is the part of a negated class that removes whole categories. `opening` is how the source
    begins, so that a regex can be searched for the set without building it.
    """

    def __init__(self, name: str, holds: Callable[[str], bool], opening: str, excluded: str = r"\W") -> None:
        self.name, self.holds, self.opening, self.excluded = name, holds, opening, excluded

    @cached_property
    def added(self) -> list[str]:
        if self.holds is str.isalpha:  # Every letter is in \w, and `letter` is built at import.
            return []
        return list(filter(self.holds, re.sub(r"\w+", "", _candidates(_MAY_BE_ADDED))))

    @cached_property
    def removed(self) -> list[str]:
        kept = re.sub(f"[{self.excluded}]+", "", _candidates(_MAY_BE_REMOVED))
        return [character for character in kept if not self.holds(character)]

    @cached_property
    def source(self) -> str:
        """A regex for one member."""
        if not self.removed:
            return rf"[\w{ranges_of(self.added)}]"
        kept = f"[^{self.excluded}{ranges_of(self.removed)}]"
        return f"(?:[{ranges_of(self.added)}]|{kept})" if self.added else kept


def _candidates(table: str) -> str:
    if unicodedata.unidata_version not in _SURVEYED:
        table = f"80-{sys.maxunicode:x}"
    ranges = ([int(end, 16) for end in entry.split("-")] for entry in table.split())
    return "".join("".join(map(chr, range(ends[0], ends[-1] + 1))) for ends in ranges)


def ranges_of(characters: Iterable[str]) -> str:
    """The inside of a class, for characters beyond ASCII in ascending order."""
    runs: list[list[str]] = []
    for character in characters:
        if runs and ord(character) == ord(runs[-1][-1]) + 1:
            runs[-1][1:] = [character]
        else:
            runs.append([character])
    return "".join(map("-".join, runs))


def _continues_name(character: str) -> bool:
    return f"a{character}".isidentifier()


def _is_in_word(character: str) -> bool:
    return character.isalnum() or unicodedata.category(character)[0] == "M" or _continues_name(character)


LETTER = UnicodeSet("letter", str.isalpha, "[^\\W\\d_\xb2", excluded=r"\W\d_")
WORD = UnicodeSet("word", _is_in_word, "[\\w\xb7")
NAME_START = UnicodeSet("name start", str.isidentifier, "(?:[\u1885", excluded=r"\W\d")
NAME_PART = UnicodeSet("name part", _continues_name, "(?:[\xb7")
