from portal.core.lifecycle import NotAllowed


class Refused(NotAllowed):
    """A refusal with a code of its own for members' programs."""

    def __init__(self, code: str, detail: str, rule: str | None = None) -> None:
        super().__init__(detail, rule)
        self.code = code
