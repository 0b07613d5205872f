"""Cylinder models (QSMs), as TreeQSM, SimpleForest, aRchi and raycloudtools write them."""
