"""Other people's tools as methods. Each runs in an environment and a process of its own."""
