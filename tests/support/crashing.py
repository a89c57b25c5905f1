"""Readers with faults, in a module that a worker process can import."""

import ctypes


def _fail_on(content):
    if b"recurse" in content:
        raise RecursionError
    if b"segfault" in content:
        ctypes.string_at(0)
    if b"hang" in content:
        sum(range(10**12))  # native code that never looks for signals


def read_entry(source, *rest):
    from expose.loading import reading

    _fail_on(source.content)
    return reading.read_entry(source, *rest)


def crawled_page(source, *rest, **options):
    from expose.crawler import reading

    _fail_on(source.content)
    return reading.crawled_page(source, *rest, **options)
