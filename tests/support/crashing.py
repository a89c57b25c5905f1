"""A reader with native faults, in a module that a child process can import quickly."""

import ctypes
import time

from expose import readers


def read_document(source, **options):
    if b"segfault" in source.content:
        ctypes.string_at(0)
    if b"hang" in source.content:
        time.sleep(600)
    return readers.read_document(source, **options)
