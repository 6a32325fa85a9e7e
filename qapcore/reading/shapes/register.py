"""The stations or the locations that are known so far, under the spelling first met."""

import re
from collections import defaultdict
from collections.abc import Mapping

from qapcore.base import closest, key, suggestion
from qapcore.errors import too_many
from qapcore.reading.diagnostics import Diagnostics

SHORTEST_TWIN, LONGEST_TWIN = 5, 40
MOST_SUGGESTIONS = 100
LIKE_A_SLIP = 0.8


class Register:
    """Once `listed_in` names the table that lists them all, any other name is an error. If it `may_be_short`, one
    that is like none of them is entered among the `unlisted`.

    `merges` gives, for a spelling, the one that the user says it stands for.
    """

    def __init__(
        self,
        noun: str,
        limit: int,
        diagnostics: Diagnostics,
        merges: Mapping[str, str] | None = None,
    ) -> None:
        self.noun, self.limit, self.diagnostics = noun, limit, diagnostics
        self.listed_in: str | None = None
        self.may_be_short, self.unlisted = False, list[str]()
        self.first_seen: dict[str, str] = {}
        self._by_key: dict[str, str] = {}
        self._merges = {key(spelling): name for spelling, name in (merges or {}).items()}

    def merged(self, name: str) -> str:
        return self._merges.get(key(name), name)

    def find(self, name: str) -> str | None:
        return self._by_key.get(key(self.merged(name)))

    def add(self, name: str, where: str) -> str:
        if (known := self.find(name := self.merged(name))) is None:
            if len(self.first_seen) >= self.limit:
                raise too_many(where, self.limit, f"{self.noun}s")
            known = self._by_key[key(name)] = name
            self.first_seen[name] = where
        return known

    def declare(self, name: str, where: str) -> bool:
        if known := self.find(name):
            first = self.first_seen[known]
            self.diagnostics.error(
                where, f'the {self.noun} "{name}" is listed twice; the first is {first}.'
            )
            return False
        self.add(name, where)
        return True

    def alias(self, other_name: str, name: str) -> None:
        self._by_key.setdefault(key(other_name), name)

    def resolve(self, name: str, where: str) -> str:
        if self.listed_in is None:
            return self.add(name, where)
        if (
            self.may_be_short
            and not self.find(name)
            and not closest(name, self.first_seen, LIKE_A_SLIP)
        ):
            self.unlisted.append(self.add(name, where))
        if (known := self.find(name)) is None:
            self.diagnostics.error(where, f'"{name}" is not in {self.listed_in}.{self.hint(name)}')
        return known or name

    def hint(self, name: str) -> str:
        if len(self.diagnostics.errors) >= MOST_SUGGESTIONS or not (
            meant := closest(name, self.first_seen)
        ):
            return ""
        self._offer_merge(name, meant)
        return suggestion(name, [meant])

    def _offer_merge(self, spelling: str, name: str) -> None:
        if self.noun == "station":
            self.diagnostics.twins.setdefault(spelling, name)

    def warn_of_near_twins(self) -> None:
        """With no list to check against, a slip of one letter makes a second station."""
        by_stem = defaultdict(list)
        for name in self.first_seen:
            letters = key(name)
            last_word = name.split()[-1]
            # "A-1" and "A1" are one, but "1-12" and "11-2" are not.
            by_stem[re.sub(r"(?<!\d)[-_./']|[-_./'](?!\d)", "", letters) + " "].append(name)
            if (
                SHORTEST_TWIN <= len(letters) <= LONGEST_TWIN
                and not re.search(r"\d", letters)
                and len(last_word) > 2
            ):
                for stem in {
                    letters,
                    *(letters[:at] + letters[at + 1 :] for at in range(1, len(letters))),
                }:
                    by_stem[stem].append(name)
        for first, second in dict.fromkeys(
            (names[0], names[1]) for names in by_stem.values() if len(names) > 1
        ):
            self._offer_merge(second, first)
            text = f'"{second}" and "{first}" were read as two {self.noun}s. If they are one, correct the spelling.'
            self.diagnostics.warn(self.first_seen[second], text)
