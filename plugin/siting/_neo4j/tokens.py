"""Cypher as tokens: just enough to tell code from strings, comments and quoted names."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from siting._model.errors import InputError

_TOKEN = re.compile(
    r"""
      (?P<blank>     \s+ | //[^\r\n]* | /\*.*?\*/ )
    | (?P<string>    '(?:[^'\\]|\\.)*+' | "(?:[^"\\]|\\.)*+" )
    | (?P<quoted>    (?:`[^`]*`)+ )
    | (?P<parameter> \$(?: \w+ | (?:`[^`]*`)+ ) )
    | (?P<word>      \w[\w$]* )
    | (?P<unclosed>  ['"`] | /\* )
    | (?P<symbol>    . )
    """,
    re.VERBOSE | re.DOTALL,
)
_OPTIONS = re.compile(r"(?:\s|//.*\n)*(CYPHER\b(?:\s+\d+\b)?(?:\s+\w+\s*=\s*\w+)*)", re.IGNORECASE)
_UNCLOSED = {"'": "string", '"': "string", "`": "quoted name", "/*": "comment"}
_NESTING = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}


@dataclass(frozen=True, slots=True)
class Token:
    """A piece of Cypher and its place. `kind` is the name of its group in the pattern above."""

    kind: str
    text: str
    start: int
    line: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def is_name(self) -> bool:
        return self.kind in ("word", "quoted")

    @property
    def name(self) -> str:
        """What a name or a parameter stands for, without its `$` and its backticks."""
        text = self.text.removeprefix("$")
        return text[1:-1].replace("``", "`") if text.startswith("`") else text

    def reads(self, *spellings: str) -> bool:
        """Whether this is one of the given symbols or upper-case keywords."""
        return self.text.upper() in spellings


def tokenize(source: str) -> Iterator[Token]:
    """Yield the tokens of `source`, leaving out white space and comments."""
    line = 1
    for match in _TOKEN.finditer(source):
        kind, text = str(match.lastgroup), match.group()
        if kind == "unclosed":
            raise InputError(f"Line {line}: the {_UNCLOSED[text]} opened by {text} never ends.")
        if kind != "blank":
            yield Token(kind, text, match.start(), line)
        line += text.count("\n")


def split_options(source: str) -> tuple[str, str]:
    """A start such as `CYPHER 25`, which only a whole query can have, and the rest."""
    found = _OPTIONS.match(source)
    return (found[1], source[found.end() :]) if found else ("", source)


def outermost(tokens: Sequence[Token]) -> Iterator[int]:
    """Yield the positions of the tokens that no bracket encloses, outer brackets included."""
    depth = 0
    for position, token in enumerate(tokens):
        outside = depth == 0
        depth += _NESTING.get(token.text, 0)
        if outside or depth == 0:
            yield position


def is_keyword(tokens: Sequence[Token], position: int, *keywords: str) -> bool:
    """Whether one of `keywords` stands there, and not as a property, a label or a map key."""
    follows_mark = position > 0 and tokens[position - 1].reads(".", ":")
    is_key = position + 1 < len(tokens) and tokens[position + 1].reads(":")
    return tokens[position].reads(*keywords) and not follows_mark and not is_key


def dotted_name(tokens: Sequence[Token], start: int) -> tuple[str, int]:
    """Read a name such as `db.labels` at `start`; return it and the position after it."""
    parts, end = [], start
    for position in range(start, len(tokens), 2):
        if not tokens[position].is_name:
            break
        parts.append(tokens[position].name)
        end = position + 1
        if end == len(tokens) or not tokens[end].reads("."):
            break
    return ".".join(parts), end
