"""The package's exceptions."""


class RfbatchError(Exception):
    """The root of all that rfbatch raises on purpose. Bad input is a finding, and raises nothing."""


class UsageError(RfbatchError, ValueError):
    """A wrong call: an unknown market, a malformed option, no input."""


class FileError(RfbatchError):
    """A file that cannot be read or written. The message says why and what to do."""


class CellError(RfbatchError):
    """A cell that cannot be read. The caller adds where it is."""


class UnitError(CellError):
    """A number whose unit is given nowhere."""
