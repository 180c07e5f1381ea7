"""Phase 1: from text to syntax trees, sorted into equations, conditions and ranges."""
