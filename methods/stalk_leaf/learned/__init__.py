"""learned_stalks: a graph network on features of local shape and of paths through the plant."""
