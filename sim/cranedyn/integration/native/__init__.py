"""The code that numba compiles. It is imported only when the cache lacks it."""
