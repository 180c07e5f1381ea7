"""The rules of "Your move", apart from its widget, so that a worker can run them."""
