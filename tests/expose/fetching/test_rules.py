import random

import pytest

from expose.fetching import urls
from expose.fetching.addresses import is_loopback, is_public


@pytest.mark.parametrize(
    "address",
    # The IANA special-purpose registries, and IPv6 forms that wrap a private IPv4 address.
    """0.0.0.0 10.1.2.3 100.64.0.1 127.9.9.9 169.254.1.1 172.31.0.1 192.168.0.1 198.18.0.1
    224.0.0.1 240.0.0.1 255.255.255.255 :: ::1 fc00::1 fe80::1%eth0 fec0::1 ff0e::1 2001:db8::1
    ::ffff:10.0.0.1 ::10.0.0.1 64:ff9b::10.0.0.1 2002:a00:1:: 2130706433 name""".split(),  # noqa: SIM905
)
def test_addresses_that_are_not_public(address):
    assert not is_public(address)


@pytest.mark.parametrize("address", ["172.32.0.1", "2a00::1", "::ffff:11.0.0.1", "64:ff9b::b00:1"])
def test_addresses_that_are_public(address):
    assert is_public(address)


def test_loopback_is_told_without_dns():
    assert all(map(is_loopback, ["127.0.0.2", "::1", "localhost", "localhost.", "a.localhost"]))
    assert not any(map(is_loopback, ["localhost.example", "notlocalhost", "127.0.0.1.example", ""]))


@pytest.mark.parametrize(
    ("written", "normal"),
    [
        # RFC 3986, sections 6.2.2 and 6.2.3
        ("HTTP://www.EXAMPLE.com/", "http://www.example.com/"),
        ("http://a/./b/../b/%63/%7bfoo%7d", "http://a/b/c/%7Bfoo%7D"),
        ("http://example.com", "http://example.com/"),
        ("http://example.com:/", "http://example.com/"),
        ("https://example.com:443/a#b", "https://example.com/a"),
        ("http://a/b/%2e%2e/c", "http://a/c"),
        ("http://bücher.example/", "http://xn--bcher-kva.example/"),
        ("http://a/?b=2&a=1", "http://a/?b=2&a=1"),
        ("http://a:99999/", None),
        ("http:///a", None),
        ("http://a b/", None),
        ("javascript:alert(1)", None),
        ("ftp://a/", None),
    ],
)
def test_normal_forms(written, normal):
    assert urls.normal(written) == normal


def test_the_shortcut_agrees_with_the_parser_and_normal_forms_are_stable():
    rng = random.Random(1)
    pieces = [*"//..a_-~?#%@[] \0é\ud800", ":80", ":443", ":8080", ":0", ":65536", "A", "%2e", "1"]
    for _ in range(20_000):
        url = rng.choice(["http://a", "https://a"]) + "".join(rng.choices(pieces, k=5))
        normal = urls.normal(url)
        assert normal == urls._parsed(url), url
        assert normal is None or (normal.isascii() and urls.normal(normal) == normal), url
