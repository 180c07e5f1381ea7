"""The reduction to modes, with the parts that it alone uses. Start at `reduction`."""
