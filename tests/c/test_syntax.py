"""Valid and invalid C. GCC confirms each verdict."""

import pytest

from grammars.languages import c
from tests.c.gcc import STANDARD_HEADERS, gcc_accepts, needs_gcc, preprocessed, we_accept

VALID = r"""
;
int a;; struct S {}; struct U { int a;; };
long unsigned static long const int a; _Thread_local static int b; _Noreturn inline void f(void);
static a; const *b; main() {} *g(a) char *a; {} register_(void) {}
int f(a, b, c) register a; char *b, c[]; { return a; }
void f(int n, int a[static const 1], int b[const static n], int c[*], int [], int (), int (*)[*], ...);
void (*signal(int, void (*)(int)))(int);
int a = sizeof(int (*const [])(unsigned, ...)){0, 0} + sizeof(int (*)()) + sizeof((int)1) + _Alignof(int[2]);
struct S { int a : 1, : 0; union { int b; }; _Static_assert(1, "a" "b"); _Alignas(8) char c; int d[]; };
enum E { A, B = 2, }; enum E e;
struct { int a[2], b; } s[] = { [0].a[1] = 1, [1] = { .b = 2, }, [2 ... 3] = {} };
int a<:2:> = <% 1, 2 %>;
int a = 0 + 017 + 0xFu + 1ull + 1LLU + 0b1 + 'a' + L'\0' + u'\x1' + U'\u00e9' + '\'' + '"' + 'ab';
double a = 1. + .1 + 1e1 + 1.E-1f + 09.5L + 0x1p1 + 0x.8P-1 + 0xa.p0 + 1.0f32 + 1.0iF;
char *a = u8"\"" "/*" "//'"; int *b = (int *)L"é";
int é, \u00e8, a$b, iffy, int_, L, u8, asm, typeof, _Boolean;
int/**/a/***/=/*/ */1;//*
void f(int a, int *p) { a+++a; a---a; a<<=a>>=1; a&&*p&a; a/ *p; -~!a; a?a,a:a; *p++=a=a; sizeof a++; }
void f(void) { switch (1) { case 1: case 2 ... 3: break; default: ; } do continue; while (0); for (;;); }
void f(void) { a: int b; c: }
void f(void) { __label__ a; void *p = &&a; goto *p; a: __attribute__((unused)) p = p ?: 0; }
void f(void) { switch (1) { case 1: __attribute__((fallthrough)); default: ; } }
void f(int a) { __asm__ __volatile__("" : "=r"(a) : [b] "r"(a) : "memory"); __asm goto(""::::c); c:; }
__asm__(""); extern int f(char *__restrict) __asm__("" "g") __attribute__((__const__, , nonnull(1)));
__attribute__((unused)) int __attribute__(()) a, __attribute__((unused)) *__attribute__((unused)) b;
struct __attribute__((packed)) S { int a : 1 __attribute__((unused)); } __attribute__((aligned((8)))) s;
enum __attribute__((packed)) { A __attribute__((deprecated(")"))) = 1 };
void f(int a __attribute__((unused)), void (__attribute__((unused)) *g)(void), int (__attribute__(()) *));
__extension__ typedef __signed__ __int128 T; void f(T a) { __extension__ a++; __extension__ T b; }
void f(__builtin_va_list v) { __auto_type a = __builtin_va_arg(v, char *); __alignof__ a; __real__ 1.0; }
_Complex _Float32 a; _Float64 _Complex b; __complex__ float c; _Float128 d;
"""

INVALID = r"""
int a
int a b;
int 1;
int if;
int a,;
int a = ;
int int a;
long float a;
unsigned void f();
static extern int a;
struct S int a;
struct;
struct S { static int a; };
struct S { int a = 1; };
enum E {};
enum E { , };
int a[static];
int f(int,);
int f(int, ..., int);
int f(int a, b);
int f(int a) int b; {}
int a {}
int (*f)(void) {}
int a[] = { , };
int a = sizeof int;
int a = (int b)1;
int a = (static int)1;
int a = _Generic(1);
int a = 08;
int a = 1lL;
int a = 1x;
int a = 0x;
int a = 0xe+1;
int a = 1e;
int a = 0x1.0;
int a = 1.2.3;
int a = '';
int a = '\x';
char *a = "\u12";
char *a = "a;
int a; /* a
int a; # 1 "a"
int @;
void f(int a) { a + 1 = 1; }
void f(int a) { (int)a = 1; }
void f(int a) { a ? a : a = 1; }
void f(int a) { a + = 1; }
void f(int a) { a < < 1; }
void f(int a) { a ? a; }
void f(int a) { f(a,); }
void f(int a) { a }
void f(int a) { else; }
void f(int a) { if a; }
void f(int a) { if (a) b: }
void f(int a) { for (;) ; }
void f(int a) { do ; while (a) }
void f(int a) { goto 1; }
void f(void) { { }
void f(void) { } }
"""


def test_valid():
    assert [text for text in VALID.splitlines() if not we_accept(text)] == []


def test_invalid():
    assert [text for text in INVALID.strip().splitlines() if we_accept(text)] == []


@needs_gcc
@pytest.mark.parametrize(("lines", "verdict"), [(VALID, True), (INVALID, False)], ids=["valid", "invalid"])
def test_gcc_says_the_same(lines, verdict, tmp_path):
    texts = lines.strip().splitlines()
    verdicts = gcc_accepts(texts, tmp_path)
    assert [text for text, its in zip(texts, verdicts, strict=True) if its != verdict] == []


USES_OF_MACROS = """
int use(int n, ...) {
    va_list rest; va_start(rest, n); atomic_int count; jmp_buf place; complex double z = CMPLX(1, 2) * I;
    assert(va_arg(rest, size_t) < offsetof(struct tm, tm_sec) + alignof(max_align_t));
    atomic_store(&count, isalpha(n) + tolower(n) + isnan(sin(z == 0)) + fpclassify(HUGE_VAL) + errno);
    return setjmp(place) and atomic_load(&count) == INT64_MAX;
}
"""


@needs_gcc
@pytest.mark.parametrize(
    "options", ["-std=c11", "-std=c18 -C", "-std=c11 -P", "-O2 -D_GNU_SOURCE -D_FORTIFY_SOURCE=2"]
)
def test_standard_headers(options):
    unit = c.parse(preprocessed(STANDARD_HEADERS, *options.split(), text=USES_OF_MACROS))
    declarations = [item for item in unit.items if isinstance(item, c.tree.Declaration)]
    names = {each.declarator.name for item in declarations for each in item.declarators}
    assert {"printf", "size_t", "cacos", "atomic_flag", "thrd_create", "wcslen"} <= names
    assert unit.items[-1].declarator.name == "use"
