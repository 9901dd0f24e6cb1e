"""The two ways in which a certificate can fail."""


class MalformedError(ValueError):
    """This is not a certificate that can be read."""


class RejectedError(ValueError):
    """The certificate does not prove what it claims."""
