"""The labelled data of a verb, be it one dataset or a suite, and its folds."""
