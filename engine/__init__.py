"""All of the engineering, with no Qt. Millimetres, megapascals and years; metres along the line."""

__version__ = "0.1.0"
