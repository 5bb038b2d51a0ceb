"""The errors a user can meet. Each message says what, where and what to do."""


class AntbenchError(Exception):
    """Base of every error that antbench raises on purpose."""

    exit_code = 2


class InputError(AntbenchError, ValueError):
    """A file, value or option cannot be used as it is."""


class StationError(AntbenchError):
    """The station failed (an instrument, the disk, the database), not the antenna."""

    exit_code = 3


class InstrumentError(StationError):
    """An instrument is absent, silent, or gave an answer that cannot be trusted."""


class Cancelled(AntbenchError):
    """The operator stopped the run."""

    exit_code = 130

    def __init__(self, message: str = "Stopped by the operator.") -> None:
        super().__init__(message)


def explain(error: BaseException) -> str:
    """An error in the user's words, with its notes."""
    text = str(error)
    if not isinstance(error, AntbenchError):
        text = (
            f"antbench failed unexpectedly ({type(error).__name__}: {error}). "
            "Run the command again with --debug and report what it prints."
        )
    return "\n".join((text, *getattr(error, "__notes__", ())))
