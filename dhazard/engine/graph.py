"""The Dask graph: one node holds the plan, and one task for each block refers to it."""

import uuid
from collections.abc import Callable, Iterable
from typing import Any

from dask.task_spec import DataNode, Task, TaskRef

from dhazard.integration.planning import Plan
from dhazard.job.sites import Block

Graph = dict[Any, Any]


def block_graph(
    plan: Plan, blocks: Iterable[tuple[tuple[int, ...], Block]], work: Callable[..., Any], *arguments: Any
) -> tuple[str, TaskRef, Graph]:
    """A name, the plan's node, and a graph whose task `(name, *position)` is `work(plan, block, *arguments)`."""
    token = uuid.uuid4().hex
    node, name = DataNode(f"plan-{token}", plan), f"{work.__name__}-{token}"
    graph: Graph = {node.key: node}
    for position, block in blocks:
        graph[name, *position] = Task((name, *position), work, TaskRef(node.key), block, *arguments)
    return name, TaskRef(node.key), graph
