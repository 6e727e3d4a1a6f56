"""With this folder on PYTHONPATH, a process cannot bind or connect beyond the loopback interface.

A refused attempt is also noted in the file $LOOPBACK_LOG, in case a library swallows the error.
"""

import os
import sys


def refuse_other_hosts(event, arguments):
    if event not in ("socket.bind", "socket.connect", "socket.sendto"):
        return
    address = arguments[1]
    if isinstance(address, tuple) and address[0] not in ("127.0.0.1", "::1", "localhost"):
        if "LOOPBACK_LOG" in os.environ:
            with open(os.environ["LOOPBACK_LOG"], "a") as log:
                print(event, address, file=log)
        raise PermissionError(f"{event} {address} leaves the loopback interface")


sys.addaudithook(refuse_other_hosts)
