"""Results that other tools made: reading them, scoring them, and running a tool as a method."""
