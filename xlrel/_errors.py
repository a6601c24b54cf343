"""The exceptions that xlrel raises on purpose."""


class XlrelError(ValueError):
    """No answer can be given; the message says why."""


class InputError(XlrelError):
    """An argument or a data set breaks a rule of the model."""


class NoEstimateError(XlrelError):
    """The likelihood of these data has no maximum; the message says what to do instead."""


class AccuracyError(XlrelError):
    """The input is legal, but the answer cannot be computed to the promised accuracy."""
