"""The exceptions of the derivation. Users are meant to see only `InputError`."""


class InputError(ValueError):
    """Bad or unsupported input. The message names the cause; the command line prints it and exits with status 2."""


class Inexpressible(ArithmeticError):
    """The formula has no value in this algebra."""
