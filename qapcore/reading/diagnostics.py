"""What reading has to tell the user."""

from dataclasses import dataclass, field

from qapcore.notices import Notice


@dataclass
class Diagnostics:
    """The messages of one reading. All are gathered, so that the user hears of all errors at once.

    Attributes:
        errors: The faults for which the files are refused.
        asked: The open questions, as the command line puts them.
        warnings: What was assumed, or may be wrong.
        passed_over: What the files hold that was not used.
        likely_misspellings: For a station's name, another name that it may be a misspelling of.
    """

    errors: list[str] = field(default_factory=list)
    asked: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    likely_misspellings: dict[str, str] = field(default_factory=dict)

    def error(self, where: str, message: str) -> None:
        """Record an error at `where`, which names a file, a sheet or a cell."""
        self.errors.append(Notice(message, where=where))

    def warn(self, where: str, message: str) -> None:
        """Record a warning at `where`, which names a file, a sheet or a cell.

        A `message` that is a `Notice` keeps its fields.
        """
        self.warnings.append(Notice.of(message).within(where))

    def skip(self, where: str, what: str) -> None:
        """Record that something at `where` was passed over. `what` is such as "a total row"."""
        self.passed_over.append(Notice(f"passed over {what}.", where=where))
