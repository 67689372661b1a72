"""What is raised and what is warned of."""


class InputError(ValueError):
    """A model, a log or an argument is wrong, or a request is beyond a limit. The message names the cause.

    `key` is the dotted key or the argument, and `line` the line of the file, where there is one.
    """

    def __init__(self, message: str, key: str | None = None, line: int | None = None) -> None:
        super().__init__(message)
        self.key = key
        self.line = line


class WearlineWarning(UserWarning):
    """A result stands, but there is a reason to doubt it."""
