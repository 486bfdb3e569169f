"""What can go wrong."""


class SspError(Exception):
    """Base of every error that ssp_gis raises. Raised itself for bad input."""


class NoCorridorError(SspError):
    """The input is sound, but no corridor joins the two ends."""


class VerificationError(SspError):
    """A corridor failed its check."""


class SspWarning(UserWarning):
    """Data was skipped, merged or read on an assumption."""
