"""What crawls remember: each URL's last visit, the runs, and remote JSON-LD contexts.

Functions run in the caller's transaction, from `Database.writing` if they write.
"""
