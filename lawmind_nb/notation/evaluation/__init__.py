"""Phase 3: from syntax trees to SymPy expressions and relations."""
