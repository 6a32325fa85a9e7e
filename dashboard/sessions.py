"""What other threads may ask of the tab whose page is being drawn now."""

from collections.abc import Callable
from contextlib import suppress

from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx


def _session_id() -> str | None:
    context = get_script_run_ctx()
    return context.session_id if context and runtime.exists() else None


def open_check() -> Callable[[], bool]:
    if (session := _session_id()) is None:
        return lambda: True
    running = runtime.get_instance()
    return lambda: bool(running.is_active_session(session))


def redrawer() -> Callable[[], None]:
    """Streamlit has no public way; this is what its file watcher does. Failing that, the next click draws the page."""
    session = _session_id()

    def redraw() -> None:
        with suppress(AttributeError):
            if session and (found := runtime.get_instance()._session_mgr.get_active_session_info(session)):
                found.session.request_rerun(found.session._client_state)

    return redraw
