"""Each workload written for each peer, in that peer's fast idiom."""

from benchmarks.race import with_zgram
from benchmarks.race.actions import NUMBER, OPS, STRING, fold, fold_flat, matching, number, unquote


def with_pyparsing():
    import pyparsing as pp

    S = pp.Suppress
    value = pp.Forward()
    string = pp.Regex(STRING).set_parse_action(lambda t: unquote(t[0]))
    array = pp.Group(S("[") + pp.Opt(pp.DelimitedList(value)) + S("]"), aslist=True)
    obj = (S("{") + pp.Opt(pp.DelimitedList(string + S(":") + value)) + S("}")).set_parse_action(
        lambda t: [dict(zip(list(t)[::2], list(t)[1::2], strict=True))]
    )
    const = [
        pp.Literal(k).set_parse_action(pp.replace_with(v))
        for k, v in (("true", True), ("false", False), ("null", None))
    ]
    value <<= pp.MatchFirst(
        [string, pp.Regex(NUMBER).set_parse_action(lambda t: number(t[0])), obj, array, *const]
    )

    expr = pp.Forward()
    atom = pp.Regex("[0-9]+").set_parse_action(lambda t: int(t[0])) | S("(") + expr + S(")")
    term = (atom + pp.ZeroOrMore("*" + atom)).set_parse_action(lambda t: fold_flat(*t))
    expr <<= (term + pp.ZeroOrMore(pp.one_of("+ -") + term)).set_parse_action(lambda t: fold_flat(*t))
    program = pp.ZeroOrMore(expr + S(";"))

    entry = pp.Forward()
    name = pp.Regex("[a-z]+")
    entry <<= (
        name + S(":") + (pp.Regex("[0-9]+").set_parse_action(lambda t: int(t[0])) | pp.IndentedBlock(entry))
    ).set_parse_action(lambda t: [(t[0], t[1] if isinstance(t[1], int) else list(t[1]))])
    entries = pp.OneOrMore(entry)

    element = pp.Forward()
    text = pp.Regex("[^<]+").leave_whitespace()
    element <<= (
        S("<") + name + S(">") + pp.Group(pp.ZeroOrMore(text | element)) + S("</") + name + S(">")
    ).set_parse_action(lambda t: [matching(t[0], list(t[1]), t[2])])
    return {
        "json": lambda s: value.parse_string(s, parse_all=True).as_list()[0],
        "arithmetic": lambda s: list(program.parse_string(s, parse_all=True)),
        "outline": lambda s: list(entries.parse_string(s, parse_all=True)),
        "tags": lambda s: element.parse_string(s, parse_all=True)[0],
    }


def with_parsy():
    import parsy as p

    ws = p.regex(r"\s*")

    def tok(s):
        return p.string(s) << ws

    value = p.forward_declaration()
    string = p.regex(STRING).map(unquote) << ws
    obj = tok("{") >> p.seq(string << tok(":"), value).sep_by(tok(",")).map(dict) << tok("}")
    array = tok("[") >> value.sep_by(tok(",")) << tok("]")
    value.become(
        string
        | p.regex(NUMBER).map(number) << ws
        | obj
        | array
        | tok("true").result(True)
        | tok("false").result(False)
        | tok("null").result(None)
    )
    expr = p.forward_declaration()
    atom = p.regex("[0-9]+").map(int) << ws | tok("(") >> expr << tok(")")
    term = p.seq(atom, p.seq(tok("*"), atom).many()).combine(fold)
    expr.become(p.seq(term, p.seq(tok("+") | tok("-"), term).many()).combine(fold))

    blocks, header, leaf, spaces = (
        {},
        p.regex("[a-z]+") << p.string(":"),
        p.regex(" ([0-9]+)\n", group=1).map(int),
        p.regex(" *"),
    )

    def block(column):
        if column not in blocks:
            deeper = p.string("\n") >> p.peek(spaces).bind(
                lambda s: block(len(s)) if len(s) > column else p.fail("indent")
            )
            blocks[column] = p.seq(p.string(" " * column) >> header, leaf | deeper).map(tuple).at_least(1)
        return blocks[column]

    element = p.forward_declaration()
    element.become(
        p.seq(
            p.regex("<([a-z]+)>", group=1),
            (p.regex("[^<]+") | element).many(),
            p.regex("</([a-z]+)>", group=1),
        ).combine(matching)
    )
    return {
        "json": (ws >> value).parse,
        "arithmetic": (expr << tok(";")).many().parse,
        "outline": block(0).parse,
        "tags": element.parse,
    }


def with_lark(cython=False):
    import lark
    from lark.indenter import Indenter

    extra = {}
    if cython:
        import lark_cython

        extra = {"_plugins": lark_cython.plugins}

    class Build(lark.Transformer):
        string = staticmethod(lambda c: unquote(c[0].value))
        number = staticmethod(lambda c: number(c[0].value))
        array = items = staticmethod(list)
        pair = staticmethod(tuple)
        object = staticmethod(dict)
        true, false, null = (staticmethod(lambda c, v=v: v) for v in (True, False, None))
        integer = staticmethod(lambda c: int(c[0].value))
        add, sub, mul = (staticmethod(lambda c, f=f: f(*c)) for f in OPS.values())
        leaf = staticmethod(lambda c: (c[0].value, int(c[1].value)))
        branch = staticmethod(lambda c: (c[0].value, c[1:]))
        text = staticmethod(lambda c: c[0].value)
        element = staticmethod(lambda c: matching(c[0].value[1:-1], c[1:-1], c[-1].value[2:-1]))

    class Blocks(Indenter):
        NL_type, INDENT_type, DEDENT_type, tab_len = "_NL", "_IN", "_DE", 8
        OPEN_PAREN_types = CLOSE_PAREN_types = ()

    def make(grammar, **options):
        return lark.Lark(
            grammar,
            parser="lalr",
            lexer="basic",
            transformer=Build(),
            maybe_placeholders=False,
            **extra,
            **options,
        ).parse

    made = {
        "json": make(
            r"""
?start: value
?value: object | array | string | NUMBER -> number | "true" -> true | "false" -> false | "null" -> null
array: "[" (value ("," value)*)? "]"
object: "{" (pair ("," pair)*)? "}"
pair: string ":" value
string: STRING
STRING: /"[^"\\]*(?:\\.[^"\\]*)*"/
NUMBER: /"""
            + NUMBER
            + r"""/
%ignore /\s+/
"""
        ),
        "arithmetic": make(r"""
start: (sum ";")* -> items
?sum: term | sum "+" term -> add | sum "-" term -> sub
?term: atom | term "*" atom -> mul
?atom: /[0-9]+/ -> integer | "(" sum ")"
%ignore /\s+/
"""),
        "tags": make(r"""
?start: element
element: /<[a-z]+>/ (text | element)* /<\/[a-z]+>/
text: /[^<]+/
"""),
    }
    if not cython:  # lark's Indenter does not take lark-cython's tokens
        made["outline"] = make(
            r"""
start: entry+ -> items
entry: NAME ":" INT _NL -> leaf | NAME ":" _NL _IN entry+ _DE -> branch
NAME: /[a-z]+/
INT: /[0-9]+/
_NL: /\n */
%ignore " "
%declare _IN _DE
""",
            postlex=Blocks(),
        )
    return made


def with_pe(parser):
    import pe
    from pe.actions import Call, Capture, Constant, Pack

    def make(grammar, **actions):
        compiled = pe.compile(grammar, actions=actions, parser=parser, flags=pe.OPTIMIZE, ignore=None)
        return lambda s: compiled.match(s, flags=pe.NONE).value()

    return {
        "json": make(
            r"""
Start <- _ Value !.
Value <- (String / Number / Object / Array / T / F / N) _
Object <- "{" _ (Member ("," _ Member)*)? "}"
Member <- String _ ":" _ Value
Array <- "[" _ (Value ("," _ Value)*)? "]"
String <- ["] (!["\\] .)* ("\\" . (!["\\] .)*)* ["]
Number <- "-"? ("0" / [1-9] [0-9]*) ("." [0-9]+)? ([eE] [-+]? [0-9]+)?
T <- "true"
F <- "false"
N <- "null"
_ <- [ \t\n\r]*
""",
            Object=Pack(dict),
            Member=Pack(tuple),
            Array=Pack(list),
            String=Capture(unquote),
            Number=Capture(number),
            T=Constant(True),
            F=Constant(False),
            N=Constant(None),
        ),
        "arithmetic": make(
            r"""
Start <- (Sum ";" _)* !.
Sum <- Term (~[-+] _ Term)*
Term <- Atom (~"*" _ Atom)*
Atom <- Int _ / "(" _ Sum ")" _
Int <- [0-9]+
_ <- [ \n]*
""",
            Start=Pack(list),
            Sum=Call(fold_flat),
            Term=Call(fold_flat),
            Int=Capture(int),
        ),
        "tags": make(
            r"""
Element <- "<" ~[a-z]+ ">" Body "</" ~[a-z]+ ">"
Body <- (~(!"<" .)+ / Element)*
""",
            Element=Call(matching),
            Body=Pack(list),
        ),
    }


LIBRARIES = {
    "pyparsing": with_pyparsing,
    "parsy": with_parsy,
    "lark LALR": with_lark,
    "lark-cython": lambda: with_lark(cython=True),
    "pe packrat": lambda: with_pe("packrat"),
    "pe machine (C)": lambda: with_pe("machine"),
    "zgram": with_zgram.with_shared_actions,
    "zgram, own actions": with_zgram.with_own_actions,
}
