"""The Data page: files as they were read, and what the project holds."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from qapcore.base import counted, listed
from qapcore.models import model_of
from qapcore.project import Account, Project
from qapcore.reading.files.grid import Source
from qapcore.reading.options import without_options
from qapcore.reading.previews import first_sequences
from qapcore.reading.reader import Reading, read_sources
from qapcore.reading.tables import Kind
from qapcore.reading.telling import Telling
from qapcore.reports.tables import Table, amount

MOST_TABLES, LONGEST_LIST, MOST_STOPS, MOST_OFFERS = 60, 60, 14, 6


class Opening(NamedTuple):
    """Files, what the user said about them, and how they were read."""

    sources: tuple[Source, ...]
    telling: Telling
    reading: Reading
    # It goes on from the files that are open, so the work done on those is kept.
    continues: bool = False
    earlier: tuple[Telling, ...] = ()


def opening(sources: Iterable[Source], telling: Telling | None = None, continues: bool = False) -> Opening:
    """Of two files with one name, the later counts."""
    files = tuple({source.name: source for source in sources}.values())
    return Opening(files, telling or Telling(), read_sources(files, telling), continues)


def together(earlier: Opening | None, new: Opening, continues: bool) -> Opening | None:
    """The earlier files and the new ones as one reading, if they have no errors and each adds to it."""
    if earlier is None:
        return None
    corrections = {**earlier.telling.corrections, **new.telling.corrections}
    both = opening([*earlier.sources, *new.sources], replace(earlier.telling, corrections=corrections), continues)
    project, files = both.reading.project, {source.name for source in both.sources}
    used = {table.grid.file for table in both.reading.tables if table.kind != Kind.UNUSED}
    used |= {file for file in files for floor in (project.floors if project else ()) if floor.source.startswith(file)}
    return both if not both.reading.findings.errors and len(files) > 1 and used == files else None


def uploaded(new: Sequence[Source], waiting: Opening | None) -> Opening:
    """Programs, counts and distances often come one after the other. Two tables of trips are two projects."""
    attempt = opening(new)
    if waiting and not waiting.continues and not (waiting.reading.has_trips and attempt.reading.has_trips):
        return together(waiting, attempt, continues=False) or attempt
    return attempt


def data_view(project: Project) -> tuple[str, str]:
    """A lead, and a note under it."""
    note = " ".join(filter(None, [model_of(project).summary, project.settings.note]))
    sizes = {"station": project.stations, "program": project.programs, "location": project.locations}
    counts = (counted(len(items), noun) for noun, items in sizes.items() if items)
    return f"Read {listed(counts, quote='')}.", note


def _row(account: Account, refused: bool) -> tuple[str, ...]:
    where = ", ".join(filter(None, [account.file, account.sheet and f"sheet {account.sheet}", account.range]))
    roles = (f"{role}: {own[:LONGEST_LIST]}{'…' * (len(own) > LONGEST_LIST)}" for role, own in account.columns.items())
    reasons = account.rows_not_used if account.rows_used else {}
    left = "".join(f"; {count:,} not used: {reason}" for reason, count in reasons.items())
    used = f"{account.rows:,}" if refused else f"{account.rows_used:,} of {account.rows:,}{left}"
    return where, account.read_as, "; ".join(roles), used, listed(account.columns_not_used, 40, quote="")


def accounts_view(reading: Reading) -> tuple[Table, list[str]]:
    """What each table was read as, and the notes on what was passed over that this leaves out."""
    header = ("Where", "Read as", "Columns used", "Rows used" if reading.project else "Rows", "Columns not used")
    rows = [_row(account, refused=not reading.project) for account in reading.accounts[:MOST_TABLES]]
    in_the_table = tuple(f"{table.source}: passed over" for table in reading.tables[:MOST_TABLES])
    return Table(header, rows), [note for note in reading.findings.passed_over if not note.startswith(in_the_table)]


def sequences_table(project: Project, title: str, count: int = 3) -> Table:
    rows = []
    for program in first_sequences(project, count):
        more = len(program.sequence) - MOST_STOPS
        stops = " → ".join(program.sequence[:MOST_STOPS]) + (f", and {more:,} more" if more > 0 else "")
        rows.append((program.name, amount(program.members), stops))
    return Table((title, f"Count {project.settings.per_period}", "Sequence as read"), rows)


def twins(read: Opening) -> list[tuple[str, str]]:
    """Spellings that may be one station."""
    return list(read.reading.findings.twins.items())[:MOST_OFFERS]


def warnings_view(project: Project, read: Opening | None) -> tuple[list[tuple[str, str, Telling]], list[str]]:
    """Those that name another reading, each with a button's label and what it tells; and the rest."""
    offers, quiet = list[tuple[str, str, Telling]](), set()
    for table in read.reading.tables if read else ():
        for doubt in table.doubts:
            if read and doubt.instead and len(offers) < MOST_OFFERS:
                telling = read.telling.with_answer(table, doubt.instead)
                offers.append((f"{table.grid.source}: {doubt.text}", doubt.instead.label[:50], telling))
                quiet.add(f"{table.source}: {doubt.text}")
    pairs = [f'"{one}" and "{other}" were read as two' for one, other in (twins(read) if read else ())]
    texts = map(without_options, project.warnings)
    return offers, [text for text in texts if text not in quiet and not any(pair in text for pair in pairs)]
