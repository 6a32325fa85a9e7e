"""One description of a report's content, and a renderer for each of HTML, PowerPoint and Excel."""

from qapcore.reports.content import Report, default_title
from qapcore.reports.findings import curve_lead, layout_plans
from qapcore.reports.scenario_tables import cross_table, differences_table, scenarios_table
from qapcore.reports.sections import Plans, ReportPart, Section
from qapcore.reports.steps import no_moves
from qapcore.reports.tables import PERCENT, ReportTable, amount, cell_text
