"""Trees, insertions, stages, the two strategies, and the events that they yield."""
