"""From names and YAML to objects."""
