"""Whether a text is YAML, by the specification's productions read literally, with every way tried.

A production takes an offset and returns the set of offsets at which it can end. The names are shortened.
"""

import re
from functools import cache

NB = "\t -~\x85\xa0-\ud7ff\ue000-\ufefe\uff00-\ufffd\U00010000-\U0010ffff"
NS = f"(?![ \t])[{NB}]"
URI = r"(?:%[0-9a-fA-F]{2}|[\w#;/?:@&=+$,.!~*'()\[\]-])"
TAG_CHAR = rf"(?![!,\[\]]){URI}"
HANDLE = "!(?:[0-9A-Za-z-]*!)?"
NAME = rf"(?:(?![,\[\]{{}}]){NS})++"
ESCAPE = r'\\(?:[0abt\tnvfre "/\\N_LP]|x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})'
MARKER = r"(?<![^\n])(?:---|\.\.\.)(?![^ \t\n])"


def is_yaml(text):
    text = re.sub(r"\r\n?", "\n", text)
    return len(text) in productions(text)(0)


def productions(text):
    def run(part, at):
        if not isinstance(part, str):
            return part(at)
        found = re.compile(part, re.ASCII).match(text, at)
        return {found.end()} if found else set()

    def seq(*parts):
        def match(at):
            ends = {at}
            for part in parts:
                ends = {end for start in ends for end in run(part, start)}
            return ends

        return match

    def alt(*parts):
        return lambda at: {end for part in parts for end in run(part, at)}

    def opt(*parts):
        return alt(seq(*parts), "")

    def star(*parts):
        def match(at):
            ends, new = {at}, {at}
            while new := {end for start in new for end in seq(*parts)(start)} - ends:
                ends |= new
            return ends

        return match

    def rule(define):
        ends = cache(lambda arguments, at: run(define(*arguments), at))
        return lambda *arguments: lambda at: ends(arguments, at)

    def spaces(at):
        return len(text[at:]) - len(text[at:].lstrip(" "))

    def indent(n):
        return f"(?!{MARKER}) {{{max(n, 0)}}}"

    def less(n):
        return f" {{0,{n - 1}}}" if n > 0 else "(?!)"

    in_line = r"[ \t]+|(?<![^\n])"
    comment_end = r"(?:\n|\Z)"
    b_comment = rf"(?:(?:{in_line})(?:#[{NB}]*)?)?{comment_end}"
    l_comment = rf"(?:{in_line})(?:#[{NB}]*)?{comment_end}"
    l_comments = seq(alt(b_comment, r"(?<![^\n])"), star(l_comment))

    def prefix(n):
        return seq(indent(n), r"[ \t]*")

    def empty(n, is_flow):
        return seq(alt(prefix(n) if is_flow else indent(n), less(n)), "\n")

    def flow_folded(n):
        return seq(r"[ \t]*\n", star(empty(n, True)), prefix(n))

    @rule
    def separate(n, c):
        return in_line if "key" in c else alt(seq(l_comments, prefix(n)), in_line)

    @rule
    def properties(n, c):
        tag, anchor = rf"!<{URI}+>|{HANDLE}(?:{TAG_CHAR})+|!", f"&{NAME}"
        return alt(seq(tag, opt(separate(n, c), anchor)), seq(anchor, opt(separate(n, c), tag)))

    def safe(c):
        return rf"(?![,\[\]{{}}]){NS}" if c in ("flow-in", "flow-key") else NS

    @rule
    def plain(n, c):
        first = rf"(?!{MARKER})(?:(?![-?:,\[\]{{}}#&*!|>'\"%@`]){NS}|[?:-](?={safe(c)}))"
        char = rf"(?:(?![:#]){safe(c)}|(?<![ \t\n])#|:(?={safe(c)}))"
        rest = rf"(?:[ \t]*{char})*"
        return seq(first, rest, "" if "key" in c else star(flow_folded(n), char, rest))

    @rule
    def json_content(n, c):
        inner = "flow-key" if "key" in c else "flow-in"
        gap, fold = opt(separate(n, c)), "(?!)" if "key" in c else flow_folded(n)
        last_gap = alt(gap, separate(n - 1, c))  # Ours lets a closer stand at its parent's level.
        escaped = "(?!)" if "key" in c else seq(r"\\\n", star(empty(n, True)), prefix(n))

        def brackets(opener, entry, closer):
            entries = seq(gap, entry, star(gap, ",", gap, entry), opt(gap, ","))
            return seq(opener, opt(entries), last_gap, closer)

        return alt(
            brackets(r"\[", alt(pair(n, inner), flow_node(n, inner)), r"\]"),
            brackets(r"\{", alt(explicit(n, inner), implicit(n, inner)), r"\}"),
            seq('"', star(alt(r'[^\0-\x08\n-\x1f"\\]', ESCAPE, fold, escaped)), '"'),
            seq("'", star(alt(r"[^\0-\x08\n-\x1f']|''", fold)), "'"),
        )

    @rule
    def json_node(n, c):
        return seq(opt(properties(n, c), separate(n, c)), json_content(n, c))

    @rule
    def yaml_node(n, c):
        return alt(rf"\*{NAME}", plain(n, c), seq(properties(n, c), opt(separate(n, c), plain(n, c))))

    @rule
    def flow_node(n, c):
        return alt(yaml_node(n, c), json_node(n, c))

    def separate_value(n, c):
        return seq(f":(?!{safe(c)})", opt(separate(n, c), flow_node(n, c)))

    def adjacent_value(n, c):
        return seq(":", opt(opt(separate(n, c)), flow_node(n, c)))

    @rule
    def implicit(n, c):
        gap = opt(separate(n, c))
        with_yaml_key = seq(yaml_node(n, c), opt(gap, separate_value(n, c)))
        return alt(with_yaml_key, separate_value(n, c), seq(json_node(n, c), opt(gap, adjacent_value(n, c))))

    def explicit(n, c):
        return seq(r"\?", separate(n, c), opt(implicit(n, c)))

    @rule
    def pair(n, c):
        return alt(
            explicit(n, c),
            seq(opt(yaml_node(0, "flow-key"), r"[ \t]*"), separate_value(n, c)),
            seq(json_node(0, "flow-key"), r"[ \t]*", adjacent_value(n, c)),
        )

    def block_scalar(n):
        def match(at):
            header = re.compile(rf"[|>](?:[-+]?([1-9])|([1-9])?[-+]?){b_comment}").match(text, at)
            if not header:
                return set()
            ahead = re.compile(rf"((?: *\n)*)(?!{MARKER})(?:( *)[^ \n])?").match(text, header.end())
            blank = max(map(len, re.compile(r"[ \n]*").match(text, header.end())[0].split("\n")))
            if digit := header[1] or header[2]:
                m = max(n, 0) + int(digit)
            elif ahead and ahead[2] is not None and len(ahead[2]) > n:
                m = len(ahead[2])
                if blank > m:
                    return set()
            else:
                m = max(blank, n + 1)
            line = seq(alt(seq(indent(m), f"[{NB}]*"), less(m)), comment_end)
            trail = opt(less(m), rf"#[{NB}]*{comment_end}", star(l_comment))
            return {end for start in [max(star(line)(header.end()))] for end in trail(start)}

        return match

    def entries(entry, n):
        return seq(entry(n), star(indent(n), entry(n)))

    def block_collection(entry, n):
        return lambda at: entries(entry, spaces(at))(at + spaces(at)) if spaces(at) > n else set()

    @rule
    def seq_entry(n):
        return seq(f"-(?!{NS})", indented(n, "block-in"))

    @rule
    def map_entry(n):
        value = indented(n, "block-out")
        key = opt(flow_node(0, "block-key"), r"[ \t]*")
        return alt(
            seq(rf"\?(?!{NS})", value, opt(indent(n), f":(?!{NS})", value)),
            seq(key, f":(?!{NS})", alt(block_node(n, "block-out"), l_comments)),
        )

    @rule
    def indented(n, c):
        def compact(at):
            m = spaces(at)
            return alt(entries(seq_entry, n + 1 + m), entries(map_entry, n + 1 + m))(at + m) if m else set()

        return alt(compact, block_node(n, c), l_comments)

    @rule
    def block_node(n, c):
        gap, given = separate(n + 1, c), properties(n + 1, c)
        sequence = block_collection(seq_entry, n - (c == "block-out"))
        return alt(
            seq(gap, opt(given, gap), block_scalar(n)),
            seq(opt(gap, given), l_comments, alt(sequence, block_collection(map_entry, n))),
            seq(gap, flow_node(n + 1, "flow-out"), l_comments),
        )

    bare = block_node(-1, "block-in")
    explicit_document = seq(f"(?={MARKER})---", alt(bare, l_comments))
    directive = alt(
        r"%YAML[ \t]+[0-9]+\.[0-9]+",
        rf"%TAG[ \t]+{HANDLE}[ \t]+(?:!|{TAG_CHAR}){URI}*",
        rf"%(?!(?:YAML|TAG)(?!{NS}))(?:{NS})+(?:[ \t]+(?:{NS})+)*",
    )
    document = opt(alt(bare, seq(star(directive, l_comments), explicit_document)))
    before = star(alt("\ufeff", l_comment))
    suffix = seq(rf"(?={MARKER})\.\.\.", l_comments)
    return seq(
        before, document, star(alt(seq(suffix, before, document), "\ufeff", l_comment, explicit_document))
    )
