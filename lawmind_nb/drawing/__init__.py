"""Events and results as LaTeX, text, Graphviz and Matplotlib, for panels, figures and exports.

Nothing is imported here, so that showing a card does not load Matplotlib.
"""
