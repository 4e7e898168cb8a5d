"""The questions, each with its result type. They ask a space, and do not care which it is."""
