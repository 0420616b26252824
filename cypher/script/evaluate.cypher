// The value of an expression in a script: the argument of a call, or a :param.
RETURN {{expression}} AS value
