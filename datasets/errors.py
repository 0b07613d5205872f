"""The one exception family."""


class TreebenchError(Exception):
    """Base of every error that treebench raises on purpose. The message says what to do."""


class ConfigError(TreebenchError, ValueError):
    """A setting is unknown, missing or out of range."""


class InputError(TreebenchError, ValueError):
    """A file, folder or array cannot be used as it is."""


class UnsuitableCloudError(InputError):
    """A method declines a cloud, for the reason in the message."""


class TreebenchWarning(UserWarning):
    """The work went on, but the result may not be what the user meant."""
