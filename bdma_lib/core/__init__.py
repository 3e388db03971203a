"""The paper, and nothing else. Read `order`, `rules`, `landscapes` and `evolve`, in that order.

`candidates` and `arithmetic` hold the bookkeeping, and can be skipped.
These functions import only NumPy, and check no arguments. `evolve.run` runs an experiment with
them alone, and the rest of the library calls them too.
"""
