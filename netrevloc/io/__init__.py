"""Files into models, one module a format; and results into files."""
