import asyncio
import gzip
import socket
import tracemalloc
import zlib

import brotli
import pytest

from expose.fetching import addresses
from expose.fetching.bodies import zstd
from expose.fetching.client import Client
from expose.fetching.documents import fetch
from expose.fetching.urls import host_of
from ontologies.common.limits import MIB, Limits
from ontologies.common.problems import InputError
from tests.support.web import Answer, Server, drip, drop, redirect, stall


def refusal(url, limits=None, **options):
    with pytest.raises(InputError) as caught:
        fetch(url, limits or Limits(), **options)
    return caught.value.diagnostic


def zeros(mebibytes):
    return gzip.compress(bytes(MIB)) * mebibytes


def test_a_document_comes_under_its_final_url():
    with Server({"/": redirect("b/../o.ttl#top"), "/o.ttl": "<a> <b> <c> ."}) as site:
        source = fetch(site.url(), contact="mailto:me@example.org")
    assert source[:3] == (site.url("/o.ttl"), b"<a> <b> <c> .", "text/turtle")
    assert site.log[0].headers["User-Agent"].endswith(" (+mailto:me@example.org)")


def test_it_works_inside_a_running_event_loop():
    async def notebook(url):
        return fetch(url).content

    with Server({"/": "hello"}) as site:
        assert asyncio.run(notebook(site.url())) == b"hello"


@pytest.mark.parametrize(
    "answer",
    [
        Answer(gzip.compress(b"hello"), headers={"Content-Encoding": "gzip"}),
        Answer(zlib.compress(b"hello"), headers={"Content-Encoding": "deflate"}),
        Answer(gzip.compress(b"hello"), headers={"Content-Type": "application/gzip"}),
        Answer(b"hello", headers={"Content-Security-Policy": "x" * 20_000}),
    ],
)
def test_bodies_are_decompressed(answer):
    with Server({"/": answer}) as site:
        assert fetch(site.url()).content == b"hello"


@pytest.mark.parametrize(
    ("coding", "compress"),
    [
        ("gzip", lambda body: gzip.compress(body[:9]) + gzip.compress(body[9:])),
        ("deflate", zlib.compress),
        ("deflate", lambda body: zlib.compress(body, wbits=-15)),
        ("br", brotli.compress),
        ("zstd", zstd.compress),
    ],
)
def test_a_compressed_body_is_read_only_if_whole_and_within_the_limit(coding, compress):
    body, headers = str(list(range(20_000))).encode(), {"Content-Encoding": coding}
    packed = compress(body)
    routes = {"/": Answer(packed, headers=headers), "/cut": Answer(packed[:-99], headers=headers)}
    with Server(routes) as site:
        assert fetch(site.url()).content == body
        assert refusal(site.url("/cut")).code == "broken-response"
        assert refusal(site.url(), Limits(page_bytes=len(body) - 1)).code == "too-large"


@pytest.mark.parametrize(
    ("route", "code"),
    [
        (Answer(status=404), "http-status"),
        (Answer(status=599), "http-status"),
        (Answer(status=302), "http-status"),
        (stall(), "too-slow"),
        (drip(), "too-slow"),
        (drop(), "broken-response"),
        (lambda exchange: exchange.wfile.write(b"SSH-2.0\r\n\r\n") and None, "broken-response"),
        (Answer(b"plain", headers={"Content-Encoding": "gzip"}), "bad-compression"),
        (Answer(gzip.compress(b"hello")[:-6]), "bad-compression"),
        (Answer(b"x" * 1001), "too-large"),
        (redirect("/"), "redirect-loop"),
        (lambda exchange: redirect(exchange.path + "x"), "too-many-redirects"),
        (redirect("file:///nowhere"), "not-http"),
        (redirect("http://["), "not-http"),
    ],
)
def test_each_fault_has_its_name(route, code):
    with Server(otherwise=route) as site:
        problem = refusal(site.url(), Limits(page_bytes=1000, response_seconds=0.4))
    assert (problem.code, problem.url) == (code, site.url())


def test_the_limits_themselves_are_allowed():
    hops = {f"/{n}": redirect(f"/{n + 1}") for n in range(3)}
    with Server({**hops, "/3": "x" * 1000}) as site:
        assert len(fetch(site.url("/0"), Limits(page_bytes=1000, redirects=3)).content) == 1000
        assert refusal(site.url("/0"), Limits(redirects=2)).code == "too-many-redirects"


@pytest.mark.parametrize("headers", [{"Content-Encoding": "gzip"}, {}])
def test_a_gibibyte_of_zeros_is_refused_without_being_inflated(headers):
    with Server({"/": Answer(zeros(1024), headers=headers)}) as site:
        tracemalloc.start()
        try:
            problem = refusal(site.url(), Limits(page_bytes=4 * MIB))
            peak = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
    assert problem.code == "too-large"
    assert peak < 32 * MIB


@pytest.mark.parametrize("name", ["127.0.0.1", "localhost", "a.localhost", "[::ffff:127.0.0.1]"])
def test_a_redirect_cannot_reach_a_private_server_that_the_user_did_not_name(name):
    with Server({"/": "secret"}) as inner, Server() as site:
        site.routes["/"] = redirect(f"http://{name}:{inner.server_port}/")
        assert refusal(site.url()).code == "private-address"
    assert inner.log == []


def test_a_page_supplied_url_needs_its_host_trusted():
    with Server({"/": "hello"}) as site:
        assert refusal(site.url(), trusted=[]).code == "private-address"
        assert fetch(site.url(), trusted=[host_of(site.url())]).content == b"hello"


def test_a_named_host_that_was_public_cannot_turn_private(monkeypatch):
    async def twice(url):
        client = Client(Limits(), [host_of(url)])
        try:
            with monkeypatch.context() as patch:
                patch.setattr(addresses, "is_public", lambda _: True)
                assert (await client.get(url, {"Connection": "close"})).ok
            await client.get(url, {})
        finally:
            await client.aclose()

    with Server({"/": "hello"}) as site, pytest.raises(InputError, match="private address"):
        asyncio.run(twice(f"http://localhost:{site.server_port}/"))
    assert len(site.log) == 1


def test_proxies_in_the_environment_are_not_used(monkeypatch):
    with Server(otherwise="proxied") as proxy, Server({"/": "direct"}) as site:
        for name in ("http_proxy", "HTTP_PROXY", "all_proxy"):
            monkeypatch.setenv(name, proxy.url())
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        assert fetch(site.url()).content == b"direct"
    assert proxy.log == []


def test_offline_refuses_before_any_look_up(monkeypatch):
    asked = []

    def look_up(name, *_, **__):
        asked.append(name)
        raise socket.gaierror

    monkeypatch.setattr(socket, "getaddrinfo", look_up)
    assert refusal("https://vocabulary.invalid/terms").code == "offline"
    assert asked == []
