"""Read a page whose formulas are pictures."""

import re


def as_latex(html):
    """Each picture of a formula is replaced by its source."""
    formula = r'<svg class="law-math" role="img" aria-label="([^"]*)".*?</svg>'
    return re.sub(formula, r"\\(\1\\)", html, flags=re.DOTALL)
