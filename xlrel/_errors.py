"""The exceptions that xlrel raises on purpose."""


class XlrelError(ValueError):
    """No answer can be given. The message says why, and `argument` names the input to change."""

    def __init__(self, message: str = "", argument: str = "") -> None:
        super().__init__(message)
        self.argument = argument


class InputError(XlrelError):
    """An argument or a data set breaks a rule of the model."""


class NoEstimateError(XlrelError):
    """The likelihood of these data has no maximum; the message says what to do instead."""


class AccuracyError(XlrelError):
    """The input is legal, but the answer cannot be computed to the promised accuracy."""
