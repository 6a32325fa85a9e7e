"""What can go wrong, in words meant for the user."""

from collections.abc import Iterable

MOST_MESSAGES_SHOWN = 200
# In a message, what follows this is for the command line. A page has a control in its place.
AS_OPTION = " To say so: "


class InputError(ValueError):
    """The files or options cannot be used. `messages` holds one sentence for each fault."""

    def __init__(self, messages: str | Iterable[str]) -> None:
        self.messages = (messages,) if isinstance(messages, str) else tuple(dict.fromkeys(messages))
        super().__init__(self.messages)

    def __str__(self) -> str:
        hidden = len(self.messages) - MOST_MESSAGES_SHOWN
        return "\n".join(
            [
                *self.messages[:MOST_MESSAGES_SHOWN],
                *([f"... and {hidden:,} more."] if hidden > 0 else []),
            ]
        )


class InfeasibleError(InputError):
    """No layout exists, and that is proven."""


class NoLayoutFoundError(InputError):
    """The search ended without a layout. One may still exist."""


def too_many(where: str, limit: int, what: str) -> InputError:
    return InputError(f"{where}: there are more than {limit:,} {what}, which is the limit.")
