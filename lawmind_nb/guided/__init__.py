"""The guided strategy, in which the law chooses the insertions. Start at `strategy`."""
