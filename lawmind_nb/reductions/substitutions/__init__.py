"""A new unknown or a new coordinate, in which the problem is one that the search solves."""
