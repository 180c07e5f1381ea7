"""Read the parts of a problem into a `Problem`, and write them back."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from lawmind_nb.model import Domain, Problem, ProblemError, Relation
from lawmind_nb.model.inference import with_domain
from lawmind_nb.notation import limits
from lawmind_nb.notation.evaluation import calls, vectors
from lawmind_nb.notation.evaluation.products import read_product
from lawmind_nb.notation.evaluation.ranges import read_ranges
from lawmind_nb.notation.evaluation.relations import read_relations
from lawmind_nb.notation.evaluation.scope import Scope
from lawmind_nb.notation.evaluation.terms import Terms
from lawmind_nb.notation.inputs import Inputs, check_keys, distinct, read_name, read_names
from lawmind_nb.notation.names import CARTESIAN, SPATIAL, TIMES, natural, stem
from lawmind_nb.notation.naming.identifiers import Vocabulary
from lawmind_nb.notation.naming.unknowns import NameFinder
from lawmind_nb.notation.printing import TextPrinter, problem_texts
from lawmind_nb.notation.spans import whole
from lawmind_nb.notation.syntax import grammar
from lawmind_nb.notation.syntax.nodes import Node
from lawmind_nb.notation.syntax.prose import as_mathematics
from lawmind_nb.notation.syntax.statements import Statements, sort_statements
from lawmind_nb.notation.validation import NO_DERIVATIVE, validate

KEYS = (
    *("equations", "conditions", "parameters"),
    *("unknowns", "variables", "time", "functions", "derived"),
)


def read_problem(parts: Mapping[str, Any]) -> Problem:
    if not isinstance(parts, Mapping):
        raise ProblemError('A problem is a dictionary with "equations" and "conditions".')
    check_keys(parts, KEYS)
    derived = parts.get("derived") is True
    inputs = Inputs(limit=limits.STORED_LENGTH if derived else limits.LENGTH)
    laws = inputs.sources(parts.get("equations"), "Equation")
    given = inputs.sources(parts.get("conditions"), "Condition")
    values = _reference_values(parts.get("parameters"))
    if not derived:
        names = (read_names(parts.get(key), key) for key in ("unknowns", "variables", "functions"))
        declared = {*values, *inputs.symbols, *(name for part in names for name in part)}
        laws, given = ([as_mathematics(s, declared) for s in part] for part in (laws, given))
    statements = sort_statements(
        *([n for s in part for n in grammar.parse(s)] for part in (laws, given))
    )
    if not statements.equations and statements.ranges:
        raise statements.ranges[0].node.span.error("an equation is needed here, not an inequality.")
    if not statements.equations:
        raise ProblemError("The problem has no equation. Give one, such as u_t = a u_xx.")
    scope = _scope(parts, statements, inputs, list(values))
    pieces: list[list[Node]] = []
    equations = read_relations(scope, statements.equations)
    conditions = read_relations(scope, statements.conditions, pieces)
    used = {node for data in pieces for piece in data for node in piece.children}
    domain = read_ranges(scope, [s for s in statements.ranges if s.node not in used], pieces)
    relations = tuple(r for r, _ in equations), tuple(r for r, _ in conditions)
    variables = scope.terms.variables
    symbols = [sp.Symbol(name) for name in values] if derived else []
    symbols += [s for s in _parameters(*relations, domain, variables) if s not in symbols]
    parameters = tuple((s, values.get(s.name, sp.S.One)) for s in symbols)
    time = scope.time if scope.time or "time" in parts else _evolving(variables, relations[1])
    problem = Problem(scope.terms.unknowns, variables, time, parameters, *relations, domain)
    _check_names(problem)
    if not derived:
        validate(problem, [span for _, span in (*equations, *conditions)])
    return with_domain(problem, [s for s in symbols if s.name not in values])


def write_problem(problem: Problem) -> dict[str, Any]:
    relations = (*problem.equations, *problem.conditions)
    texts = problem_texts(problem)
    printer = TextPrinter(set())
    values = {
        s.name: int(value) if value.is_Integer and abs(value) < 2**53 else printer.doprint(value)
        for s, value in problem.parameters
    }
    parts: dict[str, Any] = {
        "equations": texts[: len(problem.equations)],
        "conditions": texts[len(problem.equations) :],
        "parameters": values,
        "unknowns": list(problem.unknowns),
        "variables": [variable.name for variable in problem.variables],
        "time": problem.time and problem.time.name,
    }
    if functions := _functions(relations):
        parts["functions"] = functions
    if not _could_be_typed(problem, texts[: len(relations)]):
        # Pairs keep their order in any JSON.
        parts |= {"parameters": [list(pair) for pair in values.items()], "derived": True}
    return parts


def read_expression(
    given: object,
    problem: Problem | None = None,
    names: Iterable[str] = (),
    functions: Iterable[str] = (),
) -> sp.Expr:
    """One expression, such as an answer, from text or SymPy, in the names of `problem`.

    ``u = ...`` or ``u(x,t) = ...`` may come first. Any `names` are read as plain symbols.
    """
    inputs = Inputs()
    source = inputs.source(
        given.replace("\n", " ") if isinstance(given, str) else given, "Expression"
    )
    nodes = list(grammar.parse(source))
    if nodes:
        nodes[0] = _without_left_side(nodes[0], problem)
    # "... for x > t, ... otherwise" is a list of cases with its braces left out.
    in_cases = len(nodes) > 3 and nodes[0].kind == "sum" and nodes[1].kind != "sum"
    if len(nodes) != 1 and not in_cases:
        raise (nodes[1].span if nodes else source).error("give one expression.")
    node = Node("group", "{", source, tuple(nodes)) if in_cases else nodes[0]
    variables = problem.variables if problem else sp.symbols([*CARTESIAN, "t"])
    words = Vocabulary(
        variables=[variable.name for variable in variables],
        parameters={
            *names,
            *inputs.symbols,
            *(s.name for s, _ in (problem.parameters if problem else ())),
        },
        functions={
            *functions,
            *inputs.functions,
            *_functions((*problem.equations, *problem.conditions) if problem else ()),
        },
    )
    words.observe([node])
    scope = Scope(
        words, Terms((), tuple(variables)), read_product, problem and problem.time, binders=True
    )
    value = calls.cases(scope, node) if in_cases else scope.value(node)
    if vectors.is_vector(value) or value.has(sp.zoo, sp.nan):
        raise node.span.error("this has no finite value.")
    for unknown in problem.unknowns if problem else ():
        if not words.declares(unknown) and value.has(sp.Symbol(unknown), sp.Function(unknown)):
            raise node.span.error(f"this holds the unknown {unknown} itself.")
    return value


def _without_left_side(node: Node, problem: Problem | None) -> Node:
    if node.kind == "comparison" and len(node.children) == 3 and node.children[1].is_sign("="):
        head, *rest = node.children[0].items() or [node]
        variables = [v.name for v in problem.variables] if problem else None
        called = all([a.name() for a in item.children] == variables for item in rest)
        if problem and problem.unknowns == (head.text,) and called:
            return node.children[2]
    return node


def _reference_values(given: object) -> dict[str, sp.Expr]:
    if isinstance(given, list | tuple):
        given = [item if isinstance(item, list | tuple) else (item, 1) for item in given]
    pairs = list(given.items()) if isinstance(given, Mapping) else given or []
    if not isinstance(pairs, list) or any(len(pair) != 2 for pair in pairs):
        raise ProblemError('"parameters" must map names to reference values, as in {"a": 1}.')
    if len(pairs) > limits.PARAMETERS:
        raise ProblemError(f"There are too many parameters: the limit is {limits.PARAMETERS}.")
    names = distinct((read_name(name) for name, _ in pairs), "parameters")
    inputs, values = Inputs(), {}
    for name, (_, given_value) in zip(names, pairs, strict=True):
        source = inputs.source(given_value, f"The value of {name}")
        nodes = grammar.parse(source)
        scope = Scope(Vocabulary(), Terms((), ()), read_product)
        value = scope.value(nodes[0]) if len(nodes) == 1 else sp.nan
        if not value.is_number or value.has(sp.oo, -sp.oo, sp.zoo, sp.nan, AppliedUndef):
            raise source.error("a reference value must be one finite number, such as 0.5 or 2/3.")
        values[name] = value
    return values


def _scope(
    parts: Mapping[str, Any], statements: Statements, inputs: Inputs, parameters: list[str]
) -> Scope:
    unknowns, variables, functions = (
        read_names(parts.get(key), key) for key in ("unknowns", "variables", "functions")
    )
    defined = [node.children[0].name() for node in statements.definitions]
    first = statements.equations[0].node.span
    if not unknowns or not variables:
        with first.blamed():
            finder = NameFinder(
                statements.equations, statements.conditions, {*parameters, *functions, *defined}
            )
            unknowns = unknowns or finder.unknowns()
            variables = variables or (finder.variables(unknowns) if unknowns else [])
    if not unknowns or not variables:
        raise first.error(NO_DERIVATIVE)
    if len(variables) > limits.VARIABLES:
        raise first.error(f"there are too many variables: the limit is {limits.VARIABLES}.")
    roles = [*unknowns, *variables, *functions, *dict.fromkeys([*parameters, *defined])]
    for name in roles:
        if roles.count(name) > 1:
            raise ProblemError(
                f"{name} can be only one of unknown, variable, parameter and function."
            )
    # A SymPy symbol named u_x still stands for the derivative.
    symbols = {name for name in inputs.symbols if name.partition("_")[0] not in unknowns}
    words = Vocabulary(
        unknowns,
        variables,
        {*parameters, *defined, *symbols},
        {*functions, *inputs.functions} - {*unknowns},
    )
    for name in parameters:
        unknown, _, subscript = name.rpartition("_")
        if unknown in unknowns and words.is_derivative(subscript):
            raise ProblemError(f"{name} is a derivative, so it cannot be a parameter.")
    words.observe(statements.nodes())
    texts = (part.text for node in statements.nodes() for part in node.walk())
    real = all(text not in ("i", "I", "sqrt(-1)") or words.declares(text) for text in texts)
    terms = Terms(tuple(unknowns), tuple(map(sp.Symbol, variables)), real)
    scope = Scope(words, terms, read_product, _time(parts, variables))
    for name, node in zip(defined, statements.definitions, strict=True):
        others = (p for other in statements.nodes() if other is not node for p in other.walk())
        if not any(name in part.text for part in others):
            raise node.span.error(f"{name} appears nowhere else in the problem.")
        if scope.definitions.setdefault(name, value := scope.value(node.children[2])) != value:
            raise node.span.error(f"{name} already has another value.")
    return scope


def _check_names(problem: Problem) -> None:
    symbols = [s.name for s in (*problem.variables, *dict(problem.parameters))]
    functions = _functions((*problem.equations, *problem.conditions))
    for name in (*problem.unknowns, *symbols, *functions):
        if read_name(name) != name:
            raise ProblemError(f"{name} cannot be a name.")
        if name in symbols and name in functions:
            raise ProblemError(f"{name} is used both as a function and as a symbol. Rename one.")


def _time(parts: Mapping[str, Any], variables: Sequence[str]) -> sp.Symbol | None:
    if "time" not in parts:
        return next((sp.Symbol(name) for name in TIMES if name in variables), None)
    if parts["time"] is None:
        return None
    if (name := read_name(parts["time"])) not in variables:
        raise ProblemError(f'"time" must be one of the variables: {", ".join(variables)}.')
    return sp.Symbol(name)


def _evolving(variables: Sequence[sp.Symbol], conditions: Sequence[Relation]) -> sp.Symbol | None:
    """With no t, time is the last variable fixed at just one place and not named like space."""
    for variable in reversed(variables):
        places = {p for c in conditions for term in c.terms for v, p in term.at if v == variable}
        if len(places) == 1 and stem(variable.name).lower() not in SPATIAL:
            return variable
    return None


def _parameters(
    equations: Sequence[Relation],
    conditions: Sequence[Relation],
    domain: Domain,
    variables: Sequence[sp.Symbol],
) -> list[sp.Symbol]:
    """Those of the equations and then those of the conditions, each in alphabetical order."""
    found: list[sp.Symbol] = []
    for relations in (equations, conditions):
        terms = [term for relation in relations for term in relation.terms]
        parts = sp.Tuple(*(r.residual for r in relations), *(p for t in terms for _, p in t.at))
        symbols = parts.free_symbols - {*variables, *found, *(term.symbol for term in terms)}
        found += sorted(symbols, key=natural)
    # A name that only a range holds, as L in 0 < x < L, needs a value too.
    tied = (f.free_symbols for f in domain.typed if f.has(*variables, *found))
    return found + sorted(set().union(*tied) - {*variables, *found}, key=natural)


def _functions(relations: Sequence[Relation]) -> list[str]:
    parts = sp.Tuple(*(side for r in relations for side in (r.residual, *(r.written or ()))))
    return sorted({call.name for call in parts.atoms(AppliedUndef)})


def _could_be_typed(problem: Problem, texts: list[str]) -> bool:
    """The search derives problems that would be refused or reordered if a person typed them."""
    usual = _parameters(problem.equations, problem.conditions, problem.domain, problem.variables)
    if [s for s, _ in problem.parameters] != usual or sum(map(len, texts)) > limits.LENGTH:
        return False
    try:
        validate(problem, [whole("", text) for text in texts])
    except ProblemError:
        return False
    return len({*problem.equations, *problem.conditions}) == len(texts)
