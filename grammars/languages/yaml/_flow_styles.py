"""Chapter 7 of the specification: aliases, plain and quoted scalars, and collections in brackets."""

from combinators import Parser, between, char, choice, end, literal, regex, rule, seq, succeed
from grammars.languages.yaml import _building as build
from grammars.languages.yaml._characters import (
    FLOW_INDICATORS,
    INDICATORS,
    b_break,
    c_escape,
    c_ns_esc_char,
    nb_json_but,
    ns_char_but,
    s_white,
)
from grammars.languages.yaml._nodes import Mapping, Node, Scalar, Sequence
from grammars.languages.yaml._structures import (
    Mode,
    ahead,
    c_forbidden,
    c_ns_properties,
    l_comment,
    l_empty,
    layout,
    ns_anchor_name,
    s_flow_folded,
    s_flow_line_prefix,
    s_separate,
    s_separate_in_flow,
)

c_ns_alias_node = ("*" >> ns_anchor_name).map(build.alias, span=True)
e_node = succeed("").map(build.plain, span=True)

# Quoted scalars. Blanks before a line end are taken as characters here, and dropped when the text is folded.

nb_double_char = nb_json_but('"\\').plus() | c_ns_esc_char
s_double_break = c_escape.optional() >> b_break >> l_empty.star() >> s_flow_line_prefix
nb_single_char = nb_json_but("'").plus() | literal("''").label(None)


@rule
def c_double_quoted(c: Mode) -> Parser[Scalar]:
    text = nb_double_char if c.is_one_line else nb_double_char | ahead(s_double_break) >> s_double_break
    return between('"', text.star().flatten(), '"').map(build.double_quoted, span=True)


@rule
def c_single_quoted(c: Mode) -> Parser[Scalar]:
    text = nb_single_char if c.is_one_line else nb_single_char | ahead(s_flow_folded) >> s_flow_folded
    return between("'", text.star().flatten(), "'").map(build.single_quoted, span=True)


# Plain scalars


def ns_plain_safe(c: Mode, but: str = "") -> Parser[str]:
    return ns_char_but(FLOW_INDICATORS + but if c.is_in_brackets else but)


def before_safe(sign: Parser[str], c: Mode) -> Parser[str]:
    return ahead(sign >> ns_plain_safe(c)) >> sign


def ns_plain_first(c: Mode) -> Parser[str]:
    return c_forbidden.not_() >> (ns_char_but(INDICATORS) | before_safe(char("?:-"), c))


def ns_plain_char(c: Mode) -> Parser[object]:
    after_text = regex(r"(?<![ \t\r\n])#")
    return choice(ns_plain_safe(c, but=":#").plus(), after_text, before_safe(literal(":"), c)).label(None)


@rule
def ns_plain(c: Mode) -> Parser[Scalar]:
    nb_ns_plain_in_line = (s_white.star() >> ns_plain_char(c)).star()
    ns_plain_one_line = ns_plain_first(c) >> nb_ns_plain_in_line
    s_ns_plain_next_line = s_flow_folded >> ns_plain_char(c) >> nb_ns_plain_in_line
    text = ns_plain_one_line if c.is_one_line else ns_plain_one_line >> s_ns_plain_next_line.star()
    return text.flatten().map(build.plain, span=True)


# Collections

_only_comments = l_comment.star() >> end.label(None)
to_the_end = ahead(_only_comments) >> _only_comments


def in_flow(c: Mode) -> Mode:
    return Mode.FLOW_KEY if c.is_one_line else Mode.FLOW_IN


def closer(sign: str, c: Mode) -> Parser[str]:
    """A closing bracket. It may be at its parent's indentation, which is common, though not valid YAML."""
    if c.is_one_line:
        return literal(sign)
    # This never matches. It lets an error at a shallower line, or at the end, name the open bracket.
    too_late = layout.with_level(-1, layout.next_line()) | to_the_end
    missing = too_late >> literal(sign).not_().label(None) >> sign
    # No other alternative can match by now. The commit avoids memoising everything between the brackets.
    return (sign | layout.next_line().label(None) >> sign | missing.label(None)).commit()


@rule
def c_flow_sequence(c: Mode) -> Parser[Sequence]:
    gap = s_separate_in_flow(c)
    entries = (ns_flow_seq_entry(c) << gap).separated_by("," >> gap, trailing=True)
    return between("[", gap >> entries, closer("]", c)).map(build.flow_sequence, span=True)


@rule
def c_flow_mapping(c: Mode) -> Parser[Mapping]:
    gap, entry = s_separate_in_flow(c), ns_flow_map_explicit_entry(c) | ns_flow_map_implicit_entry(c)
    entries = (entry.label("a key") << gap).separated_by("," >> gap, trailing=True)
    return between("{", gap >> entries, closer("}", c)).map(build.flow_mapping, span=True)


@rule
def ns_flow_seq_entry(c: Mode) -> Parser[Node]:
    """`ns-flow-pair | ns-flow-node`, with the node read once whether or not it turns out to be a key."""
    entry: Parser[tuple[Node, Node | None]] = choice(
        ns_flow_map_explicit_entry(c),
        seq(c_flow_json_node(c), (s_white.star() >> c_ns_flow_map_adjacent_value(c)).optional()),
        seq(ns_flow_yaml_node(c), (s_white.star() >> c_ns_flow_map_separate_value(c)).optional()),
        seq(e_node, c_ns_flow_map_separate_value(c)),
    )
    return entry.starmap(build.node_or_pair, span=True).label("a value")


@rule
def ns_flow_map_explicit_entry(c: Mode) -> Parser[build.Pair]:
    gap = s_separate(c) | to_the_end  # At the end, it is the closing bracket that is missing.
    return "?" >> gap >> (ns_flow_map_implicit_entry(c).label("a key") | seq(e_node, e_node))


@rule
def ns_flow_map_implicit_entry(c: Mode) -> Parser[build.Pair]:
    gap = s_separate_in_flow(c)
    c_ns_flow_map_json_key_entry = seq(c_flow_json_node(c), gap >> c_ns_flow_map_adjacent_value(c) | e_node)
    ns_flow_map_yaml_key_entry = seq(ns_flow_yaml_node(c), gap >> c_ns_flow_map_separate_value(c) | e_node)
    c_ns_flow_map_empty_key_entry = seq(e_node, c_ns_flow_map_separate_value(c))
    return c_ns_flow_map_json_key_entry | ns_flow_map_yaml_key_entry | c_ns_flow_map_empty_key_entry


@rule
def c_ns_flow_map_separate_value(c: Mode) -> Parser[Node]:
    return ":" >> ns_plain_safe(c).not_().label("a blank") >> (s_separate(c) >> ns_flow_node(c) | e_node)


@rule
def c_ns_flow_map_adjacent_value(c: Mode) -> Parser[Node]:
    return ":" >> (s_separate_in_flow(c) >> ns_flow_node(c) | e_node)


# Nodes


@rule
def c_flow_json_content(c: Mode) -> Parser[build.Content]:
    inner = in_flow(c)
    collection = c_flow_sequence(inner) | c_flow_mapping(inner)
    if c is Mode.BLOCK_KEY:  # Few collections are keys. Looking for the colon avoids parsing the rest twice.
        collection = regex(r"(?=[\[{][^\r\n]{0,1024}?[\]}][ \t]*:)").label(None) >> collection
    return collection | c_single_quoted(inner) | c_double_quoted(inner)


def with_properties(c: Mode, content: Parser[build.Content]) -> Parser[build.Content]:
    return seq(c_ns_properties(c), content).starmap(build.with_properties, span=True)


@rule
def ns_flow_yaml_node(c: Mode) -> Parser[Node]:
    return ns_plain(c) | c_ns_alias_node | with_properties(c, s_separate(c) >> ns_plain(c) | e_node)


@rule
def c_flow_json_node(c: Mode) -> Parser[Node]:
    return c_flow_json_content(c) | with_properties(
        c, s_separate(c) >> c_flow_json_content(c).label("a value")
    )


@rule
def ns_flow_node(c: Mode) -> Parser[Node]:
    ns_flow_content = (ns_plain(c) | c_flow_json_content(c)).label("a value")
    described = with_properties(c, s_separate(c) >> ns_flow_content | e_node)
    return (ns_flow_content | c_ns_alias_node | described).label("a value")
