"""The errors that are the user's to mend, as opposed to our own faults."""


class InputError(Exception):
    """Bad input. The message names the file, row and value, where there is one, and the cure."""


class MissingInputError(InputError):
    """Neither the listing nor the user has given these settings, and they have no safe default."""

    def __init__(self, message: str, keys: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.keys = keys
