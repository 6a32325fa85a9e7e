"""What reading has to tell the user."""

from dataclasses import dataclass, field


@dataclass
class Diagnostics:
    """Everything is gathered, so that the user hears of all errors at once.

    `asked` holds the open questions, as the command line puts them. `twins` gives, for a station's name, another that
    it may be a slip for.
    """

    errors: list[str] = field(default_factory=list)
    asked: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    twins: dict[str, str] = field(default_factory=dict)

    def error(self, where: str, message: str) -> None:
        self.errors.append(f"{where}: {message}")

    def warn(self, where: str, message: str) -> None:
        self.warnings.append(f"{where}: {message}")

    def skip(self, where: str, what: str) -> None:
        self.passed_over.append(f"{where}: passed over {what}.")
