"""How a cell says yes or no, in lower case."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


YES = _words(
    "yes y true t 1 ja oui si sí sì sim tak da да так ano áno igen kyllä "
    "wahr vrai verdadero verdadeiro vero waar sant prawda"
)
NO = _words(
    "no n false f 0 nein nee nej nei non não nao nie ne nu нет ні nem ei "
    "falsch faux falso onwaar falskt fałsz"
)
