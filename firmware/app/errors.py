"""The one way in which any part of the controller says no."""


class Refusal(Exception):
    """Input that was not accepted, with the cause in words. Nothing has changed.

    `status` is the HTTP status that fits, `key` the setting at fault, if there is one, and
    `reason` the number by which Modbus reports a refused calibration.
    """

    def __init__(
        self, message: str, status: int = 400, key: "str | None" = None, reason: int = 0
    ) -> None:
        super().__init__(message)
        self.status = status
        self.key = key
        self.reason = reason
