"""Grows single trees and grasses."""
