"""One description of the content, and a renderer for each of HTML, PowerPoint and Excel."""

from qapcore.reports.content import DEFAULT_TITLE, Report, curve_lead, layout_plans, move_lead
from qapcore.reports.sections import Plans, Section
from qapcore.reports.tables import (
    PERCENT,
    Table,
    amount,
    cost_header,
    cross_table,
    differences_table,
    scenarios_table,
    shown,
)
