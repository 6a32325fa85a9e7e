"""Records, and refuses, every attempt to reach out.

Python loads this at the start of a `SealedServer`.
"""

import os
import socket
import sys

RECORD = os.environ["QAPCORE_SEALED_RECORD"]
LOOK_UPS = ("socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr")
SENDS = ("socket.connect", "socket.sendto", "socket.sendmsg")


def record(line):
    with open(RECORD, "a", encoding="utf-8") as file:
        print(line, file=file)


def refuse(event, arguments):
    # Connections to loopback are refused too: a forwarding proxy could listen there.
    sends = event in SENDS and isinstance(arguments[1], tuple)
    if sends or (event in LOOK_UPS and arguments[0] not in (None, "127.0.0.1", "::1", "localhost")):
        record(f"{event} {arguments[1] if sends else arguments[0]}")
        raise socket.gaierror("This server is sealed.")


def seal():
    sys.addaudithook(refuse)
    from streamlit import net_util

    # So that the real look-ups do not run even if the launcher fails to replace them.
    net_util.get_internal_ip = lambda: record("get_internal_ip")
    net_util.get_external_ip = lambda: record("get_external_ip")
    record("sealed")


seal()
