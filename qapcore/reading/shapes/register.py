"""The register of the stations or the locations that reading has met so far."""

import re
from collections import defaultdict
from collections.abc import Mapping

from qapcore.base import closest, key, suggestion
from qapcore.errors import too_many
from qapcore.notices import Notice, Topic
from qapcore.reading.diagnostics import Diagnostics

# A name that is at least this similar to a known one, from 0 to 1, is taken for a misspelling.
MISSPELLING_SIMILARITY = 0.8
# Only names whose length is within these limits are checked for a slip of one letter.
_MIN_TYPO_LENGTH = 5
_MAX_TYPO_LENGTH = 40
# A last word as short as this tells names apart on purpose, as in "Press A" and "Press B".
_MAX_SUFFIX_LENGTH = 2
# After this many errors, no more similar names are looked for.
_MAX_ERRORS_WITH_SUGGESTIONS = 100
# "A-1" and "A1" are one, but "1-12" and "11-2" are not.
_PUNCTUATION_NOT_BETWEEN_DIGITS = re.compile(r"(?<!\d)[-_./']|[-_./'](?!\d)")


class Register:
    """The known names of stations or of locations, each under the spelling first met.

    Names with the same `key` are one. `merges` gives, for a spelling, the name that the user says
    it stands for.

    Attributes:
        noun: "station" or "location", for messages.
        limit: The largest number of names.
        listed_in: The words for the table that lists all names, such as "the Stations sheet". Once
            this is set, any other name is an error. While it is None, new names are added.
        list_may_be_incomplete: Whether that list may be incomplete. A name that resembles none in
            the list is then added, and is no error.
        unlisted: The names that were added because the list may be incomplete.
        first_seen: The address of the cell in which each name was first met, in that order.
    """

    def __init__(
        self,
        noun: str,
        limit: int,
        diagnostics: Diagnostics,
        merges: Mapping[str, str] | None = None,
    ) -> None:
        self.noun = noun
        self.limit = limit
        self.diagnostics = diagnostics
        self.listed_in: str | None = None
        self.list_may_be_incomplete = False
        self.unlisted: list[str] = []
        self.first_seen: dict[str, str] = {}
        self._by_key: dict[str, str] = {}
        self._merges = {key(spelling): name for spelling, name in (merges or {}).items()}

    def merged(self, name: str) -> str:
        """Return the name that the user has merged this spelling into, or else the spelling."""
        return self._merges.get(key(name), name)

    def find(self, name: str) -> str | None:
        """Return the registered spelling of a name or an alias, or None if it is unknown."""
        return self._by_key.get(key(self.merged(name)))

    def add(self, name: str, where: str) -> str:
        """Register a name if it is new, and return its registered spelling.

        `where` is the address of the name's cell. Raises InputError beyond the `limit`.
        """
        name = self.merged(name)
        known = self.find(name)
        if known is not None:
            return known
        if len(self.first_seen) >= self.limit:
            raise too_many(where, self.limit, f"{self.noun}s")
        self._by_key[key(name)] = name
        self.first_seen[name] = where
        return name

    def declare(self, name: str, where: str) -> bool:
        """Register a name from a list, and say whether it is new. A repeat adds an error."""
        known = self.find(name)
        if known:
            first = self.first_seen[known]
            self.diagnostics.error(
                where, f'the {self.noun} "{name}" is listed twice; the first is {first}.'
            )
            return False
        self.add(name, where)
        return True

    def alias(self, other_name: str, name: str) -> None:
        """Let `other_name` stand for `name`, unless it stands for something already."""
        self._by_key.setdefault(key(other_name), name)

    def resolve(self, name: str, where: str) -> str:
        """Return the registered spelling of a name that is used in the cell `where`.

        An unknown name is registered if there is no list, or if the list may be incomplete and has
        no similar name. Otherwise it adds an error, and is returned as it is.
        """
        if self.listed_in is None:
            return self.add(name, where)
        if (
            self.list_may_be_incomplete
            and not self.find(name)
            and not closest(name, self.first_seen, MISSPELLING_SIMILARITY)
        ):
            self.unlisted.append(self.add(name, where))
        known = self.find(name)
        if known is None:
            self.diagnostics.error(where, f'"{name}" is not in {self.listed_in}.{self.hint(name)}')
        return known or name

    def hint(self, name: str) -> str:
        """Return ' Did you mean "X"?' for an unknown name, and offer to merge the two.

        The result is "" if no name is similar, or if there are many errors already.
        """
        if len(self.diagnostics.errors) >= _MAX_ERRORS_WITH_SUGGESTIONS:
            return ""
        meant = closest(name, self.first_seen)
        if not meant:
            return ""
        self._offer_merge(name, meant)
        return suggestion(name, [meant])

    def _offer_merge(self, spelling: str, name: str) -> None:
        """Record that the user may want to merge a spelling into a name. Only stations can be."""
        if self.noun == "station":
            self.diagnostics.likely_misspellings.setdefault(spelling, name)

    def warn_of_near_twins(self) -> None:
        """Warn of names that differ only in punctuation or by one letter, and offer to merge them.

        With no list to check against, such a slip makes a second station.
        """
        names_by_variant = defaultdict(list)
        for name in self.first_seen:
            # The space keeps these variants apart from those that lack a letter.
            unpunctuated = _PUNCTUATION_NOT_BETWEEN_DIGITS.sub("", key(name)) + " "
            for variant in (unpunctuated, *_typo_variants(name)):
                names_by_variant[variant].append(name)
        pairs = [(names[0], names[1]) for names in names_by_variant.values() if len(names) > 1]
        for first, second in dict.fromkeys(pairs):
            self._offer_merge(second, first)
            self.diagnostics.warn(
                self.first_seen[second],
                Notice(
                    f'"{second}" and "{first}" were read as two {self.noun}s. '
                    "If they are one, correct the spelling.",
                    topic=Topic.SIMILAR_NAMES,
                    subject=[second, first],
                ),
            )


def _typo_variants(name: str) -> set[str]:
    """Return a name's key, and that key without any one of its letters but the first.

    Two names that differ by one letter share a variant. The set is empty for a name that is very
    short or long, has a digit, or ends in a short suffix.
    """
    letters = key(name)
    last_word = name.split()[-1]
    if not _MIN_TYPO_LENGTH <= len(letters) <= _MAX_TYPO_LENGTH:
        return set()
    if re.search(r"\d", letters) or len(last_word) <= _MAX_SUFFIX_LENGTH:
        return set()
    shortened = (letters[:index] + letters[index + 1 :] for index in range(1, len(letters)))
    return {letters, *shortened}
