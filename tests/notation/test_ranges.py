import pytest

from lawmind_nb import Problem, ProblemError

DISC = "u_rr + u_r/r + u_thetatheta/r^2 = 0"
HEAT = "u_t = k u_xx; u(x,0) = 1"


def read(text, **parameters):
    equation, *conditions = text.split(";")
    return Problem.parse(equation, conditions, parameters)


def facts(text):
    return sorted(map(str, read(text).domain.inequalities))


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("x ∈ (0, 1)", "0 < x < 1"),
        ("0 < 2x < 2", "0 < x < 1"),
        ("|x| < 1", "-1 < x < 1"),
        ("x, k > 0", "x > 0; k > 0"),
        (r"x \in \mathbb{R}^+", "x > 0"),
        ("k ∈ N", "k > 0; k in Z"),
        ("k ∈ ℤ", "k in Z"),
        ("|u| < oo", "u is bounded"),
        ("|u(x,t)| < M", "u bounded"),
        ("u stays bounded as x -> oo", "|u(oo,t)| < oo"),
        ("u is finite at x = 0", "|u(0,t)| < ∞"),
    ],
)
def test_spellings_of_a_domain(typed, plain):
    one, other = read(f"{HEAT}; {typed}"), read(f"{HEAT}; {plain}")
    assert one == other != read(HEAT)
    assert Problem.from_dict(one.to_dict()) == one


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (HEAT, "t > 0"),
        (f"{HEAT}; u(0,t) = 0", "t > 0, x > 0"),
        (f"{HEAT}; u(0,t) = 0; x < 0", "t > 0, x < 0"),
        (f"{HEAT}; u(0,t) = 0; u(L,t) = 0", "L > 0, t > 0, x < L, x > 0"),
        ("u_t = u_xx; u(x,0) = 1 for 0 < x < 1, 2 for 1 < x < 3", "t > 0, x < 3, x > 0"),
        (f"{DISC}; u(2,theta) = 1", "r < 2, r > 0"),
        (f"{DISC}; u(2,theta) = 1; r > 2", "r > 2"),
        (f"{DISC}; u(2,theta) = 1; u(oo,theta) = 0", "r > 2"),
        ("u_t + S^2 u_SS = 0; u(S,T) = S", "S > 0, t < T"),
        ("u_x + x u_y = 1; u(3,y) = y", ""),
    ],
)
def test_what_is_not_typed_is_inferred(text, expected):
    assert ", ".join(facts(text)) == expected


def test_an_angle_goes_round_unless_it_has_boundaries():
    assert [str(v) for v in read(f"{DISC}; u(1,theta) = 1").domain.periodic] == ["theta"]
    assert read(f"{DISC}; u(1,theta) = 1; u(r,0) = 0; u(r,1) = 0").domain.periodic == ()


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (f"{HEAT}; k < 0", {"k": "-1"}),
        (f"{HEAT}; 0 < k < 1", {"k": "1/2"}),
        (f"{HEAT}; u(a,t) = 0; u(b,t) = 0", {"k": "1", "a": "1", "b": "2"}),
    ],
)
def test_reference_values_obey_the_facts(text, values):
    assert {str(s): str(value) for s, value in read(text).parameters} == values


@pytest.mark.parametrize(
    ("text", "parameters", "message"),
    [
        (f"{HEAT}; k < 0", {"k": 2}, "cannot meet k < 0"),
        (f"{HEAT}; k > 1; k < 0", {}, "cannot meet"),
        (f"{HEAT}; x > 1; x < 0", {}, "range of x is empty"),
        (f"{HEAT}; u(2,t) = 0; 0 < x < 1", {}, "outside its typed range"),
        (f"{HEAT}; x < 0 or x > 1", {}, "one region"),
        (f"{HEAT}; x in Z", {}, "only a parameter"),
        (f"{HEAT}; k in Q", {}, "the sets are"),
        (f"{HEAT}; u > 0", {}, "inequalit"),
    ],
)
def test_a_domain_that_cannot_be_kept_is_refused(text, parameters, message):
    with pytest.raises(ProblemError, match=message):
        read(text, **parameters)
