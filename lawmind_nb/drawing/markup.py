"""The two ways into HTML: mathematics for MathJax to typeset, and text for it to leave alone."""

from html import escape


def math(latex: str, display: bool = False) -> str:
    style = r"\displaystyle " if display else ""
    return rf"\({style}{escape(latex)}\)"


def text(string: str) -> str:
    if "$" not in string and "\\" not in string:
        return escape(string)
    # MathJax 3 and MathJax 2 each have their own name for the class.
    return f'<span class="mathjax_ignore tex2jax_ignore">{escape(string)}</span>'
