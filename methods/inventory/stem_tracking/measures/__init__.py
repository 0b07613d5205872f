"""The diameter of each stem that was found, with the evidence for it."""
