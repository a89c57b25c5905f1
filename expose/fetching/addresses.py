"""Which addresses may be connected to. These rules are pure; the client applies them."""

import os
from ipaddress import IPv4Address, IPv6Address, IPv6Network, ip_address

_NAT64 = IPv6Network("64:ff9b::/96")
_GLOBAL_UNICAST = IPv6Network("2000::/3")
_PRIVATE_DOMAINS = ("local", "localdomain", "internal", "intranet", "lan", "home", "corp", "arpa")


def offline() -> bool:
    return os.environ.get("SHOEHORN_OFFLINE", "").lower() not in ("", "0", "false", "no")


def is_public(address: str) -> bool:
    """Whether anyone on the internet could reach `address`, so that a page may send us there.

    >>> is_public("93.184.216.34"), is_public("10.0.0.1"), is_public("::ffff:127.0.0.1")
    (True, False, False)
    """
    ip = _parse(address)
    if isinstance(ip, IPv6Address):
        if ip in _NAT64:
            ip = IPv4Address(int(ip) & 0xFFFFFFFF)
        elif ip.sixtofour:
            ip = ip.sixtofour
        elif ip not in _GLOBAL_UNICAST:
            return False
    return ip is not None and ip.is_global and not ip.is_multicast


def may_be_public(name: str) -> bool:
    """Whether a name that does not resolve here may be a public one, which a proxy can resolve.

    >>> may_be_public("example.org"), may_be_public("intranet"), may_be_public("wiki.internal.")
    (True, False, False)
    """
    domain, _, top = name.rstrip(".").rpartition(".")
    return bool(domain) and top not in _PRIVATE_DOMAINS


def is_loopback(name: str) -> bool:
    """Whether a name or address means this machine, as far as can be told without asking DNS."""
    ip = _parse(name)
    return ip.is_loopback if ip else f".{name}".rstrip(".").endswith(".localhost")


def _parse(address: str) -> IPv4Address | IPv6Address | None:
    try:
        ip = ip_address(address)
    except ValueError:
        return None
    return (ip.ipv4_mapped or ip) if isinstance(ip, IPv6Address) else ip
