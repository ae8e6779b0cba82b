"""Compound statements. The layout handles line ends, so only `match_stmt` has to mention one."""

import ast
import sys
from typing import Any

from combinators import Parser, char, choice, end, fail, position, rule, seq, succeed
from grammars.languages.python import _statement_trees as trees
from grammars.languages.python._expression_trees import arguments, bare_tuple
from grammars.languages.python._expressions import after, nothing, tuple_or_one
from grammars.languages.python._parameters import parameter_list
from grammars.languages.python._positions import extended, node, source
from grammars.languages.python._simple_statements import SimpleStatements, Statement
from grammars.languages.python._tokens import (
    bracketed,
    colon,
    comma,
    identifier,
    keyword,
    layout,
    refused,
    star,
    symbol,
)

Block = Parser[list[ast.stmt]]


def _clause(parser: Parser[Any]) -> Parser[Any]:
    """A further clause of a statement begins a line at the statement's own level."""
    return layout.align >> parser.label(None)


def _cut_short(*missing: str) -> Parser[Any]:
    """Never matches. If the file ends where a line must follow, its error says how that line would begin."""
    to_the_end = layout.suspended(layout.space) >> end.label(None)
    return to_the_end >> choice(*(fail(repr(each)) for each in missing))


def _maybe_async(word: str, plain: type[ast.stmt], asynchronous: type[ast.stmt]) -> Parser[type[ast.stmt]]:
    return keyword(word).result(plain) | (keyword("async") >> keyword(word)).result(asynchronous)


class CompoundStatements(SimpleStatements):
    @rule
    def statement(self) -> Parser[Any]:
        """The statements that begin on one line."""
        return (seq(self.compound_stmt | self.match_stmt) | self.simple_stmts).label("a statement")

    @rule
    def compound_stmt(self) -> Statement:
        # `for_stmt` is first for speed. Nesting depth is counted at the rules where a depth-first walk of the
        # grammar closes a cycle. Through `for`, that walk enters expressions at `primary`, which every
        # bracket passes, so fewer rules need a counter.
        return choice(
            self.for_stmt,
            self.if_stmt,
            self.function_def,
            self.with_stmt,
            self.while_stmt,
            self.try_stmt,
            self.class_def,
            self.decorated,
        )

    @rule
    def block(self) -> Block:
        """A colon, and the statements that it governs."""
        return (colon >> (self.simple_stmts | layout.block(self.statement).map(trees.flattened))).commit()

    # Conditions and loops

    @rule
    def if_stmt(self) -> Statement:
        test = after("if", self.named_expression)
        return node(trees.if_, test, self.block, self.elif_clause.star(), self.else_block, position, source)

    @rule
    def elif_clause(self) -> Parser[trees.Elif]:
        return _clause(seq(position, after("elif", self.named_expression), self.block))

    @rule
    def else_block(self) -> Block:
        return _clause(keyword("else") >> self.block).optional([])

    @rule
    def while_stmt(self) -> Statement:
        return node(ast.While, after("while", self.named_expression), self.block, self.else_block)

    @rule
    def for_stmt(self) -> Statement:
        return node(
            trees.of_kind,
            _maybe_async("for", ast.For, ast.AsyncFor),
            self.star_targets.commit(),
            (keyword("in") >> self.star_expressions).commit(),
            self.block,
            self.else_block,
            nothing,
        )

    # The with statement

    @rule
    def with_stmt(self) -> Statement:
        kind = _maybe_async("with", ast.With, ast.AsyncWith)
        return node(trees.of_kind, kind, self.with_items.commit(), self.block, nothing)

    @rule
    def with_items(self) -> Parser[list[ast.withitem]]:
        enclosed = bracketed("(", self.with_item.separated_by(comma, minimum=1, trailing=True), ")")
        # Only the colon tells these parentheses from those that begin an expression.
        return (enclosed << colon).and_() >> enclosed | self.with_item.separated_by(comma, minimum=1)

    @rule
    def with_item(self) -> Parser[ast.withitem]:
        return seq(self.expression, after("as", self.star_target).optional()).starmap(ast.withitem)

    # The try statement

    @rule
    def try_stmt(self) -> Statement:
        handler = layout.align >> self.except_block
        finally_block = layout.align >> keyword("finally") >> self.block
        clauses: Parser[Any] = choice(
            seq(handler.plus(), self.else_block, finally_block.optional([])),
            seq(succeed([]), succeed([]), finally_block),
            _cut_short("except", "finally"),
        )
        return node(trees.try_, keyword("try") >> self.block, clauses.commit(), source)

    @rule
    def except_block(self) -> Parser[tuple[bool, ast.ExceptHandler]]:
        """Returns whether it is `except*`, and the handler."""
        caught = seq(self._exception_types, after("as", identifier).optional())
        head = keyword("except") >> (star >> caught.commit() | caught.optional((None, None)))
        has_star = (keyword("except") >> star).and_().result(True).optional(False)
        return seq(has_star, node(trees.handler, head, self.block))

    @rule
    def _exception_types(self) -> Parser[ast.expr]:
        """Since 3.14 several types need parentheses only before `as`."""
        if sys.version_info < (3, 14):
            return self.expression
        named = refused(r"as(?!\w)", "several exception types need parentheses before 'as'")
        more = comma >> self.expression.separated_by(comma, trailing=True) << named.optional()
        return extended(bare_tuple, self.expression, more)

    # The match statement

    @rule
    def match_stmt(self) -> Statement:
        head = keyword("match") >> self.subject_expr << colon
        # Until the line ends after a colon, `match` may be a name.
        is_match = (head >> char("\r\n#")).and_().label(None)
        return is_match >> node(ast.Match, head, layout.block(self.case_block).commit())

    @rule
    def subject_expr(self) -> Parser[ast.expr]:
        subject = tuple_or_one(self.star_named_expression)
        return subject.where(trees.is_not_starred, "a comma after the starred expression")

    @rule
    def case_block(self) -> Parser[ast.match_case]:
        guard = after("if", self.named_expression).optional()
        return seq(after("case", self.patterns), guard, self.block).starmap(ast.match_case)

    # Definitions

    @rule
    def decorated(self) -> Statement:
        next_line = layout.align | _cut_short("@", "async", "class", "def")
        decorator = symbol("@") >> (self.named_expression << next_line).commit()
        return seq(decorator.plus(), (self.function_def | self.class_def).commit()).starmap(trees.decorated)

    @rule
    def function_def(self) -> Statement:
        annotation = (colon >> self.expression.commit()).optional()
        star_annotation = (colon >> self.star_expression.commit()).optional()
        parameters = bracketed("(", parameter_list(annotation, star_annotation, self.expression), ")")
        return node(
            trees.function,
            _maybe_async("def", ast.FunctionDef, ast.AsyncFunctionDef),
            identifier.commit(),
            self.type_params,
            parameters.commit(),
            (symbol("->") >> self.expression.commit()).optional(),
            self.block,
        )

    @rule
    def class_def(self) -> Statement:
        bases = bracketed("(", self.argument.separated_by(comma, trailing=True), ")").optional([])
        inheritance = seq(bases, source).starmap(arguments)
        return node(trees.class_, after("class", identifier), self.type_params, inheritance, self.block)
