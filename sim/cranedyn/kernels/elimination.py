"""Kernels that solve (s·I − J)·x = b, the linear equations of an implicit step, by sparse Gaussian elimination.

The pivots are the diagonal's, in the order that fills in the fewest zeros (Markowitz, 1957). A chain or a tree
fills in next to none, so the work grows linearly with the machine. No rows are exchanged, which lets all lanes take
the same path: a drive's matrix is passive, and a pivot that is too small only makes the step fail and shrink.
"""

from cranedyn.kernels.graph import Graph, Store


def solving_kernels(graph: Graph, jacobian: dict[tuple[int, int], int], n: int) -> dict[str, list[Store]]:
    """`factor` reads s after the n states, and gives the rates' derivatives by time and then the factors.

    `substitute` takes b in the place of the states, and what `factor` gave in the place of the parameters.
    """
    zero = graph.node("number", "0.0")
    kept = [jacobian.get((row, n), zero) for row in range(n)]

    def factor(node: int) -> int:
        kept.append(node)
        return graph.node("p", len(kept) - 1)

    def add_product(total: int | None, a: int, b: int) -> int:
        return graph.node("mul", a, b) if total is None else graph.node("add", total, graph.node("mul", a, b))

    # These hold what is left of J. Its diagonal is taken from s only when it becomes a pivot.
    rows: dict[int, dict[int, int]] = {row: {} for row in range(n)}
    columns: dict[int, set[int]] = {column: set() for column in range(n)}
    for (row, column), node in jacobian.items():
        if column < n:
            rows[row][column] = node
            columns[column].add(row)

    x, backward = [graph.node("y", row) for row in range(n)], []
    while rows:
        pivot = min(rows, key=lambda at: (len(rows[at]) - (at in rows[at])) * (len(columns[at]) - (at in rows[at])))
        right, below = rows.pop(pivot), sorted(columns.pop(pivot) - {pivot})
        inverse = graph.node("inverse", graph.node("sub", graph.node("y", n), right.pop(pivot, zero)))
        x[pivot] = graph.node("mul", x[pivot], factor(inverse))
        right = {column: graph.node("mul", node, inverse) for column, node in right.items()}
        for row in below:
            entry = rows[row].pop(pivot)
            x[row] = add_product(x[row], factor(entry), x[pivot])
            for column, node in right.items():
                rows[row][column] = add_product(rows[row].get(column), entry, node)
        for column, node in right.items():
            columns[column] = (columns[column] | set(below)) - {pivot}
            backward.append((pivot, column, factor(node)))
    for row, column, node in reversed(backward):
        x[row] = add_product(x[row], node, x[column])
    outputs = {"factor": kept, "substitute": x}
    return {name: [Store("out", at, node) for at, node in enumerate(nodes)] for name, nodes in outputs.items()}
