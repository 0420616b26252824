// The value of an expression in a script: the argument of a call, or a :param.
{{version}}
RETURN {{expression}} AS value
