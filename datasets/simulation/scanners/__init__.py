"""Casts rays as tripod, mobile and airborne scanners do."""
