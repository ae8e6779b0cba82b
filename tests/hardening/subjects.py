"""Every shipped module, with a sample of its language and the shapes in which its input can grow.

In a shape, each «part» is repeated, with § standing for the number of the repeat, and ¶ for the next one.
"""

import re
from importlib import import_module
from typing import NamedTuple

from contexts import ParseError
from grammars._command.loading import shipped

MODULES = shipped()


class Subject(NamedTuple):
    sample: str
    deep: list[str]  # Each way to nest.
    long: list[str]  # Huge tokens, and long rows of small ones.


def module_of(name):
    return import_module(MODULES[name])


def grown(shape, times):
    def repeated(part):
        if not {"§", "¶"} & set(part[1]):
            return part[1] * times
        return "".join(part[1].replace("§", str(n)).replace("¶", str(n + 1)) for n in range(times))

    return re.sub("«(.*?)»", repeated, shape, flags=re.DOTALL)


def left_open(shape):
    """The shape, cut off after its first repeated part."""
    return shape[: shape.index("»") + 1]


def outcome(parse, source):
    """The value, or a ParseError that has a place and can be shown. Any other exception goes through."""
    try:
        return parse(source)
    except ParseError as error:
        assert error.line >= 1 and error.column >= 1
        assert error.message in str(error)
        str(error).encode()
        return error


def _within(frame, *shapes):
    return [frame.replace("…", shape) for shape in shapes]


_C = r"""# 1 "café.c"
typedef struct point { int x, y : 3; union { float f; } u; } point; /* café */
enum colour { RED = 1 << 2, GREEN };
static const char *names[] = { "a\n" "é", [2] = 0 };
_Static_assert(sizeof(point) > 0x1u, "small");
int (*pick(int n, ...))(void) __attribute__((cold));
int main(int argc, char **argv) { // entry
  point p = { .x = 'a' };
  for (int i = 0; i < argc; i++) if (p.x) continue; else p.y += (int)1.5e3f;
  switch (argc) { case 1: goto out; default: break; }
  do --argc; while (argc && !argv[0]);
out:
  return argc ? _Generic(p, default: 1) : (&p)->x;
}
"""

_JAVA = r'''package a.b; // café
@Note(text = "é") public class Outer<T> extends Base {
  int[] sizes = { 1, '}' }; /* } */
  enum Kind { A { void f() {} }, B; Kind() {} }
  record Pair(int a) { Pair {} }
  @interface Mark { int level() default 1; }
  String café(int n) throws E { return """
    }"""; }
}
'''

_PYTHON = r'''from . import a as b  # café
@wrap(1, *c, k=2)
class A(B):
    """Two
    lines, é."""
    async def f(self, x: int = 0x1F, /, *y, **z) -> None:
        async with p as q, r:
            yield [i async for i in x[1:, ::2] if not i]
try:
    n = lambda v=1: -v ** 2 if v < 1.5j else {1: b"\x00", **d}
except (E, F) as e:
    del n; raise G from e
while (m := f"{n!r:>{w}} \N{EM DASH}" is not None) and \
        m:
    m += 1
match n:
    case [1, *t] | {"k": A(u=t)} if t:
        pass
'''

_XML = """<?xml version="1.0"?>
<!DOCTYPE a [
<!ELEMENT a (b | (c, d?)+)*>
<!ATTLIST a kind (x | y) "x" id ID #IMPLIED>
<!ENTITY e "<b>&#233;</b>">
<!ENTITY % p "<!ENTITY f 'g'>"> %p;
<!NOTATION n SYSTEM "n">
]>
<a xmlns:n="urn:n" n:k='&f;&lt;'>café &e;
<!-- note --><?do it?><![CDATA[<]]><n:c/>&#x41;</a>
"""

_YAML = r"""%YAML 1.2
%TAG !e! tag:example.com,2000:
--- # café
base: &base {size: 0x1F, ratio: -1.5e3, on: [true, ~, k: v]}
text: |+
  two
   lines, é

folded: >-
  one
  line
items:
- <<: *base
  name: !e!name 'it''s'
- - "\u00e9\n
    more"
  - plain
    words
? [a, b]
: !!set {c}
data: !!binary aGk=
day: !!timestamp 2001-12-14
...
"""

_BILINGUAL = """paslike { café }
const k = 'é'; var a : array[1..9] of integer;
function f(var n : integer) : integer;
begin
  if not (n < 1) then a[n] := f(n - 1) else repeat until n; (* note *)
  clike for (int i = 0; i < n; i++) { a[i] += -*p; } finish
end;
clike int g(char **v) { /* note */ do f("x"); while (1); return 0; } // end
finish
finish
"""

_TYPED = """int a, v[4], f(int, bool)(150, infix, left); // café
subtype int age; age n;
record point { int x, y; };
point p; listof int l; bool b;
top: a = v[1] + 2 * (3 f true);
{ bool a; a = !b && 1 < 2; }
with p do x = -p.y;
l = cons(1, tail(l)); n = (age) 3;
if b then goto top; else ;
"""

_ARTICLE = '@article{k§, author="A", title="T", journal="J", year=1}'

SUBJECTS = {
    "json": Subject(
        '{\n"café": [1, -2.5e3, true, null],\n"b": {"c": "\\u00e9\\ud83d\\ude00\\n"}\n}\n',
        ["«[»«]»", '«{"a":»1«}»', '«[{"a":»1«}]»'],
        ['"«a»"', '"«\\n»"', "0.«1»", "«1»", "[«1,»1]", '{«"k§":1,»"":1}', "« »1", "«\r\n»1"],
    ),
    "c": Subject(
        _C,
        [
            *_within("int x = …;", "«(»1«)»", "«- »1", "«(int)»1", "«f(»1«)»", "«a[»1«]»", "«{»1«}»"),
            *_within("int x = …;", "«1?»1«:1»", "«1?1:»1", "«a=»1", "«sizeof »1", "«(int){»1«}»"),
            *_within("int x = …;", "«({»1«;})»", "«sizeof(int[»1«])»", "«_Generic(»1«,int:1)»"),
            *_within("void f() {…}", "«{»«}»", "«if (1) »;", "«if (1); else »;", "«for (;;) »;", "«a§: »;"),
            *_within("void f() {…}", "«do »;«while (1);»", "«case 1: »;", "«{typedef int t§;»«}»"),
            *_within("int …;", "«(»x«)»", "«*»x", "«(*»x«)»", "«f(int »x«)»", "f(«int(»int«)»)"),
            "«struct {»int x;«} x;»",
            "«_Atomic(»int«)» x;",
            "«__typeof__(»int«)» x;",
            "int x __attribute__((a«(»«)»));",
        ],
        [
            *_within("int x = …;", "«1»", '"«a»"', '«"a" »', "«1+»1", "{«1,»}", "a«.b»", "a«[1]»", "f«()»"),
            *_within("…int x;", "/*«*»*/", "/*«/* »*/", "//«\\\n»\n", "« »", "«\n»", '«# 1 "a"\n»', "«;»"),
            *_within("int …;", "«a»", "«a§,»b", "a«[1]»", "f(«int a§,»int)", "«const »a"),
            "«typedef int t§; t§ x§;»",
            "enum {«a§,»};",
            "struct {«int a§;»} s;",
            "int f(«a§,»b) «int a§;» {}",
            "void f() {«x;»}",
        ],
    ),
    "java": Subject(
        _JAVA,
        [
            *("«class A {»«}»", "«enum A {;»«}»", "«record A() {»«}»", "«{»«}»", "«(»«)»", "«({»«})»"),
            *_within(
                "class A {…}", "void f() «{»«}»", "void f«(»«)»;", "«@A(»«)»", "«A<»«>» f();", "«f(»«)»"
            ),
        ],
        [
            *_within("class A {…}", "«a»", "«a »", "«f();»", "«f() »", "«int a = 1;»", "«a = »", "«@a.»"),
            *_within(
                "class A {…}", "/*«/* »*/", '"«\\"»"', '"""«\\"""»"""', "«'»", "«@ »", "a« »", "«a/**/»"
            ),
            *("«class »", "«class A »", "«enum A {}»", "«record A<»", "class A {«a /* »}", "«//\n»"),
        ],
    ),
    "python": Subject(
        _PYTHON,
        [
            *(
                "«(»1«)»",
                "«[»«]»",
                "«{»1«}»",
                "«{1:»1«}»",
                "«f(»«)»",
                "«a[»1«]»",
                "«-»1",
                "«not »1",
                "«2**»1",
            ),
            *("«lambda:»1", "«lambda a=»1«:1»", "«1 if 1 else »1", "«(a:=»1«)»", "«[a for a in »b«]»"),
            *("«[»a«]» = 1", "«(*»a«,)» = 1", "del «(»a«,)»", "for «(»a«,)» in b: 1", "with «(»a«)»: 1"),
            *("with a as «[»b«]»: 1", "«(yield »«)»", "«f(a=»1«)»", "«(await »a«)»", "match«(»a«)»"),
            *_within("match a:\n case …: 1", "«[»«]»", "«(»a«)»", "«A(»«)»", "«{1:»a«}»"),
            "f'{«(»a«)»}'",
        ],
        [
            *("«a»", "«1»", "0x«f»", "1.«1»", "'«a»'", "'''«a\n»'''", "'«\\n»'", "«'a' »", "«f'{a}' »"),
            *("f'«{a}»'", "f'«{{»'", "f'''«{a}\n»'''", "f'«{a:»«}»'", "#«a»", "«#\n»", "«\n»", "«\\\n»1"),
            *("«a;»", "«a\n»", "«é;»", "«a=»1", "«1+»1", "«1<»1", "«a or »a", "a«.b»", "f«()»", "[«1,\n»]"),
            *(
                "f(«a§=1,»)",
                "def f(«a§,»): 1",
                "if a: 1\n«elif a: 1\n»",
                "«@a\n»def f(): 1",
                "from «.» import a",
            ),
            *("import a«.b»", "with «a,»a: 1", "[a «for a in b »]", "if a:\n« »1", "«if a:\n 1\n»", "a« »"),
        ],
    ),
    "xml": Subject(
        _XML,
        [
            "«<a>»«</a>»",
            "«<a xmlns:n§='u§'>»«</a>»",
            "<!DOCTYPE a [<!ELEMENT a «(»b«)»>]><a/>",
            "<!DOCTYPE a [<!ENTITY e '«<a>»«</a>»'>]><a>&e;</a>",
        ],
        [
            *_within(
                "<a>…</a>", "«a»", "«]»", "«&lt;»", "«<b/>»", "«a<!---->»", "«\r\n»", "&#«0»65;", "&#«1»;"
            ),
            *_within("<a>…</a>", "<!--«-a»-->", "<![CDATA[«]»]]>", "«<![CDATA[a]]>»", "<?a «?»?>"),
            *_within("<a…/>", "«a»", "« »", "« a§='1'»", " b='«&lt;»'", "« xmlns:n§='u§' n§:a=''»"),
            *_within("<!DOCTYPE a […]><a/>", "«<!ENTITY e§ 'x'>»", "«<!ATTLIST a b§ CDATA 'x'>»"),
            *_within("<!DOCTYPE a […]><a/>", "<!ELEMENT a («b|»b)>", "«<!ENTITY % p§ '&#37;p¶;'>»%p0;"),
            *_within("<!DOCTYPE a [«<!ENTITY e§ '&e¶;'>»]>…", "<a>&e0;</a>", "<a b='&e0;'/>"),
            "<!DOCTYPE a [«<!ENTITY e§ '&e¶;&e¶;'>»]><a>&e0;</a>",
            "<!DOCTYPE a [«<!ATTLIST b c§ CDATA #IMPLIED>»]><a>«<b/>»</a>",
            "<?xml version='1.0'« »?><a/>",
        ],
    ),
    "yaml": Subject(
        _YAML,
        ["«[»«]»", "«{a: »1«}»", "«[a: »1«]»", "«- »a", "«&a§ !t [»«]»", "«{<<: »{}«}»"],
        [
            *("«a»", "«a »", "«a\n»", "«a:»a", "«1»", "0x«f»", "1.«1»", "'«''»'", '"«\\n»"', '"«a\n\n»"'),
            *("|\n« a\n»", ">\n« a\n\n»", "|+\n«\n»", "«#\n»", "« »a", "«\r\n»a", "&«a» b", "!«a» b"),
            *("[«a,»]", "{«k§: 1,»}", "«k§: 1\n»", "«- a\n»", "«? k§\n»", "«--- a\n»", "«...\n»", "«? »a"),
            *("«%TAG !t§! a\n»---", "!!binary «aGkh»", "!!omap [«k§: 1,»]", "- &a a\n«- *a\n»"),
            "- &a0 {}\n«- &a¶ {<<: *a§, k§: 1}\n»",
            "- &a0 a\n«- &a¶ [*a§, *a§]\n»",
        ],
    ),
    "bilingual": Subject(
        _BILINGUAL,
        [
            "«paslike clike »«finish finish »",
            *_within("clike int x = …; finish", "«(»1«)»", "«!»1", "«f(»«)»", "«a[»1«]»", "«a=»1"),
            *_within(
                "clike int f() {…} finish", "«{»«}»", "«if (1) »;", "«if (1); else »;", "«do »;«while (1);»"
            ),
            *_within("paslike begin … end. finish", "«begin »«end »", "«repeat »«until 1 »", "a := «not »1"),
            "paslike «procedure p;»«begin end;» finish",
            "paslike var a : «array[1..2] of »t; finish",
        ],
        [
            *_within(
                "clike … finish", "«int a;»", "int «a»;", 'int a = "«a»";', "/*«/* »*/", "int a = «1+»1;"
            ),
            *_within("paslike … finish", "{«{»}", "(*«(* »*)", "const a = '«''»';", "begin «;» end.", "« »"),
            "«clike finish »",
            "clike int a = «a /* »1; finish",
            "paslike const a = «f(* »1; finish",
        ],
    ),
    "crossed": Subject("aabbbccddd\n", ["«a»b«c»d", "a«b»c«d»"], ["«a»«b»«c»«d»", "abcd«\n»", "ab«c»d"]),
    "insert": Subject(
        """-- café
INSERT INTO s."t" (a, b) VALUES (1.5e3, 'it''s é'), /* note */ (NULL, -f(?, :x) || (2 * 3));
insert into u values (7);
""",
        _within("INSERT INTO t VALUES (…)", "«(»1«)»", "«f(»«)»", "«-(»1«)»", "«(1+»1«)»"),
        [
            *_within(
                "INSERT INTO t VALUES (…)", "«1»", "1.«1»", "'«''»'", "«1,»1", "«1+»1", "«+»1", "«1),(»1"
            ),
            *_within("INSERT INTO t VALUES (…)", "/*«/* »*/1", "«1 /* »1", "« »1", "«--\n»1", "«a»"),
            "«INSERT INTO t VALUES (1);»",
            "INSERT INTO t («a,»a) VALUES («1,»1)",
            "INSERT INTO «a.»t VALUES (1)",
        ],
    ),
    "mixfix": Subject(
        """syntax _ + _ at 4; # café
syntax - _ at 7; syntax _ ! at 8;
syntax if _ then _ else _ at 1;
{ syntax | _ |; if é then |y + 1|! else -(0); }
""",
        [
            *("«(»1«)»;", "«{»«}»", "syntax [ _ ]; «[»1«]»;", "syntax - _; «-(»1«)»;"),
            "«{ syntax w§ _; »«}»",
        ],
        [
            *("«a»;", "«1»;", "«a;»", "«{}»", "#«a»", "syntax _ + _; «1+»1;", "syntax «a»;", "syntax «a »;"),
            *("«syntax w§ _;»", "«{ syntax _ + _; }»", "syntax «a _ »b;", "syntax «_ »;"),
        ],
    ),
    "permutations": Subject(
        '@article{key:1,\n  year = 1994, pages = "1-9",\n  title = "Café", journal = "J", author = "A"}\n',
        [],
        [f"«{_ARTICLE}»", _ARTICLE.replace("§", "«k»"), _ARTICLE.replace("§", "").replace("T", "«T»"), "« »"],
    ),
    "sql": Subject(
        """-- café
SELECT DISTINCT t.*, count(*) AS "n", CASE WHEN a IS NULL THEN 'it''s é' ELSE -1.5e3 END /* note */
FROM t LEFT JOIN (SELECT b FROM u) v ON a NOT IN (1, 2) WHERE a BETWEEN 1 AND 2 ORDER BY 1 DESC LIMIT 3;
""",
        [
            *_within("SELECT …", "«(»1«)»", "«f(»«)»", "«-(»1«)»", "«(SELECT »1«)»", "«a IN (»1«)»"),
            *_within("SELECT …", "«CASE WHEN »1« THEN 1 END»", "«1 BETWEEN »1« AND 1»"),
            "«SELECT * FROM (»SELECT 1«)»",
        ],
        [
            *_within("SELECT …", "«1»", "1.«1»", "'«''»'", "«1,»1", "«1+»1", "«+»1", "«NOT »1", "«1=»1"),
            *_within("SELECT …", "/*«/* »*/1", "«1 /* »1", "« »1", "«--\n»1", "«a»", "* FROM t« JOIN t»"),
            "«SELECT 1;»",
        ],
    ),
    "typed": Subject(
        _TYPED,
        [
            *(
                "«{»«}»",
                "«{int a;»«}»",
                "«{int a§;»«}»",
                "«if true then »;",
                "«if true then ; else »;",
                "«l§: »;",
            ),
            *_within("int a, v[1], f(int); a = …;", "«(»1«)»", "«-»1", "«v[»1«]»", "«f(»1«)»"),
            *(
                "bool b; b = «!»b;",
                "bool b; b = «(»b«)»;",
                "«listof »int l;",
                "listof int l; l = «tail(»l«)»;",
            ),
            "record r { int x; }; r p; «with p do »;",
            "record r { r x; }; r p; p = p«.x»;",
            "«{subtype int t;»«}»",
        ],
        [
            *(
                "int «a»;",
                "int a; a = «1»;",
                "«;»",
                "«int a§;»",
                "int «a§,»b;",
                "int a; «a = 1;»",
                "//«/»",
                "« »",
            ),
            *(
                "int a; a = «1+»1;",
                "bool b; b = «b&&»b;",
                "bool b; b = «b==»b;",
                "«l§: goto l§;»",
                "«a »",
                "«//\n»",
            ),
            *("record r {«int a§;»};", "int f(«int,»int);", "int v[«1,»1];", "«subtype int t§;»"),
            *("subtype int t0; «subtype t§ t¶;»", "«record r§ {int a;};»", "«int a§(int);»"),
        ],
    ),
}
