"""Who can reach the server, and under which names."""


def stop_address_look_ups() -> None:
    """Streamlit asks the internet for this computer's addresses, to print them and to judge an unknown origin.

    No option turns that off, so the look-ups are replaced by ones that find nothing.
    """
    from streamlit import net_util

    for name in ("get_internal_ip", "get_external_ip"):
        setattr(net_util, name, lambda: None)
