"""The one picture of a plan, for every model, on pages, slides and paper."""
