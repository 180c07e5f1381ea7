"""How much text is read. Each limit is far above what people bring and keeps reading quick."""

from lawmind_nb.model import ProblemError

LENGTH = 10_000  # characters in one problem
NESTING = 40  # brackets, powers and functions inside one another
ORDER = 20  # of a derivative
DIGITS = 400  # of a number, in its numerator or its denominator
EXPONENT = 1_000  # a numeric power
ARGUMENT = 200  # a number that is the order or the whole argument of a special function
SIZE = 5_000  # nodes in an expression once its derivatives are multiplied out
VARIABLES = 6
RELATIONS = 100  # equations and conditions together
PARAMETERS = 200
PIECES = 20  # of one Piecewise
NAME = 40  # characters
FILE_BYTES = 64 * 2**20

# The search writes longer expressions than people type.
STORED_LENGTH = 50_000
STORED_NESTING = 60


def check_order(order: int) -> None:
    if order > ORDER:
        raise ProblemError(f"this derivative's order is too high: the limit is {ORDER}.")
