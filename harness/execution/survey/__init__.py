"""Treats many tiles, or one vast file, as one area. Positions are in metres from the origin of the map."""
