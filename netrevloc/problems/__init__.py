"""One file a problem, with its result. A problem does not ask which space it has."""
