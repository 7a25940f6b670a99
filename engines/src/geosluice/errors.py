EXIT_ROWS_FAILED = 1
EXIT_USAGE = 2


class GeosluiceError(Exception):
    """`exit_code` is geosluice's: 2 for bad usage, 3 for a refused key, 75 for a spent quota, -N for signal N."""

    def __init__(self, message: str, exit_code: int = EXIT_USAGE) -> None:
        # Both go into `args`, so that the error survives pickling.
        super().__init__(message, exit_code)
        self.message = message
        self.exit_code = exit_code

    def __str__(self) -> str:
        return self.message


class GeosluiceWarning(UserWarning):
    """Something that geosluice guessed or doubts."""
