"""Find the many notations for a derivative in a product, and give them all one kind of node.

A node's text lists the variables, as in ``x,x,t``. ``#2`` stands for the second argument.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from lawmind_nb.notation.limits import check_order
from lawmind_nb.notation.names import CARTESIAN, TIMES, is_letter, respelled
from lawmind_nb.notation.spans import Span
from lawmind_nb.notation.syntax.nodes import NAMES, Node, expression, following

_LIMITS = ("Subs", "subs", "eval", "limit", "Limit")


def recognise(items: list[Node]) -> list[Node]:
    if len(items) == 1 and not items[0].is_sign("∂"):
        return items
    items = _subscripts_first(items)
    for rewrite in (_call, _quotient, _operator):
        index = 0
        while index < len(items):
            index = rewrite(items, index) + 1
    return items


def fraction(above: Node, below: Node, span: Span) -> Node:
    r"""``\frac{\partial u}{\partial x}`` as a derivative, and any other fraction as it is."""
    top, bottom = _unbraced(above.items()), _unbraced(below.items())
    if top and bottom and (found := _numerator(top, 0)) and not found[0]:
        _, order, operand = found
        variables, end = _denominator(bottom, 0, order, everything=True)
        if variables and end == len(bottom):
            return _derivative(variables, order, operand, span, bottom[0])
    return Node("fraction", "", span, (above, below))


def _subscripts_first(items: list[Node]) -> list[Node]:
    """``u^2_x`` as ``u_x^2``, and ``{u}_x`` as ``u_x``."""
    for i, item in enumerate(items):
        if item.kind != "subscript":
            continue
        if i > 2 and items[i - 2].is_sign("^") and items[i - 1].kind not in NAMES:
            base = items[i - 3]
            if base.kind in NAMES or base.is_sign("∂"):
                items[i - 2 : i + 1] = item, items[i - 2], items[i - 1]
        elif items[i - 1].is_bracket("{") and len(inner := _unbraced([items[i - 1]])) == 1:
            items[i - 1] = inner[0]
    return items


def _unbraced(items: Sequence[Node]) -> list[Node]:
    """Equation editors wrap every letter in braces."""
    flat: list[Node] = []
    for item in items:
        inner = item.children[0].items() if item.is_bracket("{") and not item.children[1:] else ()
        exponent = flat and flat[-1].is_sign("^")
        lone = len(inner) == 1 or (len(inner) == 3 and inner[1].is_sign("^"))
        flat += _unbraced(inner) if lone and not exponent else [item]
    return flat


def _call(items: list[Node], i: int) -> int:
    """``diff(u, x, 2)``, ``D[2](u)``, ``Derivative[0,1][u]``, ``Subs(...)`` and their like."""
    head, group, after = items[i], following(items, i + 1), following(items, i + 2)
    if not group.is_bracket():
        return i
    span, arguments = head.span.to(group.span), group.children
    numbers = [argument.integer() for argument in arguments]
    if head.is_sign(".diff"):
        items[i : i + 2] = [Node("by", _listed(arguments), span)]
    elif head.is_sign(".subs"):
        items[i : i + 2] = [Node("at", "", span, _bindings(arguments, span))]
    elif head.is_sign("^") and len(numbers) > 1 and None not in numbers:
        items[i : i + 2] = [Node("by", _by_position(numbers, span), span)]
    elif head.kind not in NAMES:
        return i
    elif head.text in ("D", "Derivative") and group.text == "[" and _is_counts(group, after):
        text = _by_position(numbers, span) if head.text == "Derivative" else _maple(arguments)
        items[i : i + 3] = [Node("derivative", text, span.to(after.span), after.children, True)]
    elif head.text in ("diff", "Diff", "Derivative") or _is_d_call(head, group):
        items[i : i + 2] = [
            Node("derivative", _listed(arguments[1:], span), span, arguments[:1], True)
        ]
    elif head.text in _LIMITS and len(arguments) > 1:
        if head.text == "subs":
            arguments = arguments[-1:] + arguments[:-1]
        place = Node("at", "", span, _bindings(arguments[1:], span))
        items[i : i + 2] = [Node("group", "{", span, arguments[:1], True), place]
    return i


def _is_counts(group: Node, after: Node) -> bool:
    firsts = [argument.items()[:1] for argument in group.children]
    counts = all(first and first[0].kind == "number" for first in firsts)
    return counts and after.is_bracket() and len(after.children) == 1


def _is_d_call(head: Node, group: Node) -> bool:
    """``D[u, x]`` is a derivative, but ``D(x, t)`` is a diffusivity."""
    if head.text != "D" or len(group.children) < 2:
        return False
    return group.text == "[" or group.children[0].name() not in (*CARTESIAN, "r", *TIMES)


def _repeated(variable: str, count: int | None, span: Span) -> list[str]:
    if count is None:
        raise span.error("the order of a derivative must be a whole number.")
    with span.blamed():
        check_order(count)
    return [variable] * count


def _by_position(orders: list[int | None], span: Span) -> str:
    return ",".join(v for i, n in enumerate(orders, 1) for v in _repeated(f"#{i}", n, span))


def _maple(arguments: Sequence[Node]) -> str:
    found = []
    for argument in arguments:
        position, *rest = argument.items()
        count = rest[1].integer() if len(rest) == 2 and rest[0].is_sign("$") else None
        found += _repeated(f"#{position.text}", count if rest else 1, argument.span)
    return ",".join(found)


def _listed(arguments: Sequence[Node], span: Span | None = None) -> str:
    """The variables in ``x, x``, ``x, 2``, ``(x, 2)``, ``{x, 2}`` or ``x$2``."""
    if span and not arguments:
        raise span.error("name the variable of this derivative, as in diff(u, x).")
    found: list[str] = []
    for argument in arguments:
        match argument.items():
            case (Node(kind="number") as count,) if found:
                found += _repeated(found.pop(), count.integer(), count.span)
            case (Node(kind="word" | "name", text=name),):
                found.append(name)
            case (Node(kind="word" | "name", text=name), Node(kind="subscript", text=subscript)):
                found.append(f"{name}_{subscript}")
            case (Node(kind="word" | "name", text=name), Node(text="$"), count):
                found += _repeated(name, count.integer(), count.span)
            case (Node(kind="group", children=inner),):
                found += filter(None, _listed(inner).split(","))
            case _:
                raise argument.span.error(
                    "a variable, or a whole number after one, is needed here."
                )
        _repeated("", len(found), argument.span)
    return ",".join(found)


def _bindings(arguments: Sequence[Node], span: Span) -> tuple[Node, ...]:
    """``t, 0``, ``(x, t), (0, 1)`` or ``t = 0`` as a list of ``t = 0``."""
    sides = [_members(argument) for argument in arguments]
    if all(member.kind == "comparison" for side in sides for member in side):
        return tuple(member for side in sides for member in side)
    if len(sides) != 2 or len(sides[0]) != len(sides[1]):
        raise span.error("give a variable and its value, as in Subs(u_t, t, 0).")
    equals = Node("sign", "=", span)
    return tuple(Node("comparison", "", span, (v, equals, p)) for v, p in zip(*sides, strict=True))


def _members(node: Node) -> tuple[Node, ...]:
    items = node.items()
    return items[0].children if len(items) == 1 and items[0].is_bracket("([{") else (node,)


def _quotient(items: list[Node], slash: int) -> int:
    """``∂²u/∂x²``, ``du/dt`` and ``d/dx``."""
    if not items[slash].is_sign("/"):
        return slash
    for start in range(slash - 1, max(slash - 12, -1), -1):
        if items[start].is_sign("/", "*") or items[start].kind == "derivative":
            break
        if not (found := _numerator(items[:slash], start)):
            continue
        before, order, operand = found
        below = following(items, slash + 1)
        inner = below.children[0].items() if below.is_bracket("(") else ()
        if inner:
            inner = tuple(item for item in inner if not item.is_sign("*"))
            variables, used = _denominator(inner, 0, order, everything=True)
            variables, end = variables if used == len(inner) else [], slash + 2
        else:
            variables, end = _denominator(items, slash + 1, order, everything=False)
        if not variables:
            break
        span = items[start].span.to(items[end - 1].span)
        if order is None and len(variables) > 1 and operand:
            raise span.error("write ∂²u/∂x² for a second derivative, or (∂u/∂x)^2 for a square.")
        node = _derivative(variables, order, operand, span, inner[0] if inner else below)
        items[start:end] = [*before, replace(node, spaced=items[start].spaced)]
        return start + len(before)
    return slash


def _is_d(item: Node) -> bool:
    return item.is_sign("∂") or (item.kind in NAMES and item.text in ("d", "D", "delta"))


def _numerator(items: Sequence[Node], i: int) -> tuple[list[Node], int | None, list[Node]] | None:
    """What stands before the d in its word, the order, and the operand."""
    head, rest = items[i], list(items[i + 1 :])
    before, order = [], None
    if not _is_d(head):
        word = re.fullmatch(r"(\w*?)[dD]([2-9]?)([A-Za-z]\w*)?", head.text)
        if (
            head.kind not in NAMES
            or not word
            or is_letter(head.text) != (head.text[:1] == "d" and not word[3])
        ):
            return None
        if word[3] and len(word[3]) > 2 and not is_letter(word[3]):
            return None
        before = [replace(head, text=respelled(word[1]))] if word[1] else []
        order = int(word[2]) if word[2] else None
        if word[3]:
            return before, order, [replace(head, kind="word", text=respelled(word[3])), *rest]
    if rest and rest[0].kind == "subscript":
        return None
    if len(rest) > 1 and rest[0].is_sign("^"):
        order, rest = rest[1].integer(), rest[2:]
        if order is None:
            return None
    elif rest and rest[0].kind == "number" and not rest[0].spaced:  # a PDF's ∂2u
        order, rest = rest[0].integer(), rest[1:]
    return None if rest and rest[0].is_sign("*", "/", "^") else (before, order, rest)


def _denominator(
    items: Sequence[Node], i: int, order: int | None, everything: bool
) -> tuple[list[str], int]:
    """The variables of ``∂x²∂t`` or ``dx^2``, and where they end."""
    variables: list[str] = []
    while i < len(items) and (everything or len(variables) < (order or 1)):
        item, after = items[i], following(items, i + 1)
        if _is_d(item) and after.kind in NAMES:
            names, i = [after.text], i + 2
        elif item.kind in NAMES and item.text[0] in "dD":
            names = [respelled(name) for name in re.split("[dD]", item.text)[1:]]
            if not all(map(is_letter, names)):
                break
            i += 1
        else:
            break
        for name in names:
            # Text copied from a PDF has lost its superscripts: ∂2u/∂x2.
            lost = re.fullmatch(r"([A-Za-z]+)([2-9])", name) if order else None
            if lost and not following(items, i).is_sign("^") and int(lost[2]) <= (order or 0):
                variables += [lost[1]] * int(lost[2])
            else:
                variables.append(name)
        if following(items, i).is_sign("^"):
            variables += _repeated(variables.pop(), items[i + 1].integer(), items[i + 1].span)
            i += 2
    return variables, i


def _derivative(
    variables: list[str], order: int | None, operand: list[Node], span: Span, below: Node
) -> Node:
    if below.text.startswith("D"):
        raise span.error("write the material derivative out, as in u_t + v u_x.")
    if order is not None and order != len(variables):
        raise span.error(f"the order is {order} above the line and {len(variables)} below it.")
    return Node("derivative", ",".join(variables), span, (expression(*operand),) if operand else ())


def _operator(items: list[Node], i: int) -> int:
    """``∂_x``, ``∂_x^2`` and ``∂_{xx}``. A bare ``∂x`` may yet be part of a fraction."""
    head, after = items[i], following(items, i + 1)
    if head.is_sign("∂") and after.kind == "subscript":
        items[i : i + 2] = [
            Node("derivative", after.text, head.span.to(after.span), (), head.spaced)
        ]
    return i
