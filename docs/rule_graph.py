"""Tidy Snakemake's rule graph for the manual: leave out `all`, and each edge that a longer path implies."""

import re
import sys
from functools import cache

graph = sys.stdin.read()
names = dict(re.findall(r'(\d+)\[label = "(\w+)"', graph))
edges = {(names[one], names[other]) for one, other in re.findall(r"(\d+) -> (\d+)", graph)}
edges = {(one, other) for one, other in edges if other not in ("all", one)}


@cache
def after(rule: str) -> frozenset[str]:
    following = [other for one, other in edges if one == rule]
    return frozenset(following).union(*map(after, following))


print("digraph rules { rankdir=LR; bgcolor=white; nodesep=0.12; ranksep=0.3")
print('edge[color="#7a8794", arrowsize=0.6]')
print('node[shape=box, style=rounded, fontname="sans-serif", fontsize=10, height=0.28, color="#14304d"]')
for one, other in sorted(edges):
    if not any(other in after(between) for between in after(one)):
        print(f'"{one}" -> "{other}"')
print("}")
