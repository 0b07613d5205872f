"""The cloud, and the results that methods predict and references hold."""
