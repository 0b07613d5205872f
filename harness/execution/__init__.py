"""Where samples are evaluated, and the cache that spares evaluating them twice."""
