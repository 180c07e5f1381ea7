"""Find, prove and watch exact closed-form solutions of partial differential equations."""
