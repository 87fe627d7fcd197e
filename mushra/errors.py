"""The root of this package's exceptions."""


class MushraError(ValueError):
    """A mistake in a study, its database or a command; the message gives the place and the cure."""


class StorageError(MushraError):
    """The database cannot be read or written just now. Nothing was changed, so try again."""


class NoDatabaseError(MushraError):
    """A database that was to be read has not been set up."""


class RefusalError(MushraError):
    """A listener's request that cannot be granted; `code` says why, for programs."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code
        self.message = message  # unlike str(self), still a phrase that can be translated
