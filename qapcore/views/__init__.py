"""What each page of the dashboard shows, worked out without a browser.

A page only draws what a view gives it, and collects what the user enters. A `lead` is the sentence
that stands above a page or a panel, and a `note` is the small print below it.
"""

from qapcore.views.by_hand import Draft, draft_view
from qapcore.views.data import (
    OpenedFiles,
    UpdateOffer,
    data_view,
    describe_contents,
    open_files,
    open_uploaded,
    shares_most_stations,
    update_offer,
)
from qapcore.views.dragging import Drag, Dragging
from qapcore.views.flows import flows_view
from qapcore.views.methods import Comparison, comparison_so_far, problem_files
from qapcore.views.optimality_gap import bound_panel, can_search_again, can_tighten
from qapcore.views.panels import Download, Panel, file_name, saved_workbook
from qapcore.views.present import present_view
from qapcore.views.reading import Offer, merges_view, question_view, trial_view, warnings_view
from qapcore.views.results import plan_files, result_workbook, results_view
from qapcore.views.scenarios import changes_view, name_for, next_name, scenarios_view, typed_stops
from qapcore.views.space.floor import PointerStroke, Tool, floor_view, usual_grid
from qapcore.views.what_if import (
    moves_view,
    rules_view,
    speed_unit,
    steps_view,
    with_move_limited_result,
    worth_view,
)
