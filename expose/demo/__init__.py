"""A small fictional web to try Shoehorn on.

`facts` and `academia` hold its data, and `contents` lists its pages. `rendering` fills the
templates, `serving` puts each site on a port, and `harvesting` crawls them into a database.
"""

from expose.demo.facts import QUESTIONS, DemoQuestion
from expose.demo.rendering import DemoWeb
from expose.demo.serving import serve_demo_web

__all__ = ["QUESTIONS", "DemoQuestion", "DemoWeb", "serve_demo_web"]
