"""Cutting a script into statements."""

from collections.abc import Iterator
from dataclasses import dataclass

from siting._neo4j.tokens import Token, outermost, tokenize


@dataclass(frozen=True)
class Fragment:
    """A run of tokens, which remembers how and where the script has them."""

    source: str
    tokens: tuple[Token, ...]

    def __len__(self) -> int:
        return len(self.tokens)

    def __getitem__(self, part: slice) -> "Fragment":
        return Fragment(self.source, self.tokens[part])

    @property
    def text(self) -> str:
        return self.source[self.tokens[0].start : self.tokens[-1].end] if self else ""

    @property
    def line(self) -> int:
        return self.tokens[0].line

    def starts_with(self, *spellings: str) -> bool:
        return bool(self) and self.tokens[0].reads(*spellings)

    def items(self) -> list["Fragment"]:
        """The parts between the commas that no bracket encloses."""
        commas = [at for at in outermost(self.tokens) if self.tokens[at].reads(",")]
        ends = [*commas, len(self)]
        return [self[start + 1 : end] for start, end in zip([-1, *commas], ends, strict=True)]


def split_statements(source: str) -> Iterator[Fragment]:
    """Yield each statement without its semicolon. A `:command` also ends with its line."""
    tokens: list[Token] = []
    for token in tokenize(source):
        if tokens and (token.reads(";") or _command_ends(tokens, token)):
            yield Fragment(source, tuple(tokens))
            tokens = []
        if not token.reads(";"):
            tokens.append(token)
    if tokens:
        yield Fragment(source, tuple(tokens))


def _command_ends(tokens: list[Token], following: Token) -> bool:
    if not tokens[0].reads(":") or following.line == tokens[-1].line:
        return False
    last = tokens[-1]
    return not last.reads("(", "[", "{") and len(tokens) - 1 in outermost(tokens)
