"""Finds false echoes that no class marks: those under the ground, and those over the canopy."""
