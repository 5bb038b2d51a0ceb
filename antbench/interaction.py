"""How a running job reaches the person at the bench."""

from antbench.errors import InputError


class Operator:
    """Nobody is there: notices are dropped and a question is an error.

    The terminal, the web page and scripts each subclass this.
    """

    def instruct(self, message: str) -> None:
        """Return once the person has done what `message` says, or raise Cancelled."""
        raise InputError(f"This step needs a person at the bench; pass an operator. {message}")

    def ask(self, question: str) -> str:
        """Return the line that the person types, or raise Cancelled."""
        raise InputError(f"This step needs a person at the bench; pass an operator. {question}")

    def rehearse(self, message: str) -> None:
        """An instruction on a simulated bench, where the simulator does the handwork."""
        self.tell(message)

    def tell(self, message: str) -> None:
        """Show a notice that needs no answer."""

    def warn(self, message: str) -> None:
        """Show a warning that cannot wait for the result, such as RF left on."""
        import warnings

        warnings.warn(message, stacklevel=2)

    def progress(self, task: str, done: int, total: int) -> None:
        """Report how far `task` is. It has ended when `done` reaches `total`."""

    def check_cancelled(self) -> None:
        """Raise Cancelled if the person asked to stop. Loops and waits call this often."""
