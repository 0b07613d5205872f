"""Tells from the form of a cloud whether it has ground, and whether its LAS classes mean what they say."""
