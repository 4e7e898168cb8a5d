"""What the package raises and warns."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self


class NetrevlocError(ValueError):
    """The input cannot be used. The message names the place, the cause and the fix."""


class NoAnswerError(NetrevlocError):
    """The input is sound but the question has no answer, as with a target out of reach."""


class NetrevlocWarning(UserWarning):
    """The answer stands, but on less or other data than the user may think."""


class ErrorList:
    """Runs independent checks to the end, so that one error lists all that is wrong."""

    def __init__(self) -> None:
        self.messages: list[str] = []

    @contextmanager
    def check(self) -> Iterator[None]:
        try:
            yield
        except NetrevlocError as error:
            self.messages += str(error).split("\n")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if self.messages and kind is None:
            raise NetrevlocError("\n".join(dict.fromkeys(self.messages)))
