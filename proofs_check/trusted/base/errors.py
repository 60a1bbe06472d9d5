"""The exceptions that bad input raises. The command line maps them to exit status 2."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the place."""


class CertificateError(InputError):
    """A file or object that is not a well-formed certificate or instance."""


class MetricError(InputError):
    """Distances that do not form a metric."""


class AsymmetryError(MetricError):
    """Distances that differ between the two directions."""


class TriangleError(MetricError):
    """Distances that are a metric but for the triangle inequality."""


class LimitError(InputError):
    """Input past one of the limits in docs/limits.md."""
