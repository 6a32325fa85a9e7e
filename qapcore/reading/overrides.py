"""What the user says about the files, in place of the reader's guesses.

`qapcore.reading.correcting` applies this to the tables.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from qapcore.reading.tables import ROLES, UNUSED, Answer, ChosenRoles, Column, Table, TableKind
from qapcore.reading.tables.kinds import GROUP_ROLES
from qapcore.tracing.choices import Choices, choices_from_options

# After a change of a column's role, a table of these kinds is weighed again as any kind.
_OPEN_KINDS = (TableKind.UNUSED, TableKind.STEP_ROWS, TableKind.VISIT_LOG)


@dataclass(frozen=True)
class Correction:
    """What the user says that one table is, or that some of its columns are.

    `kind` is None if the user has not said what the table holds.
    """

    kind: TableKind | None = None
    roles: ChosenRoles = field(default_factory=dict)


@dataclass(frozen=True)
class Overrides:
    """All that the user has said about some files, by options or on a page.

    Attributes:
        encodings: The encoding of a text file, by the file's name.
        columns: For a role, the header of the column that has it, in any table.
        tables: One of the TABLE_WORDS, by a file's name, a sheet's name or a table's id.
        merges: For a spelling, the station that it stands for.
        corrections: What the user says of single tables, by the table's id.
        layers: The values of the option --layer, for CAD drawings.
        unit: The unit of CAD drawings, or None to take it from the drawing.
        crop: The part of a CAD drawing to use, or None for all of it.
        turn: The angle by which a CAD drawing is turned, in degrees.
    """

    encodings: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    tables: Mapping[str, str] = field(default_factory=dict)
    merges: Mapping[str, str] = field(default_factory=dict)
    corrections: Mapping[str, Correction] = field(default_factory=dict)
    layers: tuple[str, ...] = ()
    unit: str | None = None
    crop: tuple[float, ...] | None = None
    turn: float = 0.0

    @property
    def choices(self) -> Choices:
        """The overrides for CAD drawings, parsed. Raises InputError if one is faulty."""
        return choices_from_options(self.layers, self.unit, self.crop, self.turn)

    def with_answer(self, table: Table, answer: Answer) -> "Overrides":
        """Return the overrides with an answer added to what the user has said about a table.

        An answer that gives only a kind starts the table afresh. The table's chosen kind is dropped
        if the answer gives a role that this kind lacks.
        """
        old = self.corrections.get(table.id, Correction())
        if answer.kind and not answer.roles:
            old = Correction()
        kind = answer.kind or old.kind
        if kind and not answer.roles.keys() <= {*ROLES[kind].all, UNUSED}:
            kind = None
        roles = {**_roles_left_by(answer.roles, old.roles), **answer.roles}
        return replace(self, corrections={**self.corrections, table.id: Correction(kind, roles)})

    def with_role(self, table: Table, column: Column, role: str) -> "Overrides":
        """Return the overrides in which a table's column has this role.

        The column joins the others in a role that many columns have, and in the role UNUSED. Any
        other role passes to this column alone.
        """
        roles: dict[str, tuple[int, ...]] = {role: (column.index,)}
        repeated = ROLES[table.kind].repeated
        if repeated and (role == repeated or column in table.columns_with(repeated)):
            indexes = {other.index for other in table.columns_with(repeated) if other is not column}
            if role == repeated:
                indexes.add(column.index)
            roles[repeated] = tuple(sorted(indexes))
        if role == UNUSED:
            roles[role] = (*table.chosen_roles.get(UNUSED, ()), column.index)
        keeps_kind = role in (*ROLES[table.kind].all, UNUSED) and table.kind not in _OPEN_KINDS
        return self.with_answer(table, Answer(role, roles, table.kind if keeps_kind else None))

    def with_merge(self, spelling: str, name: str) -> "Overrides":
        """Return the overrides in which `spelling`, and all merged into it, stand for `name`."""
        merges = {
            other: name if target == spelling else target for other, target in self.merges.items()
        }
        merges[spelling] = name
        return replace(self, merges=merges)

    @classmethod
    def from_json(cls, given: Mapping[str, Any]) -> "Overrides":
        """Rebuild overrides that went through `dataclasses.asdict` and JSON."""
        corrections = {}
        for table_id, correction in given["corrections"].items():
            kind = TableKind(correction["kind"]) if correction["kind"] else None
            roles = {role: tuple(indexes) for role, indexes in correction["roles"].items()}
            corrections[table_id] = Correction(kind, roles)
        values = {**given, "corrections": corrections}
        for name in ("layers", "crop"):
            if given.get(name) is not None:
                values[name] = tuple(given[name])
        return cls(**values)


def _roles_left_by(new: ChosenRoles, old: ChosenRoles) -> ChosenRoles:
    """Return what remains of the `old` chosen roles once the `new` ones are chosen.

    A column gives up its old role, except that it can be the time beside another role. A new role
    among the GROUP_ROLES replaces all old ones among them.
    """
    reassigned: set[int] = set()
    for role, indexes in new.items():
        if role != "time":
            reassigned.update(indexes)
    has_new_group = any(role in GROUP_ROLES for role in new)
    left = {}
    for role, indexes in old.items():
        if has_new_group and role in GROUP_ROLES:
            continue
        remaining = tuple(index for index in indexes if role == "time" or index not in reassigned)
        # A role that has lost all its columns is open again. A role chosen to have none stays.
        if remaining or not indexes:
            left[role] = remaining
    return left
