"""What an answer would give, before the user commits to it."""

from collections.abc import Sequence
from itertools import islice

from qapcore.flows import flow_list
from qapcore.project import Program, Project
from qapcore.reading.files.grid import Source
from qapcore.reading.reader import Reading, read_sources
from qapcore.reading.telling import Telling

MOST_QUESTIONS = 4


def likeliest_reading(sources: Sequence[Source], telling: Telling) -> Reading:
    """With the likeliest answer to each question that is still open."""
    reading = read_sources(sources, telling)
    for _ in range(MOST_QUESTIONS):
        if not reading.question or reading.findings.errors:
            break
        table, question = reading.question
        reading = read_sources(sources, telling := telling.with_answer(table, question.answers[0]))
    return reading


def first_sequences(project: Project, count: int = 3) -> list[Program]:
    """Those with a walk in them come first. Where there are only flows, the busiest stand in."""
    walked = (program for program in project.programs if program.sequence[1:])
    programs = list(islice(walked, count)) or list(project.programs[:count])
    return programs or [Program("Flow", trips, (start, end)) for start, end, trips in flow_list(project)[:count]]
