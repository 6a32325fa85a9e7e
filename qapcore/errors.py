"""The errors that are shown to the user."""

from collections.abc import Iterable

from qapcore.notices import Notice

MOST_MESSAGES_SHOWN = 200


class InputError(ValueError):
    """The files or options cannot be used.

    `messages` holds one sentence for each fault, without repeats. A `Notice` keeps its fields.
    """

    def __init__(self, messages: str | Iterable[str]) -> None:
        self.messages = (messages,) if isinstance(messages, str) else tuple(dict.fromkeys(messages))
        super().__init__(self.messages)

    def __str__(self) -> str:
        """Return the messages, one on each line, cut short after MOST_MESSAGES_SHOWN."""
        lines = list(self.messages[:MOST_MESSAGES_SHOWN])
        hidden_count = len(self.messages) - MOST_MESSAGES_SHOWN
        if hidden_count > 0:
            lines.append(f"... and {hidden_count:,} more.")
        return "\n".join(lines)


class InfeasibleError(InputError):
    """It is proven that no layout satisfies the constraints."""


class NoLayoutFoundError(InputError):
    """The search ended without a layout, although one may exist."""


def too_many(where: str, limit: int, what: str) -> InputError:
    """Return the error for input that exceeds a limit.

    `where` names the file or sheet, and `what` is the plural of the things that were counted.
    """
    return InputError(
        Notice(f"there are more than {limit:,} {what}, which is the limit.", where=where)
    )
