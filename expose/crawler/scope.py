"""Which URLs belong to the sites being crawled."""

from collections import Counter
from collections.abc import Sequence

from expose.config import Site
from expose.web.urls import place

_NOT_DOCUMENTS = frozenset(
    """
    7z apk avi avif bin bmp bz2 css csv deb dmg doc docx eot eps epub exe flac flv gif heic ico ics
    iso jar jpeg jpg js m4a m4v mkv mov mp3 mp4 mpeg mpg msi odp ods odt ogg otf pdf png ppt pptx ps
    psd rar rpm rtf svg swf tar tgz tif tiff ttf wav webm webp wmv woff woff2 xls xlsx xz zip
    """.split()  # noqa: SIM905
)
_MOST_REPEATS = 8


class Scope:
    def __init__(self, sites: Sequence[Site]) -> None:
        self._starts = {url: site for site in sites for url in site.start}
        self._denied = tuple(place(prefix) for site in sites for prefix in site.deny)
        self._prefixes: dict[str, list[tuple[str, Site]]] = {}
        prefixes = [(place(prefix), site) for site in sites for prefix in site.prefixes]
        for prefix, site in sorted(prefixes, key=lambda entry: -len(entry[0])):
            self._prefixes.setdefault(prefix.partition("/")[0], []).append((prefix, site))

    def site_of(self, url: str) -> Site | None:
        """The site that starts at `url`, or else the one with the longest prefix of it."""
        if site := self._starts.get(url):
            return site
        where = place(url)
        for prefix, site in self._prefixes.get(where.partition("/")[0], ()):
            if where.startswith(prefix):
                return site
        return None

    def denies(self, url: str) -> bool:
        return place(url).startswith(self._denied)

    def starts_at(self, url: str) -> bool:
        return url in self._starts


def names_other_media(url: str) -> bool:
    """Whether the URL ends like an image, an archive or some other file that claims nothing."""
    return url.partition("?")[0].rpartition(".")[2].lower() in _NOT_DOCUMENTS


def repeats_itself(url: str) -> bool:
    """Whether it is like /a/b/a/b/…, as a relative link makes on a server that takes any path."""
    path = url.partition("?")[0]
    if path.count("/") <= _MOST_REPEATS:
        return False
    return max(Counter(path.split("/")[3:]).values()) > _MOST_REPEATS
