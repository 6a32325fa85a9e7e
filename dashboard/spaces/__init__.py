"""The parts of the pages that depend on the kind of space. `table.page_of` looks them up."""
