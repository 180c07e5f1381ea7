"""The grammar of typed text: from tokens to a syntax tree.

Whether ``a(x)`` is a call or a product depends on the rest of the problem, so a product stays a
flat list here and the evaluation decides later.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedToken
from lark.lexer import Lexer

from lawmind_nb.notation.spans import Span
from lawmind_nb.notation.syntax import derivatives, lexer
from lawmind_nb.notation.syntax.nodes import Node, expression

_GRAMMAR = """
start: _list?
_list: logic (_SEPARATOR logic)*
?logic: comparison (LOGIC comparison)*
?comparison: sum (COMPARE sum)*
sum: SIGN* product (SIGN+ product)*
product: atom (atom | POSTFIX | place | OPERATOR SIGN* atom)*
place: AT group
?atom: ATOM | group | fraction
group: OPEN _list CLOSE
fraction: FRACTION atom atom
%declare ATOM POSTFIX AT OPERATOR SIGN COMPARE LOGIC OPEN CLOSE FRACTION _SEPARATOR
"""


def parse(source: Span) -> tuple[Node, ...]:
    """The statements in a text."""
    with source.blamed():
        tokens = lexer.tokens(source)
        try:
            statements: Any = _parser().parse(tokens)
        except UnexpectedToken as error:
            if error.token.type == "$END":
                raise tokens[-1][1].span.error("something is missing after this.") from None
            raise error.token.value.span.error("something is missing before this.") from None
        return tuple(statements)


class _Tokens(Lexer):
    """Hands Lark the tokens that `lexer` made."""

    def __init__(self, _: object) -> None:
        pass

    def lex(self, tokens: list[lexer.Token]) -> Iterator[Token]:  # type: ignore[override]
        for terminal, node in tokens:
            token = Token(terminal, node.text)
            token.value = node
            yield token


def _nodes(children: list[Any]) -> list[Node]:
    return [child.value if isinstance(child, Token) else child for child in children]


def _extent(nodes: list[Node]) -> Span:
    return nodes[0].span.to(nodes[-1].span)


class _Builder(Transformer[Token, Any]):
    def start(self, children: list[Node]) -> list[Node]:
        return children

    def logic(self, children: list[Any]) -> Node:
        nodes = _nodes(children)
        return Node("logic", "", _extent(nodes), tuple(nodes))

    def comparison(self, children: list[Any]) -> Node:
        nodes = _nodes(children)
        if nodes[1].is_sign("over") and len(nodes) == 3:
            return expression(derivatives.fraction(nodes[0], nodes[2], _extent(nodes)))
        if nodes[1].is_sign("/."):  # Mathematica's  expression /. t -> 0
            end = 5 if len(nodes) > 4 and nodes[3].is_sign("->") else 3
            rules = Node("comparison", "", _extent(nodes[2:end]), tuple(nodes[2:end]))
            listed = nodes[2].items()[0].children if end == 3 and nodes[2].items() else (rules,)
            operand = Node("group", "{", nodes[0].span, (nodes[0],))
            nodes[:end] = [expression(operand, Node("at", "", rules.span, listed))]
        return Node("comparison", "", _extent(nodes), tuple(nodes)) if nodes[1:] else nodes[0]

    def sum(self, children: list[Any]) -> Node:
        nodes, products, sign = _nodes(children), [], "+"
        for node in nodes:
            if node.kind == "product":
                products.append(replace(node, text=sign))
                sign = "+"
            elif "±" in (sign, node.text):
                sign = "±"
            elif node.text == "-":
                sign = "+" if sign == "-" else "-"
        whole = Node("sum", "", _extent(nodes), tuple(products))
        match whole.items():
            case (Node(text="Eq"), Node(kind="group", children=(left, right))):
                return Node(
                    "comparison", "", whole.span, (left, Node("sign", "=", whole.span), right)
                )
        return whole

    def product(self, children: list[Any]) -> Node:
        nodes = _nodes(children)
        return Node("product", "+", _extent(nodes), tuple(derivatives.recognise(nodes)))

    def place(self, children: list[Any]) -> Node:
        nodes = _nodes(children)
        return Node("at", "", _extent(nodes), nodes[1].children)

    def group(self, children: list[Any]) -> Node:
        opening, *inner, closing = _nodes(children)
        span = opening.span.to(closing.span)
        wrapped = inner[0].items() if opening.text == "{" and len(inner) == 1 else ()
        if len(wrapped) == 1 and wrapped[0].is_bracket("("):  # SymPy prints u{\left(x,t\right)}
            return replace(wrapped[0], spaced=opening.spaced)
        return Node("group", opening.text, span, tuple(inner), opening.spaced)

    def fraction(self, children: list[Any]) -> Node:
        nodes = _nodes(children)
        above, below = (
            node.children[0]
            if node.is_bracket("{") and len(node.children) == 1
            else expression(node)
            for node in nodes[1:]
        )
        return replace(derivatives.fraction(above, below, _extent(nodes)), spaced=nodes[0].spaced)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer=_Tokens, transformer=_Builder())
