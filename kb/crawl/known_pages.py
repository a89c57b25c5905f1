"""The URLs that were crawled or loaded. The web server fetches no others on a user's behalf."""

from kb.database import Connection, scalar
from ontologies.model.values import storable

# A page that claims nothing has only its visit, and one that was loaded from a file has none.
_KNOWN = """
    SELECT url, title FROM page WHERE fetched IS NOT NULL AND url ~ '^https?://'
    UNION ALL
    SELECT url, '' FROM crawl_visit WHERE counted AND NOT failed AND NOT kept AND digest <> ''
"""


def is_known_page(connection: Connection, url: str) -> bool:
    query = f"SELECT EXISTS (SELECT FROM ({_KNOWN}) known WHERE url = %s)"
    return bool(scalar(connection, query, [storable(url)]))


def known_pages(connection: Connection, typed: str, most: int) -> list[tuple[str, str]]:
    """The URL and title of known pages that have `typed` in either, shortest URLs first."""
    rows = connection.execute(
        f"""
        SELECT url, max(title) FROM (
            SELECT * FROM ({_KNOWN}) known
            WHERE strpos(lower(url COLLATE "default" || ' ' || title), lower(%s)) > 0 LIMIT 2000
        ) found GROUP BY url ORDER BY length(url), url LIMIT %s
        """,
        [storable(typed), most],
    )
    return rows.fetchall()


def start_urls(connection: Connection) -> list[str]:
    """The start URLs of all recorded crawls. The user chose these, and no page did."""
    return [
        url for (url,) in connection.execute("SELECT DISTINCT unnest(start_urls) FROM crawl_run")
    ]
