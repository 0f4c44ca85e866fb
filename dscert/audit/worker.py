"""The process that certifies for an audit: pickled orders come in on standard input, and replies go out."""

import logging
import os
import pickle
import queue
import sys
import threading
from typing import BinaryIO, Literal, NamedTuple

from dscert.audit.recertifying import recertify
from dscert.certificate.writing import certificate_json
from dscert.errors import (
    OUT_OF_MEMORY_IN_A_SEARCH,
    DscertError,
    IllegalSolutionError,
    InputError,
    NoLegalPlanError,
    OutOfTimeError,
    is_out_of_memory,
)


class Reply(NamedTuple):
    """`text` is the certificate's JSON, or what went wrong. A spent worker may hold threads that never end."""

    kind: Literal["certificate", "bad input", "illegal", "undecided", "crashed"]
    text: str
    is_spent: bool = False


def failure(error: Exception) -> Reply:
    if isinstance(error, InputError):
        return Reply("bad input", str(error))
    if isinstance(error, IllegalSolutionError | NoLegalPlanError):
        return Reply("illegal", str(error))
    if isinstance(error, OutOfTimeError):
        return Reply("undecided", str(error))
    if is_out_of_memory(error):
        return Reply("undecided", OUT_OF_MEMORY_IN_A_SEARCH, True)
    return Reply("crashed", str(error) if isinstance(error, DscertError) else f"{type(error).__name__}: {error}", True)


def serve() -> None:
    logging.getLogger("dscert").disabled = True  # the audit has checked the same inputs, and has warned
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must not get among the replies
    orders = queue.SimpleQueue[bytes]()
    threading.Thread(target=_receive, args=(sys.stdin.buffer, orders), daemon=True).start()
    while True:
        pickle.dump(_answer(orders.get()), replies)
        replies.flush()


def _receive(stream: BinaryIO, orders: queue.SimpleQueue[bytes]) -> None:
    """The stream ends when the audit does, however it dies, and then no work is worth finishing."""
    try:
        while True:
            orders.put(pickle.load(stream))
    finally:
        os._exit(0)


def _answer(order: bytes) -> Reply:
    try:
        certificate = recertify(pickle.loads(order))
        return Reply("certificate", certificate_json(certificate), certificate.stopped_by is not None)
    except Exception as error:
        return failure(error)
