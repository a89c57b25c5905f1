import random

import networkx

from expose.config import Config, Site
from expose.crawler.downloader import Throttle
from expose.crawler.frontier import CrawlBudgets, Frontier, Target


def frontier_of(site):
    return Frontier(CrawlBudgets(Config((site,))), lambda host: Throttle(host, 0, 1, 0))


def test_targets_come_in_dijkstras_order():
    rng = random.Random(5)
    site = Site(("http://a/0",))
    for seed in range(20):
        graph = networkx.gnm_random_graph(60, 150, seed, directed=True)
        graph = networkx.relabel_nodes(graph, lambda n: f"http://{'ab'[n % 2]}/{n}")
        for edge in graph.edges.values():
            edge["weight"] = rng.choice([0, 1, 10])
        frontier, taken = frontier_of(site), []
        frontier.offer(Target("http://a/0"), site)
        while target := frontier.take():
            taken.append((target.cost, target.url))
            for url, edge in graph[target.url].items():
                frontier.offer(Target(url, cost=target.cost + edge["weight"]), site)
            frontier.finish(target)
        costs = networkx.single_source_dijkstra_path_length(graph, "http://a/0")
        assert sorted(taken) == sorted((cost, url) for url, cost in costs.items())
        assert [cost for cost, _ in taken] == sorted(costs.values())


def test_it_keeps_little_more_than_the_budget_can_pay_for():
    site = Site(("http://a/",), max_pages=100)
    frontier = frontier_of(site)
    for cost in range(60_000, 0, -1):
        frontier.offer(Target(f"http://a/{cost}", cost=cost), site)
    assert frontier.queued < 21_000
    taken = []
    while target := frontier.take():
        taken.append(target.cost)
        frontier.finish(target)
    assert taken == list(range(1, 101))
