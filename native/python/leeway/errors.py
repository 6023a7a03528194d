"""The one exception of the package."""


class InputError(ValueError):
    """Input that Leeway cannot use: the `field`, what is wrong with it, and the `cure`.

    `line` and `column` count from 1 in a file, and `span` from 0 in an expression.
    """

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
