"""The one exception of the package."""


class InputError(ValueError):
    """Input that Leeway cannot use, with where the fault is and how to mend it."""

    field: str
    """The path of the field at fault, such as `agents[0].radius`. It may be empty."""
    message: str
    """What is wrong."""
    cure: str
    """What to do about it."""
    line: int | None
    """The line in a file, from 1, if that is known."""
    column: int | None
    """The column in that line, from 1."""
    span: tuple[int, int] | None
    """The characters at fault in an expression, from 0."""

    def __init__(
        self,
        field: str,
        message: str,
        cure: str,
        line: int | None = None,
        column: int | None = None,
        span: tuple[int, int] | None = None,
    ) -> None:
        super().__init__(field, message, cure, line, column, span)
        self.field, self.message, self.cure = field, message, cure
        self.line, self.column, self.span = line, column, span

    def __str__(self) -> str:
        place = f"{self.field}: " if self.field else f"line {self.line}: " if self.line else ""
        return f"{place}{self.message}. {self.cure}"
