"""Linear problems on a line, a half-line or a half-plane: kernels, sources and reflections."""
