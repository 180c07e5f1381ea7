"""How a name divides into a letter and a subscript, and which names are Greek."""

import re

_SPELLED = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
GREEK = dict(zip(_SPELLED.split(), "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", strict=True))
_COMMANDS = {letter: name for name, letter in GREEK.items()}
_PARTS = re.compile(r"([A-Za-zΑ-ω]+)(?:_([A-Za-z0-9]+)|([0-9]+))?")
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_ESCAPES = str.maketrans(
    {sign: "\\" + sign for sign in "#$%&_{} "}
    | {"\\": r"\backslash ", "^": r"\wedge ", "~": r"\sim "}
)


def name_text(name: str) -> str:
    """``omega0`` as ``ω₀``."""
    if not (parts := _PARTS.fullmatch(name)):
        return name
    index = parts[2] or parts[3] or ""
    subscript = index.translate(_SUBSCRIPTS) if index.isdigit() or not index else f"_{index}"
    return _letter(parts[1]) + subscript


def name_latex(name: str) -> str:
    r"""``omega0`` as ``\omega_{0}``. No name becomes any command but a Greek letter."""
    if not (parts := _PARTS.fullmatch(name)):
        return rf"\mathrm{{{name.translate(_ESCAPES)}}}"
    letter, index = _letter(parts[1]), parts[2] or parts[3]
    if letter in _COMMANDS:
        letter = "\\" + _COMMANDS[letter]
    elif len(letter) > 1:
        letter = r"\hbar" if letter == "hbar" else rf"\mathit{{{letter}}}"
    return f"{letter}_{{{index}}}" if index else letter


def _letter(name: str) -> str:
    return GREEK.get(name.replace("amda", "ambda"), name)
